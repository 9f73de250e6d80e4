// Signals as delimited text: a row for each sample and a column for each channel.
#include "io/images/formats/Format.h"
#include "io/tables/Spreadsheet.h"
#include "io/tables/TableFile.h"

#include <cmath>
#include <regex>
#include <system_error>

namespace dicodile::io
{
namespace
{
class CsvFormat : public Format
{
public:
  using Self = CsvFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(CsvFormat);

  bool
  CanReadFile(const char * name) override
  {
    return HasEnding(name, { ".csv", ".tsv" });
  }

  bool
  CanWriteFile(const char * name) override
  {
    return HasEnding(name, { ".csv" });
  }

private:
  ImageLayout
  Open() override
  {
    m_Table.emplace(m_FileName);
    m_ReadsRegions = false;
    ImageLayout layout{ {}, 1, Component::DOUBLE };
    layout.AddAxis(m_Table->CountRows(), 1);
    m_FirstChannel = 0;
    while (m_FirstChannel + 1 < m_Table->CountColumns() && TakeAsAxis(m_FirstChannel, layout.axes.front()))
    {
      ++m_FirstChannel;
    }
    layout.channels = m_Table->CountColumns() - m_FirstChannel;
    return layout;
  }

  /** A column of times, or the unnamed row numbers that pandas and R write, is no channel. */
  bool
  TakeAsAxis(std::size_t column, Axis & axis)
  {
    // A long text would overflow the stack of std::regex.
    constexpr std::size_t   LongestName = 100;
    static const std::regex ofTime(R"((#\s*)?(t|time|times|timestamp|seconds|samples?|index)([^a-z0-9].*)?)",
                                   std::regex::icase);
    const std::string       name = m_Table->NameOf(column);
    const bool              isNamed = name.size() < LongestName && std::regex_match(name, ofTime);
    if (!isNamed && !(name.empty() && !m_Table->NameOf(m_Table->CountColumns() - 1).empty()))
    {
      return false;
    }
    // A time may be off its place by this many steps. That bounds the steps that fit from both sides.
    constexpr double Jitter = 0.25;
    double           leastStep = 0;
    double           mostStep = INFINITY;
    double           first = 0;
    double           last = 0;
    bool             rises = true;
    m_Table->Read(axis.size, [&](std::size_t row, std::size_t at, double time) {
      if (at != column)
      {
        return;
      }
      if (row == 0)
      {
        first = time;
      }
      else
      {
        rises = rises && last < time;
        leastStep = std::max(leastStep, (time - first) / (static_cast<double>(row) + Jitter));
        mostStep = std::min(mostStep, (time - first) / (static_cast<double>(row) - Jitter));
      }
      last = time;
    });
    if (!rises)
    {
      return false;
    }
    axis.origin = first;
    axis.spacing = axis.size > 1 ? (last - first) / static_cast<double>(axis.size - 1) : 1;
    if (m_Notes.empty() && (axis.spacing < leastStep || axis.spacing > mostStep))
    {
      m_Notes.emplace_back("its times are uneven, and are taken as evenly spaced");
    }
    return true;
  }

  void
  ReadRegion(const itk::ImageIORegion & region, void * buffer) override
  {
    auto *            values = static_cast<double *>(buffer);
    const std::size_t first = region.GetIndex(0);
    const std::size_t end = first + region.GetSize(0);
    m_Table->Read(end, [&](std::size_t row, std::size_t column, double value) {
      if (row >= first && row < end && column >= m_FirstChannel)
      {
        *values++ = value;
      }
    });
  }

  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    if (layout.axes.size() != 1)
    {
      throw std::runtime_error("CSV holds only signals");
    }
    const Axis & axis = layout.axes.front();
    const bool   hasTimes = axis.origin != 0 || axis.spacing != 1;
    std::string  line = hasTimes ? "time," : "";
    for (std::size_t channel = 0; channel < layout.channels; ++channel)
    {
      line += "channel_" + std::to_string(channel) + ',';
    }
    std::ofstream file(m_FileName, std::ios::binary);
    const auto    endLine = [&] {
      line.back() = '\n';
      file << line;
      line.clear();
    };
    endLine();
    WithType(layout.component, [&](auto zero) {
      const auto * values = static_cast<const decltype(zero) *>(buffer);
      for (std::size_t row = 0; row < axis.size && file; ++row)
      {
        if (hasTimes)
        {
          AppendField(line, axis.origin + axis.spacing * static_cast<double>(row));
        }
        for (std::size_t channel = 0; channel < layout.channels; ++channel)
        {
          AppendField(line, static_cast<double>(*values++));
        }
        endLine();
      }
    });
    file.close();
    if (!file)
    {
      throw std::system_error(errno, std::generic_category());
    }
  }

  std::optional<SignalTable> m_Table;
  std::size_t                m_FirstChannel = 0;
};
} // namespace

void
RegisterCsv()
{
  Register<CsvFormat>();
}
} // namespace dicodile::io

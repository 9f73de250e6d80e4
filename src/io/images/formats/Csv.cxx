// Signals as delimited text: a row for each sample and a column for each channel.
#include "io/images/formats/RawFormat.h"
#include "io/tables/Spreadsheet.h"
#include "io/tables/TableFile.h"

#include <cmath>
#include <regex>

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
    m_Columns = ReadAllColumns(m_FileName);
    ImageLayout layout{ {}, 1, Component::DOUBLE };
    layout.AddAxis(m_Columns.front().values.size(), 1);
    while (m_Columns.size() > 1 && TakeAsAxis(m_Columns.front(), layout.axes.front()))
    {
      m_Columns.erase(m_Columns.begin());
    }
    layout.channels = m_Columns.size();
    return layout;
  }

  /** A column of times, or the unnamed row numbers that pandas and R write, is no channel. */
  bool
  TakeAsAxis(const Column & column, Axis & axis)
  {
    static const std::regex     ofTime(R"((#\s*)?(t|time|times|timestamp|seconds|samples?|index)([^a-z0-9].*)?)",
                                   std::regex::icase);
    const std::vector<double> & times = column.values;
    const bool                  isNamed = column.name.size() < 100 && std::regex_match(column.name, ofTime);
    const bool                  isUnnamed = column.name.empty() && !m_Columns.back().name.empty();
    if ((!isNamed && !isUnnamed) ||
        std::adjacent_find(times.begin(), times.end(), std::not_fn(std::less<>())) != times.end())
    {
      return false;
    }
    axis.origin = times.front();
    axis.spacing = times.size() > 1 ? (times.back() - times.front()) / static_cast<double>(times.size() - 1) : 1;
    for (std::size_t row = 0; row < times.size() && m_Notes.empty(); ++row)
    {
      if (std::abs((times[row] - axis.origin) / axis.spacing - static_cast<double>(row)) > 0.25)
      {
        m_Notes.emplace_back("its times are uneven, and are taken as evenly spaced");
      }
    }
    return true;
  }

  void
  ReadRegion(const itk::ImageIORegion & region, void * buffer) override
  {
    auto * values = static_cast<double *>(buffer);
    for (std::size_t row = 0; row < region.GetSize(0); ++row)
    {
      for (const Column & column : m_Columns)
      {
        *values++ = column.values[region.GetIndex(0) + row];
      }
    }
  }

  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    const Axis & axis =
      layout.axes.size() == 1 ? layout.axes.front() : throw std::runtime_error("CSV holds only signals");
    std::vector<Column> columns{ { "time", {} } };
    for (std::size_t row = 0; row < axis.size; ++row)
    {
      columns.front().values.push_back(axis.origin + axis.spacing * static_cast<double>(row));
    }
    columns.resize(axis.origin != 0 || axis.spacing != 1 ? 1 : 0);
    WithType(layout.component, [&](auto zero) {
      for (std::size_t channel = 0; channel < layout.channels; ++channel)
      {
        std::vector<double> & values = columns.emplace_back(Column{ "channel_" + std::to_string(channel), {} }).values;
        for (std::size_t row = 0; row < axis.size; ++row)
        {
          values.push_back(static_cast<const decltype(zero) *>(buffer)[row * layout.channels + channel]);
        }
      }
    });
    WriteFile(m_FileName, { FormatTable(columns, TableFormat::Csv) });
  }

  std::vector<Column> m_Columns;
};
} // namespace

void
RegisterCsv()
{
  Register<CsvFormat>();
}
} // namespace dicodile::io

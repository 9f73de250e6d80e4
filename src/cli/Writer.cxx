#include "cli/Writer.h"

#include "io/Cause.h"
#include "io/images/ImageReader.h"
#include "io/tables/Astronomy.h"
#include "itkByteSwapper.h"
#include "storage/Paths.h"
#include "storage/SharedFile.h"

#include <optional>
#include <system_error>

namespace dicodile::cli
{
namespace
{
namespace fs = std::filesystem;

void
WriteBand(const SharedFile & file,
          std::uint64_t      start,
          const Box &        extent,
          const Box &        band,
          std::size_t        pixelBytes,
          const void *       values)
{
  // Rows that follow each other in the file go in one call.
  const bool wholeRows = band.Size()[0] == extent.Size()[0];
  Box        runs = band;
  runs.upper[1] = wholeRows ? band.lower[1] + 1 : band.upper[1];
  const std::size_t             length = pixelBytes * band.Size()[0] * (wholeRows ? band.Size()[1] : 1);
  std::vector<SharedFile::Span> spans;
  ForEachRow(runs, [&](const Index & row) {
    spans.push_back({ start + extent.Offset(row) * pixelBytes,
                      static_cast<const char *>(values) + band.Offset(row) * pixelBytes,
                      length });
  });
  file.Write(spans);
}

/** For a file that holds one channel after another. */
template <typename TValue>
void
WritePlanes(const SharedFile &      file,
            std::uint64_t           start,
            const io::ImageLayout & layout,
            const Box &             band,
            bool                    bigEndian,
            const TValue *          values)
{
  std::vector<TValue> plane(band.Count());
  for (std::size_t channel = 0; channel < layout.channels; ++channel)
  {
    for (std::size_t pixel = 0; pixel < plane.size(); ++pixel)
    {
      plane[pixel] = values[pixel * layout.channels + channel];
    }
    if (bigEndian)
    {
      itk::ByteSwapper<TValue>::SwapRangeFromSystemToBigEndian(plane.data(), plane.size());
    }
    WriteBand(file,
              start + channel * layout.Extent().Count() * sizeof(TValue),
              layout.Extent(),
              band,
              sizeof(TValue),
              plane.data());
  }
}
} // namespace

void
Writer::Together(const std::string & path, const std::function<void()> & step) const
{
  m_Team.Together([&] {
    try
    {
      step();
    }
    catch (const std::system_error & error)
    {
      throw std::runtime_error("cannot write " + path + ": " + error.code().message());
    }
    catch (const std::exception & error)
    {
      throw std::runtime_error("cannot write " + path + ": " + io::Cause(error));
    }
  });
}

std::string
Writer::AskFirst(const std::string & path, const std::function<std::string()> & step) const
{
  std::string answer;
  Together(path, [&] { answer = m_Team.Rank() == 0 ? step() : ""; });
  return m_Team.Gather(answer).front();
}

void
Writer::WriteAlone(const std::string & path, const std::function<void(const std::string &)> & write)
{
  if (path.empty())
  {
    return;
  }
  Together(path, [&] {
    if (m_Team.Rank() == 0)
    {
      write(m_Staged.emplace_back(path).Path());
    }
  });
}

void
Writer::WriteText(const std::string & path, const std::function<std::string()> & format)
{
  WriteParts(path, [&] {
    std::vector<std::string> parts;
    parts.push_back(format());
    return parts;
  });
}

void
Writer::WriteParts(const std::string & path, const std::function<std::vector<std::string>()> & format)
{
  if (path.empty())
  {
    return;
  }
  std::vector<std::string> parts;
  Together(path, [&] { parts = format(); });
  const std::string staged = AskFirst(path, [&] {
    const StagedFile & file = m_Staged.emplace_back(path);
    if (file.IsDirect())
    {
      return std::string();
    }
    SharedFile::Create(file.Path());
    return file.Path().string();
  });

  if (staged.empty())
  {
    // A stream has no places to write at, so the first rank writes for all.
    if (m_Team.Size() > 1)
    {
      std::string text;
      std::for_each(parts.begin(), parts.end(), [&](const std::string & part) { text += part; });
      parts = m_Team.Gather(text);
    }
    AskFirst(path, [&] {
      for (const std::string & part : parts)
      {
        AppendToStream(path, part);
      }
      return "";
    });
    return;
  }
  std::size_t length = 0;
  std::for_each(parts.begin(), parts.end(), [&](const std::string & part) { length += part.size(); });
  const std::vector<std::string> lengths = m_Team.Gather(std::to_string(length));
  Together(path, [&] {
    std::uint64_t start = 0;
    for (int rank = 0; rank < m_Team.Rank(); ++rank)
    {
      start += std::stoull(lengths[rank]);
    }
    std::vector<SharedFile::Span> spans;
    for (const std::string & part : parts)
    {
      spans.push_back({ start, part.data(), part.size() });
      start += part.size();
    }
    SharedFile file(staged);
    file.Write(spans);
    file.Close(false);
  });
}

void
Writer::WriteTable(const std::string & path, const std::string & name, const std::function<io::Table()> & table)
{
  if (const io::TableFormat format = io::TableFormatOf(path); format != io::TableFormat::Fits)
  {
    WriteText(path, [&] { return m_Team.Rank() == 0 ? io::FormatTable(table(), format) : ""; });
    return;
  }
  WriteAlone(path, [&](const std::string & staged) { io::LoadAstronomy().writeTable(staged, name, table()); });
}

template <typename TValue>
void
Writer::WriteImage(const std::string &                                path,
                   const io::ImageLayout &                            drawn,
                   const io::ImageLayout &                            stored,
                   const Grid &                                       bands,
                   const std::function<void(const Box &, TValue *)> & draw)
{
  // Where the pixels lie raw, all ranks can write. Other formats are made from such a file.
  const bool                direct = io::CanBeRaw(path);
  std::optional<StagedFile> scratch;
  io::RawPixels             raw;
  raw.path = AskFirst(path, [&] {
    const fs::path header =
      direct ? m_Staged.emplace_back(path).Path() : scratch.emplace(path).Path().replace_filename("whole.mha");
    raw = io::CreateRawImage(header, stored.With(stored.channels, drawn.component));
    return raw.path;
  });
  raw.start = std::stoull(AskFirst(path, [&] { return std::to_string(raw.start); }));

  Together(path, [&] {
    SharedFile          file(raw.path);
    std::vector<TValue> values;
    for (std::size_t number = 0; number < bands.Count(); ++number)
    {
      const Box band = bands.Block(number);
      values.resize(band.Count() * drawn.channels);
      draw(band, values.data());
      if (io::IsRawFits(path) || stored.channels != drawn.channels)
      {
        WritePlanes(file, raw.start, drawn, band, io::IsRawFits(path), values.data());
      }
      else
      {
        WriteBand(file, raw.start, drawn.Extent(), band, drawn.channels * sizeof(TValue), values.data());
      }
    }
    file.Close(false);
  });

  if (!direct)
  {
    WriteAlone(path, [&](const std::string & staged) {
      std::vector<TValue> values(stored.CountValues());
      io::ImageReader(raw.path).Read(values.data());
      io::WriteImage(staged, stored, values.data());
    });
  }
}

template void
Writer::WriteImage(const std::string &,
                   const io::ImageLayout &,
                   const io::ImageLayout &,
                   const Grid &,
                   const std::function<void(const Box &, float *)> &);
template void
Writer::WriteImage(const std::string &,
                   const io::ImageLayout &,
                   const io::ImageLayout &,
                   const Grid &,
                   const std::function<void(const Box &, double *)> &);

void
Writer::Commit() const
{
  m_Team.Together([&] {
    for (const StagedFile & file : m_Staged)
    {
      file.Commit();
    }
  });
}
} // namespace dicodile::cli

#include "io/images/formats/RawFormat.h"

#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <memory>
#include <system_error>

namespace dicodile::io
{
namespace
{
using Gzip = std::unique_ptr<gzFile_s, int (*)(gzFile)>;

class Stream
{
public:
  explicit Stream(const std::string & path)
    : m_Plain(path, std::ios::binary)
  {
    if (!m_Plain)
    {
      throw std::system_error(errno, std::generic_category(), path);
    }
    // Bare pixels may start with any bytes.
    if (!HasEnding(path, { ".img" }) && m_Plain.get() == 0x1F && m_Plain.get() == 0x8B)
    {
      m_Gzip.reset(gzopen(path.c_str(), "rb"));
    }
  }

  [[nodiscard]] bool
  IsGzipped() const
  {
    return m_Gzip != nullptr;
  }

  /** Returns how many there were. */
  std::size_t
  Read(std::uint64_t start, char * bytes, std::size_t count)
  {
    if (m_Gzip)
    {
      count =
        gzseek(m_Gzip.get(), static_cast<z_off_t>(start), SEEK_SET) < 0 ? 0 : gzfread(bytes, 1, count, m_Gzip.get());
      // The checksum comes after the last byte.
      int error = Z_OK;
      gzungetc(gzgetc(m_Gzip.get()), m_Gzip.get());
      gzerror(m_Gzip.get(), &error);
      if (error == Z_DATA_ERROR)
      {
        throw std::runtime_error("its gzip stream is damaged");
      }
      return count;
    }
    m_Plain.clear();
    return m_Plain.seekg(static_cast<std::streamoff>(start)).read(bytes, static_cast<std::streamsize>(count)).gcount();
  }

private:
  std::ifstream m_Plain;
  Gzip          m_Gzip{ nullptr, gzclose };
};

/** The part of one axis that is read, and the step that it makes in the buffer. */
struct Span
{
  std::size_t size;
  std::size_t first;
  std::size_t count;
  std::size_t step;
};

/** In the file's order, with those merged that are read in one go. */
std::vector<Span>
SpansOf(const ImageLayout & layout, const itk::ImageIORegion & region, RawArray::Order order)
{
  std::vector<Span> all{ { layout.channels, 0, layout.channels, 1 } };
  for (unsigned int axis = 0; axis < layout.axes.size(); ++axis)
  {
    const auto first = static_cast<std::size_t>(region.GetIndex(axis));
    all.push_back({ layout.Size(axis), first, region.GetSize(axis), all.back().step * all.back().count });
  }
  if (order == RawArray::Order::Planar)
  {
    std::rotate(all.begin(), all.begin() + 1, all.end());
  }
  else if (order == RawArray::Order::Reversed)
  {
    std::reverse(all.begin() + 1, all.end());
  }
  std::vector<Span> spans{ { 1, 0, 1, 1 } };
  for (const Span & span : all)
  {
    Span & last = spans.back();
    if (last.size == 1 || (last.count == last.size && span.step == last.step * last.count))
    {
      last = {
        last.size * span.size, last.size * span.first, last.size * span.count, last.size == 1 ? span.step : last.step
      };
    }
    else
    {
      spans.push_back(span);
    }
  }
  return spans;
}
} // namespace

Header
Header::Of(const std::string & path, std::size_t most)
{
  Header header{ std::string(std::filesystem::is_regular_file(path) && std::ifstream(path) ? most : 0, '\0') };
  header.bytes.resize(header.bytes.empty() ? 0 : Stream(path).Read(0, header.bytes.data(), most));
  return header;
}

bool
RawArray::Check(const ImageLayout & layout) const
{
  constexpr double BestRatioOfDeflate = 1032;
  layout.CheckSize();
  const bool isGzipped = Stream(path).IsGzipped();
  if (static_cast<double>(start) + static_cast<double>(layout.CountValues()) * encoding.bytes >
      static_cast<double>(std::filesystem::file_size(path)) * (isGzipped ? BestRatioOfDeflate : 1))
  {
    throw std::runtime_error(Truncated);
  }
  return !isGzipped;
}

void
RawArray::Read(const ImageLayout & layout, const itk::ImageIORegion & region, void * buffer) const
{
  constexpr std::size_t   Chunk = 1U << 16U;
  const std::vector<Span> spans = SpansOf(layout, region, order);
  const Span &            run = spans.front();
  const std::size_t       resultBytes = encoding.ResultBytes();
  Stream                  file(path);
  std::string             stored;
  for (std::size_t number = 0; number < region.GetNumberOfPixels() * layout.channels / run.count; ++number)
  {
    std::size_t from = run.first;
    std::size_t to = 0;
    for (std::size_t axis = 1, rest = number, stride = run.size; axis < spans.size(); ++axis)
    {
      from += (spans[axis].first + rest % spans[axis].count) * stride;
      to += rest % spans[axis].count * spans[axis].step;
      rest /= spans[axis].count;
      stride *= spans[axis].size;
    }
    for (std::size_t done = 0; done < run.count; done += Chunk)
    {
      const std::size_t count = std::min(Chunk, run.count - done);
      stored.resize(count * encoding.bytes);
      if (file.Read(start + (from + done) * encoding.bytes, stored.data(), stored.size()) != stored.size())
      {
        throw std::runtime_error(Truncated);
      }
      encoding.Decode(
        stored.data(), 1, count, static_cast<char *>(buffer) + (to + done * run.step) * resultBytes, run.step);
    }
  }
}

ImageLayout
RawFormat::Open()
{
  m_Array = { m_FileName, 0, {} };
  ImageLayout layout = this->Locate(m_Array);
  layout.component = m_Array.encoding.Result();
  m_ReadsRegions = m_Array.Check(layout);
  return layout;
}

void
WriteFile(const std::string & path, std::initializer_list<std::string_view> parts)
{
  Gzip       file(gzopen(path.c_str(), HasEnding(path, { ".gz" }) ? "wb" : "wbT"), gzclose);
  const auto writes = [&](std::string_view part) {
    return gzfwrite(part.data(), 1, part.size(), file.get()) == part.size();
  };
  if (!file || !std::all_of(parts.begin(), parts.end(), writes) || gzclose(file.release()) != Z_OK)
  {
    throw std::system_error(errno, std::generic_category());
  }
}
} // namespace dicodile::io

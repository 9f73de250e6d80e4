#include "io/images/formats/dicom/Source.h"

#include "io/images/ImageLayout.h"

#include <zlib.h>

#include <filesystem>

namespace dicodile::io::dicom
{
namespace
{
/** Holds the whole header of most files. */
constexpr std::size_t WindowBytes = 1U << 14U;
} // namespace

Source::Source(const std::string & path)
  : m_File(path, std::ios::binary)
  , m_Size(std::filesystem::file_size(path))
{}

void
Source::InflateFrom(std::uint64_t start)
{
  m_Inflater.reset(new z_stream{}, [](z_stream * stream) {
    inflateEnd(stream);
    delete stream;
  });
  if (inflateInit2(m_Inflater.get(), -MAX_WBITS) != Z_OK)
  {
    throw std::bad_alloc();
  }
  m_DeflatedStart = start;
  m_Deflated.resize(WindowBytes);
  RestartInflating();
  std::string discarded(WindowBytes, '\0');
  m_Size = 0;
  while (const std::size_t count = Inflate(discarded.data(), discarded.size()))
  {
    m_Size += count;
  }
  RestartInflating();
}

void
Source::RestartInflating()
{
  inflateReset(m_Inflater.get());
  m_Inflater->avail_in = 0;
  m_File.clear();
  m_File.seekg(static_cast<std::streamoff>(m_DeflatedStart));
  m_Window.clear();
  m_WindowStart = 0;
}

std::size_t
Source::Inflate(char * bytes, std::size_t count)
{
  z_stream & stream = *m_Inflater;
  stream.next_out = reinterpret_cast<Bytef *>(bytes);
  stream.avail_out = count;
  for (int status = Z_OK; status == Z_OK && stream.avail_out > 0;)
  {
    if (stream.avail_in == 0)
    {
      stream.next_in = reinterpret_cast<Bytef *>(m_Deflated.data());
      stream.avail_in = m_File.read(m_Deflated.data(), WindowBytes).gcount();
    }
    status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_DATA_ERROR || status == Z_MEM_ERROR)
    {
      throw std::runtime_error("its deflate stream is damaged");
    }
  }
  return count - stream.avail_out;
}

std::string_view
Source::Read(std::uint64_t start, std::size_t count)
{
  if (start > m_Size || count > m_Size - start)
  {
    throw std::runtime_error(Truncated);
  }
  if (start < m_WindowStart || start + count > m_WindowStart + m_Window.size())
  {
    const std::size_t length = std::min<std::uint64_t>(std::max(count, WindowBytes), m_Size - start);
    std::size_t       filled = 0;
    if (m_Inflater)
    {
      if (start < m_WindowStart)
      {
        RestartInflating();
      }
      // The inflater stands at the window's end.
      while (m_WindowStart + m_Window.size() < start)
      {
        m_WindowStart += m_Window.size();
        m_Window.resize(std::min<std::uint64_t>(WindowBytes, start - m_WindowStart));
        Inflate(m_Window.data(), m_Window.size());
      }
      filled = m_Window.erase(0, start - m_WindowStart).size();
      m_Window.resize(length);
      filled += Inflate(m_Window.data() + filled, length - filled);
    }
    else
    {
      m_Window.resize(length);
      m_File.clear();
      m_File.seekg(static_cast<std::streamoff>(start));
      filled = m_File.read(m_Window.data(), static_cast<std::streamsize>(length)).gcount();
    }
    m_WindowStart = start;
    m_Window.resize(filled);
    if (filled < count)
    {
      throw std::runtime_error(Truncated);
    }
  }
  return std::string_view(m_Window).substr(start - m_WindowStart, count);
}
} // namespace dicodile::io::dicom

#ifndef dicodile_io_dicom_Source_h
#define dicodile_io_dicom_Source_h

#include <cstdint>
#include <fstream>
#include <memory>
#include <string>

struct z_stream_s;

namespace dicodile::io::dicom
{
/** The bytes of a file, of which only a window is in memory. */
class Source
{
public:
  explicit Source(const std::string & path);

  /** Takes the rest of the file as a deflate stream. Offsets then count what it holds, from 0. */
  void
  InflateFrom(std::uint64_t start);

  [[nodiscard]] std::uint64_t
  Size() const
  {
    return m_Size;
  }

  /** Valid until the next call. Throws if the file ends first. */
  std::string_view
  Read(std::uint64_t start, std::size_t count);

private:
  void
  RestartInflating();

  /** Returns how many bytes were left, at most `count`. */
  std::size_t
  Inflate(char * bytes, std::size_t count);

  std::ifstream               m_File;
  std::uint64_t               m_Size;
  std::string                 m_Window;
  std::uint64_t               m_WindowStart = 0;
  std::shared_ptr<z_stream_s> m_Inflater;
  std::uint64_t               m_DeflatedStart = 0;
  std::string                 m_Deflated;
};
} // namespace dicodile::io::dicom

#endif

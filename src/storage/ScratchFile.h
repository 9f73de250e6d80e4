#ifndef dicodile_ScratchFile_h
#define dicodile_ScratchFile_h

#include <cstdint>
#include <string>

namespace dicodile
{
/** A file without a name, in TMPDIR or else /var/tmp, that goes when this does. Threads may use it at once. */
class ScratchFile
{
public:
  /** Throws now if the disk has no room for this many bytes. */
  explicit ScratchFile(std::uint64_t bytes);
  ~ScratchFile();
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &
  operator=(const ScratchFile &) = delete;

  void
  Write(std::uint64_t start, const void * bytes, std::size_t count) const;
  void
  Read(std::uint64_t start, void * bytes, std::size_t count) const;

private:
  [[noreturn]] void
  Fail(int error) const;

  std::string m_Folder;
  int         m_Descriptor;
};
} // namespace dicodile

#endif

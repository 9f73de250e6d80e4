#ifndef dicodile_SharedFile_h
#define dicodile_SharedFile_h

#include <cstdint>
#include <string>
#include <vector>

namespace dicodile
{
/** An existing file into which several threads or ranks write, each at its own places. Failures throw, with the name.
 */
class SharedFile
{
public:
  /** Makes a new file in place of any other, for its owner alone if `privately`. One writer does this before the others
   * open it. */
  static void
  Create(const std::string & path, bool privately = false);

  explicit SharedFile(std::string path);
  ~SharedFile();
  SharedFile(const SharedFile &) = delete;
  SharedFile &
  operator=(const SharedFile &) = delete;

  struct Span
  {
    std::uint64_t offset;
    const void *  bytes;
    std::size_t   count;
  };

  /** Writes spans, which are in order, under one lock. */
  void
  Write(const std::vector<Span> & spans) const;

  /** A network file system may report a failed write only here. If `durably`, waits until the data are on the disk. */
  void
  Close(bool durably);

private:
  void
  Lock(short kind, std::uint64_t first, std::uint64_t end) const;

  std::string m_Path;
  int         m_Descriptor;
};
} // namespace dicodile

#endif

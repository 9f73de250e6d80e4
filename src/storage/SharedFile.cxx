#include "storage/SharedFile.h"

#include "geometry/Grid.h"
#include "storage/Paths.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace dicodile
{
void
SharedFile::Create(const std::string & path, bool privately)
{
  unlink(path.c_str());
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, privately ? 0600 : 0666);
  CheckWrite(descriptor, path);
  CheckWrite(close(descriptor), path);
}

SharedFile::SharedFile(std::string path)
  : m_Path(std::move(path))
  , m_Descriptor(open(m_Path.c_str(), O_WRONLY | O_CLOEXEC))
{
  CheckWrite(m_Descriptor, m_Path);
}

SharedFile::~SharedFile()
{
  if (m_Descriptor >= 0)
  {
    close(m_Descriptor);
  }
}

void
SharedFile::Lock(short kind, std::uint64_t first, std::uint64_t end) const
{
  struct flock range{};
  range.l_type = kind;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(first);
  range.l_len = static_cast<off_t>(end - first);
#ifdef F_OFD_SETLKW
  constexpr int Wait = F_OFD_SETLKW;
#else
  constexpr int Wait = F_SETLKW;
#endif
  int result = 0;
  do
  {
    result = fcntl(m_Descriptor, Wait, &range);
  } while (result != 0 && errno == EINTR);
  // Lustre may be mounted without locks, and is coherent by itself, so those two errors pass. NFS without its lock
  // service gives ENOLCK, which stays an error, since its writers could overwrite each other's bytes.
  if (errno != ENOSYS && errno != EOPNOTSUPP)
  {
    CheckWrite(result, m_Path + ", which cannot be locked");
  }
}

void
SharedFile::Write(const std::vector<Span> & spans) const
{
  if (spans.empty())
  {
    return;
  }
  // An NFS client may write back a whole cached page, with its stale copy of a neighbour's bytes. Taking a lock
  // refreshes the cache and releasing it flushes, so lock whole pages, of the largest common size.
  constexpr std::uint64_t Page = 1U << 16U;
  const std::uint64_t     first = spans.front().offset / Page * Page;
  const std::uint64_t     end = RoundUp(spans.back().offset + spans.back().count + 1, Page);
  Lock(F_WRLCK, first, end);
  for (const auto & [offset, bytes, count] : spans)
  {
    for (std::size_t done = 0; done < count;)
    {
      const ssize_t written =
        pwrite(m_Descriptor, static_cast<const char *>(bytes) + done, count - done, static_cast<off_t>(offset + done));
      if (written >= 0 || errno != EINTR)
      {
        done += CheckWrite(written, m_Path);
      }
    }
  }
  Lock(F_UNLCK, first, end);
}

void
SharedFile::Close(bool durably)
{
  if (durably)
  {
    CheckWrite(fsync(m_Descriptor), m_Path);
  }
  CheckWrite(close(std::exchange(m_Descriptor, -1)), m_Path);
}
} // namespace dicodile

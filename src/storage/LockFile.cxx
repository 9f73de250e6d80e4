#include "storage/LockFile.h"

#include "storage/Paths.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>

namespace dicodile
{
LockFile::LockFile(const std::string & guarded)
  : m_Path(FollowLinks(guarded).string() + ".lock")
{
  for (;; close(m_Descriptor))
  {
    m_Descriptor = static_cast<int>(CheckWrite(open(m_Path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), guarded));
    if (flock(m_Descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    {
      close(m_Descriptor);
      throw std::runtime_error(guarded + " is in use by another run; give each run a file of its own");
    }
    // The last holder may have removed the file between our opening and our locking.
    struct stat held{};
    struct stat named{};
    if (fstat(m_Descriptor, &held) != 0 || (stat(m_Path.c_str(), &named) == 0 && held.st_ino == named.st_ino))
    {
      return;
    }
  }
}

LockFile::~LockFile()
{
  unlink(m_Path.c_str());
  close(m_Descriptor);
}
} // namespace dicodile

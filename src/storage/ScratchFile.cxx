#include "storage/ScratchFile.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include <unistd.h>

namespace dicodile
{
ScratchFile::ScratchFile(std::uint64_t bytes)
{
  // The default is not /tmp, which is often held in memory.
  const char * chosen = std::getenv("TMPDIR");
  m_Folder = chosen != nullptr && *chosen != 0 ? chosen : "/var/tmp";
  std::error_code unknown;
  if (std::filesystem::space(m_Folder, unknown).available < bytes)
  {
    Fail(ENOSPC);
  }
  std::string path = m_Folder + "/itk-dicodile-XXXXXX";
  m_Descriptor = mkstemp(path.data());
  if (m_Descriptor < 0)
  {
    Fail(errno);
  }
  unlink(path.c_str());
}

ScratchFile::~ScratchFile()
{
  close(m_Descriptor);
}

void
ScratchFile::Fail(int error) const
{
  throw std::runtime_error("cannot keep the result in a scratch file in " + m_Folder + ": " +
                           std::generic_category().message(error) + "; TMPDIR names another folder");
}

void
ScratchFile::Write(std::uint64_t start, const void * bytes, std::size_t count) const
{
  for (std::size_t done = 0; done < count;)
  {
    const ssize_t more =
      pwrite(m_Descriptor, static_cast<const char *>(bytes) + done, count - done, static_cast<off_t>(start + done));
    if (more < 0 && errno != EINTR)
    {
      Fail(errno);
    }
    done += std::max<ssize_t>(more, 0);
  }
}

void
ScratchFile::Read(std::uint64_t start, void * bytes, std::size_t count) const
{
  for (std::size_t done = 0; done < count;)
  {
    const ssize_t more =
      pread(m_Descriptor, static_cast<char *>(bytes) + done, count - done, static_cast<off_t>(start + done));
    if (more == 0 || (more < 0 && errno != EINTR))
    {
      Fail(more == 0 ? EIO : errno);
    }
    done += std::max<ssize_t>(more, 0);
  }
}
} // namespace dicodile

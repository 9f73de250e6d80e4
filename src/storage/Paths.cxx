#include "storage/Paths.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <cerrno>
#include <cstdio>
#include <optional>
#include <system_error>
#include <vector>

namespace dicodile
{
namespace fs = std::filesystem;

namespace
{
/** Of a path whose folder is canonical. */
bool
NamesDescriptor(const fs::path & path)
{
  const fs::path folder = path.parent_path();
  return folder == "/dev/fd" || (folder.filename() == "fd" && folder.string().rfind("/proc/", 0) == 0);
}

/** This process's descriptor of the file. One that merely happens to be open counts only if it is a standard one. */
std::optional<int>
OwnDescriptor(const fs::path & path)
{
  std::vector<int> candidates{ STDOUT_FILENO, STDERR_FILENO };
  if (const fs::path end = FollowLinks(path); NamesDescriptor(end))
  {
    candidates.insert(candidates.begin(), static_cast<int>(std::strtol(end.filename().c_str(), nullptr, 10)));
  }
  struct stat named{};
  struct stat held{};
  for (const int descriptor : candidates)
  {
    if (stat(path.c_str(), &named) == 0 && fstat(descriptor, &held) == 0 && named.st_dev == held.st_dev &&
        named.st_ino == held.st_ino)
    {
      return descriptor;
    }
  }
  return {};
}

void
CopyAccessList([[maybe_unused]] const fs::path & model, [[maybe_unused]] const fs::path & file)
{
#ifdef __linux__
  constexpr const char * Name = "system.posix_acl_access";
  std::vector<char>      list(1U << 16U);
  if (const ssize_t length = getxattr(model.c_str(), Name, list.data(), list.size()); length >= 0)
  {
    CheckWrite(setxattr(file.c_str(), Name, list.data(), length, 0), model);
  }
  else
  {
    // The folder's default list may admit users that the model does not.
    removexattr(file.c_str(), Name);
  }
#endif
}
} // namespace

std::int64_t
CheckWrite(std::int64_t result, const std::string & path)
{
  if (result < 0)
  {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  }
  return result;
}

fs::path
FollowLinks(const fs::path & path)
{
  constexpr int LinuxLimit = 40;
  fs::path      at = fs::absolute(path);
  for (int hop = 0; hop <= LinuxLimit; ++hop)
  {
    at = fs::weakly_canonical(at.parent_path()) / at.filename();
    if (NamesDescriptor(at) || !fs::is_symlink(at))
    {
      return at;
    }
    at = at.parent_path() / fs::read_symlink(at);
  }
  throw std::system_error(ELOOP, std::generic_category(), "cannot write " + path.string());
}

bool
IsStream(const fs::path & path)
{
  return fs::is_other(path) || NamesDescriptor(FollowLinks(path)) || OwnDescriptor(path);
}

void
AppendToStream(const fs::path & path, const std::string & text)
{
  // Opened anew, a redirected stream would have an offset of its own, and what we print later would overwrite this.
  std::fflush(nullptr);
  const std::optional<int> own = OwnDescriptor(path);
  const bool               writable = own && (fcntl(*own, F_GETFL) & O_ACCMODE) != O_RDONLY;
  const auto               descriptor =
    static_cast<int>(CheckWrite(writable ? dup(*own) : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), path));
  ssize_t written = 0;
  for (std::size_t done = 0; done < text.size() && (written >= 0 || errno == EINTR);
       done += std::max<ssize_t>(written, 0))
  {
    written = write(descriptor, text.data() + done, text.size() - done);
  }
  const int error = errno;
  CheckWrite(close(descriptor), path);
  errno = error;
  CheckWrite(written, path);
}

void
InheritAccess(const fs::path & model, const fs::path & file)
{
  struct stat wanted{};
  if (stat(model.c_str(), &wanted) != 0)
  {
    return;
  }
  const bool keepsGroup = chown(file.c_str(), wanted.st_uid, wanted.st_gid) == 0 ||
                          chown(file.c_str(), static_cast<uid_t>(-1), wanted.st_gid) == 0;
  if (keepsGroup)
  {
    CopyAccessList(model, file);
  }
  // If the model's group cannot be kept, the file's group gets only the rights that all users had.
  const mode_t mode = wanted.st_mode & (S_IRWXU | S_IRWXO | (keepsGroup ? S_IRWXG : (wanted.st_mode & S_IRWXO) << 3U));
  // Some file systems have no modes, and refuse every change.
  if (struct stat found{}; chmod(file.c_str(), mode) != 0 && stat(file.c_str(), &found) == 0)
  {
    if ((found.st_mode & ACCESSPERMS & ~mode) != 0)
    {
      CheckWrite(-1, model);
    }
  }
}
} // namespace dicodile

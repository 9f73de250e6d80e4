#include "storage/StagedFile.h"

#include "storage/Paths.h"

#include <cerrno>
#include <cstdlib>
#include <stdexcept>
#include <system_error>

#include <unistd.h>

namespace dicodile
{
namespace fs = std::filesystem;

StagedFile::StagedFile(const fs::path & target)
  : m_Target(target)
{
  const fs::file_status status = fs::status(target);
  if (fs::is_directory(status) || !target.has_filename())
  {
    throw std::runtime_error("it is a directory");
  }
  if (fs::exists(status) && access(target.c_str(), W_OK) != 0)
  {
    throw std::system_error(errno, std::generic_category());
  }
  if (IsStream(target))
  {
    // A descriptor that is not open cannot be made.
    CheckWrite(access(target.c_str(), W_OK), target);
    return;
  }
  m_Target = FollowLinks(target);
  m_Name = m_Target.extension() == target.extension() ? m_Target.filename() : target.filename();
  std::string directory = m_Target.parent_path() / ".itk-dicodile-XXXXXX";
  if (mkdtemp(directory.data()) == nullptr)
  {
    throw std::system_error(errno, std::generic_category());
  }
  m_Directory = directory;
}

StagedFile::~StagedFile()
{
  if (!m_Directory.empty())
  {
    std::error_code ignored;
    fs::remove_all(m_Directory, ignored);
  }
}

fs::path
StagedFile::Path() const
{
  return m_Directory.empty() ? m_Target : m_Directory / m_Name;
}

std::vector<fs::path>
StagedFile::Targets() const
{
  std::vector<fs::path> targets;
  if (!m_Directory.empty())
  {
    for (const fs::directory_entry & file : fs::directory_iterator(m_Directory))
    {
      if (file.path().filename() != m_Name)
      {
        targets.push_back(m_Target.parent_path() / file.path().filename());
      }
    }
    targets.push_back(m_Target);
  }
  return targets;
}

void
StagedFile::Commit() const
{
  for (const fs::path & target : Targets())
  {
    const fs::path staged = target == m_Target ? Path() : m_Directory / target.filename();
    const fs::path place = FollowLinks(target);
    // A new data file is as private as its header.
    InheritAccess(fs::exists(place) ? place : m_Target, staged);
    fs::rename(staged, place);
  }
}
} // namespace dicodile

#include "io/FileClaims.h"

#include <fstream>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace dicodile::io
{
namespace fs = std::filesystem;

std::vector<fs::path>
FilesOf(const fs::path & image)
{
  std::vector<fs::path> files{ image };
  if (fs::is_directory(image))
  {
    files.insert(files.end(), fs::recursive_directory_iterator(image), {});
    return files;
  }
  const fs::path name = image.extension() == ".gz" ? image.parent_path() / image.stem() : image;
  if (name.extension() == ".hdr" || name.extension() == ".img")
  {
    for (const char * extension : { ".hdr", ".img", ".hdr.gz", ".img.gz" })
    {
      files.push_back(fs::path(name).replace_extension(extension));
    }
  }
  else if (name.extension() == ".mhd" || name.extension() == ".nhdr")
  {
    std::ifstream header(image);
    for (std::string line; std::getline(header, line);)
    {
      for (const std::string_view key : { "ElementDataFile", "data file", "datafile" })
      {
        const auto first = line.find_first_not_of(" \t=:", key.size());
        if (line.compare(0, key.size(), key) == 0 && first != std::string::npos)
        {
          files.push_back(image.parent_path() / line.substr(first, line.find_last_not_of(" \t\r") + 1 - first));
          return files;
        }
      }
    }
  }
  return files;
}

void
FileClaims::AddInput(const fs::path & path)
{
  for (const fs::path & file : FilesOf(path))
  {
    m_Owners.emplace(fs::weakly_canonical(fs::absolute(file)), "the input " + path.string());
  }
}

void
FileClaims::AddOutput(const fs::path & path, const std::string & flag)
{
  const auto [claim, isNew] = m_Owners.emplace(fs::weakly_canonical(fs::absolute(path)), "the output of " + flag);
  if (!isNew)
  {
    throw std::runtime_error(path.filename().string() + " would overwrite " + claim->second);
  }
}

void
FileClaims::AddStream(const fs::path & path)
{
  if (fs::is_regular_file(path))
  {
    const auto [claim, isNew] = m_Owners.emplace(fs::weakly_canonical(fs::absolute(path)), "a stream");
    if (claim->second != "a stream")
    {
      throw std::runtime_error("it leads into " + claim->second);
    }
  }
}
} // namespace dicodile::io

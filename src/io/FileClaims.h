#ifndef dicodile_io_FileClaims_h
#define dicodile_io_FileClaims_h

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace dicodile::io
{
/** All that make up an image: its header and data file, or what its folder holds. Some may not exist. */
std::vector<std::filesystem::path>
FilesOf(const std::filesystem::path & image);

/** The files that a run uses, so that no output overwrites an input or another output. */
class FileClaims
{
public:
  /** Also claims the data file of a two-file format, and all that a folder holds. */
  void
  AddInput(const std::filesystem::path & path);

  /** Throws if the file is taken. */
  void
  AddOutput(const std::filesystem::path & path, const std::string & flag);

  /** Throws if it leads into an input. Any number of outputs may go to one stream. */
  void
  AddStream(const std::filesystem::path & path);

private:
  std::map<std::filesystem::path, std::string> m_Owners;
};
} // namespace dicodile::io

#endif

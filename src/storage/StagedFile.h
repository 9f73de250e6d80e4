#ifndef dicodile_StagedFile_h
#define dicodile_StagedFile_h

#include <filesystem>
#include <vector>

namespace dicodile
{
/** A file written in a hidden, private directory beside its target, so that the target is either untouched or whole.
 *
 * It keeps its own name there, since a header such as .mhd names its data file. A link stays a link, and the
 * file keeps the access rights of the one that it replaces. */
class StagedFile
{
public:
  /** Throws if the target cannot be written. */
  explicit StagedFile(const std::filesystem::path & target);
  ~StagedFile();

  StagedFile(const StagedFile &) = delete;
  StagedFile &
  operator=(const StagedFile &) = delete;

  /** Where to write. A stream cannot be replaced, so it is written directly. */
  [[nodiscard]] std::filesystem::path
  Path() const;

  [[nodiscard]] bool
  IsDirect() const
  {
    return m_Directory.empty();
  }

  /** What Commit would replace: any data files written so far, then the target. */
  [[nodiscard]] std::vector<std::filesystem::path>
  Targets() const;

  void
  Commit() const;

private:
  std::filesystem::path m_Target;
  /** The name that the user gave picks the format, wherever a link leads. */
  std::filesystem::path m_Name;
  std::filesystem::path m_Directory;
};
} // namespace dicodile

#endif

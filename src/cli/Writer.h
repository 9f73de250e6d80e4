#ifndef dicodile_cli_Writer_h
#define dicodile_cli_Writer_h

#include "geometry/Grid.h"
#include "io/images/ImageWriter.h"
#include "io/tables/TableFile.h"
#include "storage/StagedFile.h"

#include <list>

namespace dicodile::cli
{
/** Writes the output files from all ranks, and puts them in place together once all are whole.
 *
 * Every call is collective. All but WriteImage do nothing for an empty path. */
class Writer
{
public:
  explicit Writer(const Team & team)
    : m_Team(team)
  {}

  /** The first rank calls `write` with the place to write to. */
  void
  WriteAlone(const std::string & path, const std::function<void(const std::string &)> & write);

  /** The ranks' texts, one after another. */
  void
  WriteText(const std::string & path, const std::function<std::string()> & format);

  /** The same for texts in parts, which are never joined. */
  void
  WriteParts(const std::string & path, const std::function<std::vector<std::string>()> & format);

  /** In the format that the path names. The first rank calls `table`. A FITS table's HDU gets `name`. */
  void
  WriteTable(const std::string & path, const std::string & name, const std::function<io::Table()> & table);

  /** Each rank writes its piece, band by band as `draw` fills them: pixels of `drawn`. `stored` is the file's layout,
   * which may have the channels as one more axis; its component counts on the first rank. */
  template <typename TValue>
  void
  WriteImage(const std::string &                                path,
             const io::ImageLayout &                            drawn,
             const io::ImageLayout &                            stored,
             const Grid &                                       bands,
             const std::function<void(const Box &, TValue *)> & draw);

  void
  Commit() const;

private:
  /** Names `path` in any failure. */
  void
  Together(const std::string & path, const std::function<void()> & step) const;

  /** Runs `step` on the first rank, and gives all ranks its answer. */
  std::string
  AskFirst(const std::string & path, const std::function<std::string()> & step) const;

  const Team &          m_Team;
  std::list<StagedFile> m_Staged;
};
} // namespace dicodile::cli

#endif

#ifndef dicodile_io_SignalTable_h
#define dicodile_io_SignalTable_h

#include "io/tables/Cells.h"

#include <functional>
#include <optional>
#include <vector>

namespace dicodile::io
{
/** The columns of numbers in a table, with or without a header. A single row without one is taken as a column. The
 * numbers are handed on and not kept. */
class SignalTable
{
public:
  /** Finds the table's form and size. Says in `notes` what it leaves out. */
  SignalTable(const std::string & path, std::vector<std::string> & notes);

  [[nodiscard]] std::size_t
  CountRows() const
  {
    return m_IsOneRow ? m_Columns : m_Rows;
  }

  [[nodiscard]] std::size_t
  CountColumns() const
  {
    return m_IsOneRow ? 1 : m_Columns;
  }

  /** The rows of the header that have a cell for each column, such as names and units. */
  [[nodiscard]] const std::vector<std::vector<std::string>> &
  Headings() const
  {
    return m_Headings;
  }

  /** For a table whose samples have times: a row with no cell filled is then no sample. */
  void
  SkipBlankRows()
  {
    m_Rows = m_FilledRows;
    m_SkipsBlankRows = true;
  }

  /** Parses the file again, up to the row `end`. An empty cell, `nan`, `NA` and their like are NaN. */
  void
  Read(std::size_t end, const std::function<void(std::size_t row, std::size_t column, double value)> & visit) const;

  /** What a cell holds. The greatest among a column's cells stands for the column. */
  enum class Content : std::uint8_t
  {
    Nothing,
    Missing,
    Word,
    /** Text that starts with a digit. */
    Date,
    Number
  };

private:
  /** Returns the last rows of the header. */
  std::vector<std::vector<std::string>>
  FindFirstRow(std::vector<std::string> & notes);
  void
  Survey();
  void
  ChooseColumns(std::vector<std::vector<std::string>> header, std::vector<std::string> & notes);

  TextFile m_File;
  Dialect  m_Dialect;
  /** The rows above the samples, and the line of the last, if a blank line below it is a sample. */
  std::size_t m_HeaderRows = 0;
  std::size_t m_HeaderLine = 0;
  /** For each cell of a row. Only the columns of numbers count. */
  std::vector<Content>                  m_Contents;
  std::vector<std::vector<std::string>> m_Headings;
  std::size_t                           m_Columns = 0;
  std::size_t                           m_Rows = 0;
  std::size_t                           m_FilledRows = 0;
  bool                                  m_IsOneRow = false;
  bool                                  m_HasPoints = false;
  bool                                  m_SkipsBlankRows = false;
  /** In a single column, an empty cell is an empty line. */
  bool                m_CountsEmptyLines = false;
  std::optional<char> m_DecimalMark;
};
} // namespace dicodile::io

#endif

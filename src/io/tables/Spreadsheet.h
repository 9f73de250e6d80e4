#ifndef dicodile_io_Spreadsheet_h
#define dicodile_io_Spreadsheet_h

#include "io/tables/Cells.h"

#include <functional>
#include <optional>
#include <vector>

/** Numbers from delimited text, in any of the forms that spreadsheets save. The numbers are handed on and not kept. A
 * cell that is no number, or that could mean two, is refused with its line. */
namespace dicodile::io
{
struct NumberedRow
{
  std::size_t line;
  /** The required columns, then the optional ones, which are 0 if absent. */
  std::vector<double> numbers;
};

using RowVisitor = std::function<void(const NumberedRow &)>;

/** The header is the first line that has all `required` names, in any case and order. */
void
ReadNamedColumns(const TextFile &                 file,
                 const std::vector<std::string> & required,
                 const std::vector<std::string> & optional,
                 const RowVisitor &               visit);

/** A table of which every column counts, with or without a header. A single row without one is taken as a column. */
class SignalTable
{
public:
  /** Finds the table's form and size. */
  explicit SignalTable(const std::string & path);

  [[nodiscard]] std::size_t
  CountRows() const
  {
    return m_IsOneRow ? m_Cells : m_Rows;
  }

  [[nodiscard]] std::size_t
  CountColumns() const
  {
    return m_IsOneRow ? 1 : m_Cells;
  }

  /** Empty if it has none. */
  [[nodiscard]] std::string
  NameOf(std::size_t column) const;

  /** Parses the file again, up to the row `end`. An empty cell, `nan` and `NA` are NaN. */
  void
  Read(std::size_t end, const std::function<void(std::size_t row, std::size_t column, double value)> & visit) const;

private:
  void
  FindFirstRow();

  TextFile m_File;
  Dialect  m_Dialect;
  /** The rows above the samples. The last of them names the columns, if it has a cell for each. */
  std::size_t         m_HeaderRows = 0;
  bool                m_HasNames = false;
  std::size_t         m_Rows = 0;
  std::size_t         m_Cells = 0;
  bool                m_IsOneRow = false;
  std::optional<char> m_DecimalMark;
};
} // namespace dicodile::io

#endif

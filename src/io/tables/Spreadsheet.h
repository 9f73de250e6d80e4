#ifndef dicodile_io_Spreadsheet_h
#define dicodile_io_Spreadsheet_h

#include "dicodile/Detection.h"

#include <optional>
#include <string>
#include <vector>

namespace dicodile::io
{
/** Named columns of numbers, from delimited text in any of the forms that spreadsheets save. */
struct Spreadsheet
{
  /** The header is the first line that has all `required` names, in any case and order. Throws, with the line's number,
   * at a cell that is no number or that could mean two. */
  Spreadsheet(const std::string &              path,
              const std::vector<std::string> & required,
              const std::vector<std::string> & optional);

  struct Row
  {
    std::size_t line;
    /** The required columns, then the optional ones, which are 0 if absent. */
    std::vector<double> numbers;
  };
  std::vector<Row> rows;
};

/** Every column of such a table, named if it has a header. An empty cell, `nan` and `NA` are NaN. A single row is one
 * column. */
std::vector<Column>
ReadAllColumns(const std::string & path);
} // namespace dicodile::io

#endif

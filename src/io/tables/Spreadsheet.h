#ifndef dicodile_io_Spreadsheet_h
#define dicodile_io_Spreadsheet_h

#include "io/tables/Cells.h"

#include <functional>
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
} // namespace dicodile::io

#endif

#ifndef dicodile_io_Numbers_h
#define dicodile_io_Numbers_h

#include "io/tables/Cells.h"

#include <optional>
#include <stdexcept>

/** The numbers in cells, as spreadsheets write them, and the errors that name a cell's line. */
namespace dicodile::io
{
/** With this decimal mark; the other mark, a space or an apostrophe may part the thousands. */
std::optional<double>
ParseNumber(std::string text, char mark);

/** Without a mark, only a number that reads the same with either. */
std::optional<double>
NumberIn(const std::string & cell, std::optional<char> mark);

/** The first cell that reads only one way settles it. Between commas, a bare point is a decimal point. */
std::optional<char>
FindDecimalMark(const TextFile & file, const Dialect & dialect, std::size_t skippedRows);

CellReader
SkipRows(const TextFile & file, const Dialect & dialect, std::size_t count);

std::runtime_error
Failure(const CellReader & cells, const std::string & cause);

std::runtime_error
NoNumber(const CellReader & cells, const std::string & name, const std::string & cell, std::optional<char> mark);

void
RequireNoMoreCells(CellReader & cells);
} // namespace dicodile::io

#endif

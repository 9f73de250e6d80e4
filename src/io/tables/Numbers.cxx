#include "io/tables/Numbers.h"

#include <algorithm>
#include <charconv>

namespace dicodile::io
{
std::optional<double>
ParseNumber(std::string text, char mark)
{
  if (text.rfind('+', 0) == 0 && text.rfind("+-", 0) != 0)
  {
    text.erase(0, 1);
  }
  const char *      separators = mark == '.' ? ", '" : ". '";
  const std::size_t first = text.rfind('-', 0) == 0 ? 1 : 0;
  // Removes the separators from the right. Each has three digits after it, and the leading group has one to three.
  for (std::size_t end = std::min(text.size(), text.find_first_of({ mark, 'e', 'E' }));
       end >= first + 5 && text[first] != '0' && std::string_view(separators).find(text[end - 4]) != std::string::npos;
       end -= 4)
  {
    text.erase(end - 4, 1);
    if (end - 4 > first + 3 && text.find_first_of(separators) >= end - 4)
    {
      return {};
    }
  }
  if (text.find_first_of(separators) != std::string::npos)
  {
    return {};
  }
  std::replace(text.begin(), text.end(), mark, '.');
  double     number = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool whole = result.ec == std::errc() && result.ptr == text.data() + text.size();
  return whole && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

std::runtime_error
Failure(const CellReader & cells, const std::string & cause)
{
  return std::runtime_error("line " + std::to_string(cells.Line()) + ": " + cause);
}

std::optional<double>
NumberIn(const std::string & cell, std::optional<char> mark)
{
  const std::optional<double> number = ParseNumber(cell, mark.value_or('.'));
  return mark || number == ParseNumber(cell, ',') ? number : std::nullopt;
}

std::runtime_error
NoNumber(const CellReader & cells, const std::string & name, const std::string & cell, std::optional<char> mark)
{
  constexpr std::size_t LongestQuoted = 200;
  const char * const    cause = ParseNumber(cell, mark.value_or('.'))
                                  ? "could have a decimal mark or thousands; save the table with more decimals"
                                  : "is not a finite number";
  return Failure(cells, "its " + name + ", '" + (cell.size() > LongestQuoted ? "..." : cell) + "', " + cause);
}

void
RequireNoMoreCells(CellReader & cells)
{
  for (std::string cell; cells.NextCell(cell);)
  {
    if (!cell.empty())
    {
      throw Failure(cells, "it has more cells than the header");
    }
  }
}

CellReader
SkipRows(const TextFile & file, const Dialect & dialect, std::size_t count)
{
  CellReader cells(file, dialect);
  while (count > 0 && cells.NextRow())
  {
    --count;
  }
  return cells;
}

std::optional<char>
FindDecimalMark(const TextFile & file, const Dialect & dialect, std::size_t skippedRows)
{
  bool anyComma = false;
  for (CellReader cells = SkipRows(file, dialect, skippedRows); cells.NextRow();)
  {
    for (std::string cell; cells.NextCell(cell);)
    {
      if (cell.find_first_of(".,") == std::string::npos)
      {
        continue;
      }
      if (const bool point = ParseNumber(cell, '.').has_value(); point != ParseNumber(cell, ',').has_value())
      {
        return point ? '.' : ',';
      }
      anyComma = anyComma || cell.find(',') != std::string::npos;
    }
  }
  return dialect.delimiter == ',' && !anyComma ? std::optional('.') : std::nullopt;
}
} // namespace dicodile::io

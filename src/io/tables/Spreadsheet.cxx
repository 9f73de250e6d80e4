#include "io/tables/Spreadsheet.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <stdexcept>

namespace dicodile::io
{
namespace
{
/** With this decimal mark; the other mark, a space or an apostrophe may part the thousands. */
std::optional<double>
ParseNumber(std::string text, char mark)
{
  if (text.rfind('+', 0) == 0)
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

bool
IsMissing(const std::string & cell)
{
  constexpr std::array<std::string_view, 7> Spellings{ "", "nan", "NaN", "NAN", "-nan", "NA", "#N/A" };
  return std::find(Spellings.begin(), Spellings.end(), cell) != Spellings.end();
}

std::runtime_error
Failure(const CellReader & cells, const std::string & cause)
{
  return std::runtime_error("line " + std::to_string(cells.Line()) + ": " + cause);
}

/** Without a mark, only a number that reads the same with either. */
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

/** The first cell that reads only one way settles it. Between commas, a bare point is a decimal point. */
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

struct NamedHeader
{
  Dialect     dialect;
  std::size_t rowsAbove = 0;
  std::size_t cells = 0;
  /** Of each name that was asked for. */
  std::vector<std::vector<std::size_t>> columns{};
};

void
MatchNames(CellReader & cells, const std::vector<std::string> & names, NamedHeader & header)
{
  header.columns.assign(names.size(), {});
  header.cells = 0;
  for (std::string cell; cells.NextCell(cell); ++header.cells)
  {
    std::transform(cell.begin(), cell.end(), cell.begin(), [](unsigned char letter) { return std::tolower(letter); });
    if (const auto name = std::find(names.begin(), names.end(), cell); name != names.end())
    {
      header.columns[name - names.begin()].push_back(header.cells);
    }
  }
}

/** The first `required` of the names must be there. */
NamedHeader
FindHeader(const TextFile & file, const std::vector<std::string> & names, std::size_t required)
{
  std::string start;
  TextFile::Reader(file).Next(start);
  const bool isEcsv = start.rfind("# %ECSV", 0) == 0;
  for (const char delimiter : std::string_view(isEcsv ? ", " : ",;\t|"))
  {
    NamedHeader header{ { delimiter, false, isEcsv } };
    for (CellReader cells(file, header.dialect); cells.NextRow(); ++header.rowsAbove)
    {
      MatchNames(cells, names, header);
      std::size_t name = 0;
      for (; name < names.size() && (name >= required || !header.columns[name].empty()); ++name)
      {
        if (header.columns[name].size() > 1)
        {
          throw std::runtime_error("it has two columns named " + names[name]);
        }
      }
      if (name == names.size())
      {
        return header;
      }
    }
  }
  std::string list = names.front();
  for (std::size_t name = 1; name < required; ++name)
  {
    list += ", " + names[name];
  }
  throw std::runtime_error("no line of it names the columns " + list);
}

/** For a table that may have no header: by the delimiter that its last line has. Blanks at the text's end do not count.
 */
Dialect
DialectOfLastLine(const TextFile & file)
{
  // Positions count from 1, so that 0 is none.
  std::array<std::uint64_t, 256> lastOf{};
  std::uint64_t                  position = 0;
  std::uint64_t                  firstTab = UINT64_MAX;
  std::uint64_t                  lineStart = 0;
  std::uint64_t                  end = 0;
  bool                           hasInnerSpace = false;
  std::string                    part;
  for (TextFile::Reader text(file); text.Next(part);)
  {
    for (const unsigned char letter : part)
    {
      lastOf[letter] = ++position;
      if (letter == '\t')
      {
        firstTab = std::min(firstTab, position);
      }
      else if (letter != ' ' && letter != '\n')
      {
        lineStart = lastOf['\n'];
        hasInnerSpace = end > lineStart && (hasInnerSpace || lastOf[' '] > end);
        end = position;
      }
    }
  }
  for (const char delimiter : { ';', '\t', '|', ',' })
  {
    // The last line's tabs may all be at its end, so those of any line count.
    if (delimiter == '\t' ? firstTab < end : lastOf[static_cast<unsigned char>(delimiter)] > lineStart)
    {
      return { delimiter, false, false, end };
    }
  }
  return { hasInnerSpace ? ' ' : ',', true, false, end };
}

struct RowContent
{
  std::size_t cells = 0;
  bool        isBlank = true;
  bool        hasText = false;
  /** An empty cell, then 0: pandas names its columns by their numbers, beside an unnamed index. */
  bool startsAsPandas = false;
};

RowContent
Classify(CellReader & cells)
{
  RowContent row;
  for (std::string cell; cells.NextCell(cell); ++row.cells)
  {
    row.startsAsPandas = row.startsAsPandas || (row.cells == 1 && row.isBlank && cell == "0");
    row.isBlank = row.isBlank && cell.empty();
    row.hasText = row.hasText || !(IsMissing(cell) || ParseNumber(cell, '.') || ParseNumber(cell, ','));
  }
  return row;
}
} // namespace

void
ReadNamedColumns(const TextFile &                 file,
                 const std::vector<std::string> & required,
                 const std::vector<std::string> & optional,
                 const RowVisitor &               visit)
{
  std::vector<std::string> names = required;
  names.insert(names.end(), optional.begin(), optional.end());
  const NamedHeader         header = FindHeader(file, names, required.size());
  const std::optional<char> mark = FindDecimalMark(file, header.dialect, header.rowsAbove);
  NumberedRow               row{ 0, std::vector<double>(names.size()) };
  std::vector<std::string>  wanted;
  for (CellReader cells = SkipRows(file, header.dialect, header.rowsAbove + 1); cells.NextRow();)
  {
    wanted.assign(names.size(), "");
    bool        isBlank = true;
    std::string cell;
    for (std::size_t column = 0; column < header.cells && cells.NextCell(cell); ++column)
    {
      isBlank = isBlank && cell.empty();
      for (std::size_t name = 0; name < names.size(); ++name)
      {
        if (!header.columns[name].empty() && header.columns[name].front() == column)
        {
          wanted[name] = cell;
        }
      }
    }
    RequireNoMoreCells(cells);
    if (isBlank)
    {
      continue;
    }
    for (std::size_t name = 0; name < names.size(); ++name)
    {
      const std::optional<double> number = header.columns[name].empty() ? 0 : NumberIn(wanted[name], mark);
      if (!number)
      {
        throw NoNumber(cells, names[name], wanted[name], mark);
      }
      row.numbers[name] = *number;
    }
    row.line = cells.Line();
    visit(row);
  }
}

SignalTable::SignalTable(const std::string & path)
  : m_File(path)
  , m_Dialect(DialectOfLastLine(m_File))
{
  FindFirstRow();
  // Blank rows are missing samples, unless they end the file.
  CellReader  cells = SkipRows(m_File, m_Dialect, m_HeaderRows);
  std::string cell;
  for (std::size_t rows = 1; cells.NextRow(); ++rows)
  {
    while (m_Rows < rows && cells.NextCell(cell))
    {
      if (!cell.empty())
      {
        m_Rows = rows;
      }
    }
  }
  if (m_Rows == 0)
  {
    throw std::runtime_error("it has no numbers below its header");
  }
  m_IsOneRow = m_Rows == 1 && m_HeaderRows == 0;
  m_DecimalMark = FindDecimalMark(m_File, m_Dialect, m_HeaderRows);
}

void
SignalTable::FindFirstRow()
{
  CellReader  cells(m_File, m_Dialect);
  std::size_t names = 0;
  for (std::size_t rows = 1; cells.NextRow(); ++rows)
  {
    const RowContent row = Classify(cells);
    if (row.hasText || (rows == 1 && row.startsAsPandas))
    {
      m_HeaderRows = rows;
      names = row.cells;
    }
    if (!row.hasText && !row.isBlank)
    {
      m_Cells = row.cells;
      m_HasNames = names == m_Cells;
      return;
    }
  }
  throw std::runtime_error("no line of it has only numbers in its columns");
}

std::string
SignalTable::NameOf(std::size_t column) const
{
  std::string name;
  CellReader  cells = SkipRows(m_File, m_Dialect, m_HeaderRows);
  for (std::size_t at = 0; m_HasNames && at <= column; ++at)
  {
    cells.NextCell(name);
  }
  return name;
}

void
SignalTable::Read(std::size_t end, const std::function<void(std::size_t, std::size_t, double)> & visit) const
{
  CellReader  cells = SkipRows(m_File, m_Dialect, m_HeaderRows);
  std::string cell;
  for (std::size_t row = 0; row < std::min(end, m_Rows); ++row)
  {
    if (!cells.NextRow())
    {
      throw std::runtime_error("it has changed since it was opened");
    }
    for (std::size_t column = 0; column < m_Cells; ++column)
    {
      // Editors strip the tabs from a line's end, but no other delimiter.
      const bool isPresent = cells.NextCell(cell);
      if (!isPresent)
      {
        cell.clear();
      }
      const bool                  isMissing = isPresent ? IsMissing(cell) : m_Dialect.delimiter == '\t';
      const std::optional<double> number = isMissing ? NAN : NumberIn(cell, m_DecimalMark);
      if (!number)
      {
        throw NoNumber(cells, "cell " + std::to_string(column + 1), cell, m_DecimalMark);
      }
      visit(m_IsOneRow ? column : row, m_IsOneRow ? 0 : column, *number);
    }
    RequireNoMoreCells(cells);
  }
}
} // namespace dicodile::io

#include "io/tables/SignalTable.h"

#include "dicodile/Limits.h"
#include "io/tables/Numbers.h"
#include "io/tables/SignalDialect.h"

#include <algorithm>
#include <array>
#include <cctype>

namespace dicodile::io
{
namespace
{
using Content = SignalTable::Content;
using Row = std::vector<std::string>;

/** Names, units and one more. */
constexpr std::size_t MostHeadings = 3;

bool
IsAmong(const std::string & cell, std::initializer_list<std::string_view> spellings)
{
  return std::any_of(spellings.begin(), spellings.end(), [&](std::string_view any) {
    return std::equal(any.begin(), any.end(), cell.begin(), cell.end(), [](char own, unsigned char letter) {
      return own == std::tolower(letter);
    });
  });
}

bool
IsMissing(const std::string & cell)
{
  return IsAmong(cell, { "", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none", "nat", "-", "--" });
}

Content
ContentOf(const std::string & cell)
{
  if (IsMissing(cell))
  {
    return cell.empty() ? Content::Nothing : Content::Missing;
  }
  // These stand where a number should. They are refused when they are read, and must not pass for a header.
  if (ParseNumber(cell, '.') || ParseNumber(cell, ',') ||
      IsAmong(cell, { "inf", "+inf", "-inf", "infinity", "-infinity", "#div/0!", "#value!", "#num!", "#ref!" }))
  {
    return Content::Number;
  }
  return std::isdigit(static_cast<unsigned char>(cell.front())) != 0 ? Content::Date : Content::Word;
}

bool
IsText(Content content)
{
  return content == Content::Word || content == Content::Date;
}

/** Of each column, what its last cell that is not missing holds. */
std::vector<Content>
LastContents(const TextFile & file, const Dialect & dialect)
{
  std::vector<Content> contents;
  std::string          cell;
  for (CellReader cells(file, dialect); cells.NextRow();)
  {
    for (std::size_t column = 0; cells.NextCell(cell); ++column)
    {
      contents.resize(std::max(contents.size(), column + 1));
      if (const Content content = ContentOf(cell); content > Content::Missing)
      {
        contents[column] = content;
      }
    }
  }
  return contents;
}

struct RowContent
{
  RowContent(CellReader & cells, const std::vector<Content> & usual)
  {
    for (std::string cell; cells.NextCell(cell); ++count)
    {
      const Content content = ContentOf(cell);
      hasNumber = hasNumber || content == Content::Number;
      hasText = hasText || IsText(content);
      isDashes = isDashes && !cell.empty() && cell.find_first_not_of('-') == std::string::npos;
      hasOddText = hasOddText || (IsText(content) && (count >= usual.size() || content != usual[count]));
      countsUp = countsUp && (count == 0 ? content != Content::Number && content != Content::Date
                                         : cell == std::to_string(count - 1));
      if (count <= MostChannels + MostHeadings)
      {
        first.push_back(std::move(cell));
      }
    }
  }

  std::size_t count = 0;
  Row         first;
  bool        hasNumber = false;
  bool        hasText = false;
  /** As units that are none, or a rule under the names. */
  bool isDashes = true;
  /** In a column that does not end in such text. */
  bool hasOddText = false;
  /** A name or none, then 0, 1 and so on: pandas names its columns by their numbers. */
  bool countsUp = true;
};
} // namespace

SignalTable::SignalTable(const std::string & path, std::vector<std::string> & notes)
  : m_File(path)
  , m_Dialect(DialectOfSignal(m_File, notes))
{
  std::vector<Row> header = FindFirstRow(notes);
  Survey();
  if (m_Rows == 0)
  {
    throw std::runtime_error("it has no numbers below its header");
  }
  m_IsOneRow = m_Rows == 1 && m_HeaderRows == 0;
  m_DecimalMark = FindDecimalMark(m_File, m_Dialect, m_HeaderRows);
  ChooseColumns(std::move(header), notes);
}

std::vector<Row>
SignalTable::FindFirstRow(std::vector<std::string> & notes)
{
  const std::vector<Content> usual = LastContents(m_File, m_Dialect);
  std::vector<Row>           header;
  CellReader                 cells(m_File, m_Dialect);
  std::size_t                doubtfulLine = 0;
  for (std::size_t rows = 1; cells.NextRow(); ++rows)
  {
    RowContent row(cells, usual);
    if (row.hasOddText || (row.hasText && !row.hasNumber) ||
        (row.count > 1 && (rows == 1 ? row.countsUp : row.isDashes)))
    {
      // A first sample with a fault in it looks like one more line of the header.
      const auto hasDigit = [](const std::string & cell) {
        return cell.find_first_of("0123456789") != std::string::npos;
      };
      doubtfulLine = !header.empty() && row.count == header.back().size() &&
                         (row.hasNumber || std::all_of(row.first.begin(), row.first.end(), hasDigit))
                       ? cells.Line()
                       : 0;
      m_HeaderRows = rows;
      m_HeaderLine = row.first.front().rfind('#', 0) == 0 ? 0 : cells.Line();
      header.erase(header.begin(), header.begin() + (header.size() == MostHeadings ? 1 : 0));
      header.push_back(std::move(row.first));
    }
    else if (row.hasNumber)
    {
      m_Contents.resize(row.count);
      if (doubtfulLine > 0)
      {
        notes.push_back("its line " + std::to_string(doubtfulLine) + " has text, and is taken as part of the header");
      }
      return header;
    }
  }
  throw std::runtime_error("no line of it has numbers in its columns");
}

void
SignalTable::Survey()
{
  CellReader  cells = SkipRows(m_File, m_Dialect, m_HeaderRows);
  std::string cell;
  std::size_t lineAbove = m_HeaderLine;
  std::size_t lastLine = 0;
  bool        anyAdjacent = false;
  for (std::size_t rows = 1, previous = 0; cells.NextRow(); ++rows)
  {
    bool isBlank = true;
    for (std::size_t column = 0; column < m_Contents.size() && cells.NextCell(cell); ++column)
    {
      isBlank = isBlank && cell.empty();
      m_HasPoints = m_HasPoints || cell.find('.') != std::string::npos;
      if (m_Contents[column] != Content::Number)
      {
        m_Contents[column] = std::max(m_Contents[column], ContentOf(cell));
      }
    }
    // Blank rows are missing samples, unless they end the file.
    if (!isBlank)
    {
      m_Rows = rows;
      ++m_FilledRows;
      lastLine = cells.Line();
    }
    lineAbove = lineAbove == 0 && rows == 1 ? cells.Line() - 1 : lineAbove;
    anyAdjacent = anyAdjacent || (rows > 1 && cells.Line() == previous + 1);
    previous = cells.Line();
  }
  // Some programs leave an empty line after every row.
  m_CountsEmptyLines = m_Contents.size() == 1 && anyAdjacent && m_Rows > 0;
  if (m_CountsEmptyLines)
  {
    m_HeaderLine = lineAbove;
    m_Rows = lastLine - lineAbove;
  }
}

void
SignalTable::ChooseColumns(std::vector<Row> header, std::vector<std::string> & notes)
{
  // A separator at the end of each line adds a cell, to the header or to the rows or to both.
  const auto filled =
    static_cast<std::size_t>(m_Contents.rend() - std::find_if(m_Contents.rbegin(), m_Contents.rend(), [](Content any) {
                               return any != Content::Nothing;
                             }));
  const std::size_t named = header.empty() ? 0 : header.back().size();
  if (named > 1 && filled == 2 * named && m_Dialect.delimiter == ',' && !m_HasPoints)
  {
    throw std::runtime_error(
      "its rows have twice as many cells as its header, as decimal commas would give; save it with "
      "decimal points or with semicolons");
  }
  const auto isTitle = [&](const Row & row) { return row.size() < filled || row.size() > m_Contents.size() + 1; };
  header.erase(header.begin(), std::find_if(header.rbegin(), header.rend(), isTitle).base());
  m_Headings.resize(header.size());
  for (std::size_t column = 0; column < m_Contents.size(); ++column)
  {
    const auto isNamedIn = [&](const Row & row) { return column < row.size() && !row[column].empty(); };
    Content &  content = m_Contents[column];
    if (IsText(content))
    {
      notes.push_back("its column " + std::to_string(column + 1) +
                      (content == Content::Date
                         ? " holds dates or text, and is left out; the samples are taken as evenly spaced"
                         : " holds text, and is left out"));
      SkipBlankRows();
    }
    else if (content != Content::Nothing || std::any_of(header.begin(), header.end(), isNamedIn))
    {
      content = Content::Number;
      ++m_Columns;
      for (std::size_t row = 0; row < header.size(); ++row)
      {
        m_Headings[row].push_back(isNamedIn(header[row]) ? header[row][column] : "");
      }
    }
  }
}

void
SignalTable::Read(std::size_t end, const std::function<void(std::size_t, std::size_t, double)> & visit) const
{
  end = m_IsOneRow ? 1 : std::min(end, m_Rows);
  CellReader  cells = SkipRows(m_File, m_Dialect, m_HeaderRows);
  std::string cell;
  for (std::size_t row = 0; row < end;)
  {
    if (!cells.NextRow())
    {
      throw std::runtime_error("it has changed since it was opened");
    }
    for (; m_CountsEmptyLines && row + 1 < std::min(end + 1, cells.Line() - m_HeaderLine); ++row)
    {
      visit(row, 0, NAN);
    }
    // The values wait until a cell shows that the row is not blank.
    bool        counts = !m_SkipsBlankRows;
    std::size_t visited = 0;
    const auto  hand = [&](double value) {
      visit(m_IsOneRow ? visited : row, m_IsOneRow ? 0 : visited, value);
      ++visited;
    };
    for (std::size_t at = 0, column = 0; at < m_Contents.size() && row < end; ++at)
    {
      const bool isPresent = cells.NextCell(cell);
      if (!isPresent)
      {
        cell.clear();
      }
      counts = counts || !cell.empty();
      while (counts && visited < column)
      {
        hand(NAN);
      }
      if (m_Contents[at] != Content::Number)
      {
        continue;
      }
      ++column;
      // Editors strip the tabs from a line's end, but no other delimiter.
      const bool                  isMissing = isPresent ? IsMissing(cell) : m_Dialect.delimiter == '\t' || !counts;
      const std::optional<double> number = isMissing ? NAN : NumberIn(cell, m_DecimalMark);
      if (!number)
      {
        throw NoNumber(cells, "cell " + std::to_string(at + 1), cell, m_DecimalMark);
      }
      if (counts)
      {
        hand(*number);
      }
    }
    if (row < end)
    {
      RequireNoMoreCells(cells);
    }
    row += counts ? 1 : 0;
  }
}
} // namespace dicodile::io

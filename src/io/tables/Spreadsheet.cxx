#include "io/tables/Spreadsheet.h"

#include <csv.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace dicodile::io
{
namespace
{
using Cells = std::vector<std::string>;

struct Record
{
  std::size_t line = 1;
  Cells       cells;
};

void
ReplaceAll(std::string & text, const std::string & from, const std::string & to)
{
  std::string changed;
  std::size_t done = 0;
  for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos; done = at + from.size())
  {
    changed.append(text, done, at - done).append(to);
  }
  text = changed.append(text, done);
}

/** Names and numbers are ASCII but for a few spaces and the minus sign, so no other character needs its encoding known.
 */
std::string
ReadText(const std::string & path)
{
  const std::ifstream file(path, std::ios::binary);
  if (!file)
  {
    throw std::system_error(errno, std::generic_category());
  }
  std::ostringstream all;
  all << file.rdbuf();
  std::string text = all.str();

  const bool bigEndian = text.rfind("\xFE\xFF", 0) == 0 || (text.size() > 1 && text[0] == 0);
  if (bigEndian || text.rfind("\xFF\xFE", 0) == 0 || (text.size() > 1 && text[1] == 0))
  {
    std::string narrow;
    for (std::size_t at = 0; at + 1 < text.size(); at += 2)
    {
      const auto byte = [&](bool second) { return static_cast<unsigned char>(text[at + (second ? 1 : 0)]); };
      const int  unit = 256 * byte(!bigEndian) + byte(bigEndian);
      const bool isSpace = unit == 0xA0 || unit == 0x202F || unit == 0xFEFF;
      narrow += unit < 0x80 ? static_cast<char>(unit) : unit == 0x2212 ? '-' : isSpace ? ' ' : '?';
    }
    text = std::move(narrow);
  }
  for (const auto & [from, to] : { std::pair{ "\xEF\xBB\xBF", "" },
                                   { "\xE2\x88\x92", "-" },
                                   { "\xE2\x80\xAF", " " },
                                   { "\xC2\xA0", " " },
                                   { "\xA0", " " },
                                   { "\r\n", "\n" },
                                   { "\r", "\n" },
                                   { "\x1A", "" } })
  {
    ReplaceAll(text, from, to);
  }
  // A zero byte would end the message that quotes its cell.
  std::replace(text.begin(), text.end(), '\0', '?');
  return text;
}

bool
IsBlank(const Record & record)
{
  return std::all_of(record.cells.begin(), record.cells.end(), std::mem_fn(&std::string::empty));
}

/** Leaves out the lines that have no cell. */
std::vector<Record>
Split(const std::string & text, char delimiter)
{
  const auto endCell = [](void * start, std::size_t length, void * state) {
    const std::string cell = length > 0 ? std::string(static_cast<char *>(start), length) : "";
    const std::size_t first = std::min(cell.size(), cell.find_first_not_of(" \t"));
    static_cast<std::vector<Record> *>(state)->back().cells.push_back(
      cell.substr(first, cell.find_last_not_of(" \t") + 1 - first));
  };
  const auto endRow = [](int, void * state) {
    auto & records = *static_cast<std::vector<Record> *>(state);
    Record next{ records.back().line + 1, {} };
    for (const std::string & cell : records.back().cells)
    {
      next.line += std::count(cell.begin(), cell.end(), '\n');
    }
    (records.back().cells.empty() ? records.back() : records.emplace_back()) = next;
  };
  std::vector<Record> records(1);
  csv_parser          parser{};
  csv_init(&parser, CSV_REPALL_NL);
  csv_set_delim(&parser, delimiter);
  const bool parsed = csv_parse(&parser, text.data(), text.size(), endCell, endRow, &records) == text.size() &&
                      csv_fini(&parser, endCell, endRow, &records) == 0;
  csv_free(&parser);
  records.pop_back();
  return parsed ? records : throw std::bad_alloc();
}

std::optional<std::size_t>
FindColumn(const Record & header, const std::string & name)
{
  const auto matches = [&](const std::string & cell) {
    return std::equal(
      name.begin(), name.end(), cell.begin(), cell.end(), [](char a, unsigned char b) { return a == std::tolower(b); });
  };
  const auto found = std::find_if(header.cells.begin(), header.cells.end(), matches);
  if (std::count_if(found, header.cells.end(), matches) > 1)
  {
    throw std::runtime_error("it has two columns named " + name);
  }
  return found == header.cells.end() ? std::nullopt : std::optional<std::size_t>(found - header.cells.begin());
}

/** With this decimal mark; the other mark, a space or an apostrophe may part the thousands. */
std::optional<double>
ParseNumber(std::string text, char mark)
{
  text.erase(0, text.rfind('+', 0) == 0 ? 1 : 0);
  const char *      separators = mark == '.' ? ", '" : ". '";
  const std::size_t first = text.rfind('-', 0) == 0 ? 1 : 0;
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

struct Table
{
  char delimiter;
  /** The header, then the rows. */
  std::vector<Record> records;
};

Table
FindTable(std::string text, const std::vector<std::string> & required)
{
  // An ECSV header's quotes are YAML's, and would run on into the table. Its lines stay, empty, to keep the count.
  const bool  isEcsv = text.rfind("# %ECSV", 0) == 0;
  std::size_t lines = 0;
  for (; isEcsv && text[lines] == '#'; ++lines)
  {
    text.replace(lines, std::min(text.find('\n', lines), text.size()) - lines + 1, "\n");
  }
  for (const char delimiter : std::string_view(isEcsv ? ", " : ",;\t|"))
  {
    std::vector<Record> records = Split(text, delimiter);
    const auto          header = std::find_if(records.begin(), records.end(), [&](const Record & record) {
      return std::all_of(
        required.begin(), required.end(), [&](const std::string & name) { return FindColumn(record, name); });
    });
    if (header != records.end())
    {
      records.erase(records.begin(), header);
      records.erase(std::remove_if(records.begin(), records.end(), IsBlank), records.end());
      return { delimiter, std::move(records) };
    }
  }
  std::string names;
  for (const std::string & name : required)
  {
    names += (names.empty() ? "" : ", ") + name;
  }
  throw std::runtime_error("no line of it names the columns " + names);
}

/** The first cell that reads only one way settles it. Between commas, a bare point is a decimal point. */
std::optional<char>
FindDecimalMark(const Table & table)
{
  bool anyComma = false;
  for (const Record & record : table.records)
  {
    for (const std::string & cell : record.cells)
    {
      if (const bool point = ParseNumber(cell, '.').has_value(); point != ParseNumber(cell, ',').has_value())
      {
        return point ? '.' : ',';
      }
      anyComma = anyComma || cell.find(',') != std::string::npos;
    }
  }
  return table.delimiter == ',' && !anyComma ? std::optional('.') : std::nullopt;
}

/** Rows without a header, by the delimiter that the last line has. */
Table
SplitWithoutNames(std::string text)
{
  text.erase(text.find_last_not_of(" \t\n") + 1);
  const std::string last = text.substr(text.rfind('\n') + 1);
  for (const char delimiter : { ';', '\t', '|', ',' })
  {
    // An empty cell may have ended the line.
    if (last.find(delimiter) != std::string::npos || (delimiter == '\t' && text.find(delimiter) != std::string::npos))
    {
      return { delimiter, Split(text, delimiter) };
    }
  }
  Table table{ ',', Split(text, last.find(' ', last.find_first_not_of(' ')) != std::string::npos ? ' ' : ',') };
  for (Record & record : table.records)
  {
    record.cells.erase(record.cells.size() > 1 ? std::remove(record.cells.begin(), record.cells.end(), "")
                                               : record.cells.end(),
                       record.cells.end());
  }
  return table;
}

bool
IsMissing(const std::string & cell)
{
  constexpr std::array<std::string_view, 7> Spellings{ "", "nan", "NaN", "NAN", "-nan", "NA", "#N/A" };
  return std::find(Spellings.begin(), Spellings.end(), cell) != Spellings.end();
}

std::runtime_error
Failure(const Record & record, const std::string & cause)
{
  return std::runtime_error("line " + std::to_string(record.line) + ": " + cause);
}

double
NumberIn(const Record & record, std::size_t column, const std::string & name, std::optional<char> mark)
{
  const std::string           cell = column < record.cells.size() ? record.cells[column] : "";
  const std::optional<double> number = ParseNumber(cell, mark.value_or('.'));
  if (!number || (!mark && number != ParseNumber(cell, ',')))
  {
    throw Failure(record,
                  "its " + name + ", '" + (cell.size() > 200 ? "..." : cell) +
                    (number ? "', could have a decimal mark or thousands; save the table with more decimals"
                            : "', is not a finite number"));
  }
  return *number;
}

void
RequireNoMoreCells(const Record & record, std::size_t count)
{
  if (!IsBlank({ 0,
                 { record.cells.begin() + static_cast<std::ptrdiff_t>(std::min(count, record.cells.size())),
                   record.cells.end() } }))
  {
    throw Failure(record, "it has more cells than the header");
  }
}
} // namespace

std::vector<Column>
ReadAllColumns(const std::string & path)
{
  Table                 table = SplitWithoutNames(ReadText(path));
  std::vector<Record> & records = table.records;
  const auto            holdsNumbers = [](const Record & record) {
    return !IsBlank(record) && std::all_of(record.cells.begin(), record.cells.end(), [](const std::string & cell) {
      return IsMissing(cell) || ParseNumber(cell, '.') || ParseNumber(cell, ',');
    });
  };
  const auto isText = [&](const Record & record) { return !IsBlank(record) && !holdsNumbers(record); };
  auto       first = std::find_if(records.begin(), records.end(), holdsNumbers);
  if (first == records.end())
  {
    throw std::runtime_error("no line of it has only numbers in its columns");
  }
  const std::size_t count = first->cells.size();
  // Blank rows after the header are missing samples.
  first = std::find_if(std::make_reverse_iterator(first), records.rend(), isText).base();
  Cells names = first != records.begin() ? std::prev(first)->cells : Cells();
  // pandas names its columns by their numbers, beside an unnamed index.
  if (names.empty() && count > 1 && first->cells[0].empty() && first->cells[1] == "0")
  {
    names = first++->cells;
  }
  records.erase(records.begin(), first);
  records.erase(std::find_if_not(records.rbegin(), records.rend(), IsBlank).base(), records.end());
  if (records.empty())
  {
    throw std::runtime_error("it has no numbers below its header");
  }
  const bool                isRow = records.size() == 1 && names.empty();
  const std::optional<char> mark = FindDecimalMark(table);
  std::vector<Column>       columns(isRow ? 1 : count);
  for (const Record & record : records)
  {
    RequireNoMoreCells(record, count);
    for (std::size_t column = 0; column < count; ++column)
    {
      const bool isMissing = column < record.cells.size() ? IsMissing(record.cells[column]) : table.delimiter == '\t';
      columns[isRow ? 0 : column].values.push_back(
        isMissing ? NAN : NumberIn(record, column, "cell " + std::to_string(column + 1), mark));
    }
  }
  for (std::size_t column = 0; column < count && names.size() == count; ++column)
  {
    columns[column].name = names[column];
  }
  return columns;
}

Spreadsheet::Spreadsheet(const std::string &              path,
                         const std::vector<std::string> & required,
                         const std::vector<std::string> & optional)
{
  const Table               table = FindTable(ReadText(path), required);
  const std::optional<char> mark = FindDecimalMark(table);
  const Record &            header = table.records.front();
  std::vector<std::string>  names = required;
  names.insert(names.end(), optional.begin(), optional.end());
  std::vector<std::optional<std::size_t>> columns(names.size());
  std::transform(
    names.begin(), names.end(), columns.begin(), [&](const std::string & name) { return FindColumn(header, name); });

  for (auto record = table.records.begin() + 1; record != table.records.end(); ++record)
  {
    RequireNoMoreCells(*record, header.cells.size());
    Row & row = rows.emplace_back(Row{ record->line, std::vector<double>(names.size()) });
    for (std::size_t name = 0; name < names.size(); ++name)
    {
      row.numbers[name] = columns[name] ? NumberIn(*record, *columns[name], names[name], mark) : 0;
    }
  }
}
} // namespace dicodile::io

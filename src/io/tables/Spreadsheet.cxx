#include "io/tables/Spreadsheet.h"

#include "io/tables/Numbers.h"

#include <algorithm>
#include <cctype>
#include <stdexcept>

namespace dicodile::io
{
namespace
{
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
} // namespace dicodile::io

#include "io/tables/SignalDialect.h"

#include "io/tables/Numbers.h"

#include <algorithm>
#include <array>

namespace dicodile::io
{
namespace
{
/** By the delimiter that its last line has. Blanks at the text's end do not count. */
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

/** What the lines show of being one column with decimal commas, and not two of whole numbers. */
struct CommaEvidence
{
  CommaEvidence(const TextFile & file, const Dialect & whole)
  {
    bool hasNumbers = false;
    for (CellReader cells(file, whole); isPossible && cells.NextRow();)
    {
      std::string line;
      cells.NextCell(line);
      const std::size_t comma = line.find(',');
      if (line.find_first_of(". ") == std::string::npos && ParseNumber(line, ','))
      {
        hasNumbers = true;
        // No whole number is written as 05 or -0, and a row of two columns has its delimiter.
        isProven = isProven || comma == std::string::npos || line.rfind("-0,", 0) == 0 ||
                   (line[comma + 1] == '0' && comma + 2 < line.size());
      }
      else if (hasNumbers)
      {
        isPossible = comma == std::string::npos;
      }
      else
      {
        hasOneName = comma == std::string::npos && line.rfind('#', 0) != 0;
        hasSeveralNames = comma != std::string::npos;
      }
    }
    isPossible = isPossible && hasNumbers && !hasSeveralNames;
  }

  bool isPossible = true;
  bool isProven = false;
  bool hasOneName = false;
  bool hasSeveralNames = false;
};

/** Whether the first lines have at most one comma each. Only then is a whole line short enough to be one cell. */
bool
HasFewCommas(const TextFile & file)
{
  std::string start;
  TextFile::Reader(file).Next(start);
  const auto commas = std::count(start.begin(), start.end(), ',');
  return commas > 1 && commas <= std::count(start.begin(), start.end(), '\n') + 1;
}
} // namespace

Dialect
DialectOfSignal(const TextFile & file, std::vector<std::string> & notes)
{
  const Dialect dialect = DialectOfLastLine(file);
  if (dialect.delimiter != ',' || !HasFewCommas(file))
  {
    return dialect;
  }
  const Dialect       whole{ ';', false, false, dialect.length };
  const CommaEvidence evidence(file, whole);
  const std::string   doubt = "its commas could be decimal marks in one column, or part two columns";
  if (!evidence.isPossible)
  {
    return dialect;
  }
  if (evidence.isProven)
  {
    return whole;
  }
  if (evidence.hasOneName)
  {
    throw std::runtime_error(doubt + "; save it with decimal points, or name both columns");
  }
  notes.push_back(doubt + ", and are taken to part them");
  return dialect;
}
} // namespace dicodile::io

#include "cli/Spelling.h"

#include <algorithm>
#include <numeric>

namespace dicodile::cli
{
namespace
{
/** Levenshtein's distance, with an edit counting ten and a letter missing at the end one: people abbreviate. */
std::size_t
Distance(const std::string & word, const std::string & name)
{
  std::vector<std::size_t> row(name.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : word)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at < row.size(); ++at)
    {
      const std::size_t best = std::min({ row[at] + 1, row[at - 1] + 1, diagonal + (letter == name[at - 1] ? 0 : 1) });
      diagonal = row[at];
      row[at] = best;
    }
  }
  std::size_t least = 10 * row.back();
  for (std::size_t at = 0; at < row.size(); ++at)
  {
    least = std::min(least, 10 * row[at] + name.size() - at);
  }
  return least;
}
} // namespace

std::string
Nearest(const std::string & word, const std::vector<std::string> & names)
{
  return *std::min_element(names.begin(), names.end(), [&](const std::string & a, const std::string & b) {
    return Distance(word, a) < Distance(word, b);
  });
}
} // namespace dicodile::cli

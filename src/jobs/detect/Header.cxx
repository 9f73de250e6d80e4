#include "jobs/detect/Header.h"

#include <sstream>

namespace dicodile::detection
{
namespace
{
/** What follows the equals sign of a keyword's card, with `replaced` turned into `by`. */
std::istringstream
ValueOf(const std::vector<std::string> & cards, const std::string & start, const std::string & replaced, char by)
{
  const auto card =
    std::find_if(cards.begin(), cards.end(), [&](const std::string & own) { return own.rfind(start, 0) == 0; });
  std::string text = card == cards.end() ? "" : card->substr(start.size());
  std::replace_if(
    text.begin(), text.end(), [&](char letter) { return replaced.find(letter) != std::string::npos; }, by);
  std::istringstream value(text);
  value.imbue(std::locale::classic());
  return value;
}
} // namespace

Header::Header(const Problem & problem)
  : dataSection{ {}, problem.inputs.at(0).pixels.size }
{
  if (double level = 0; ValueOf(problem.fitsCards, "SATURATE=", "D", 'E') >> level)
  {
    saturation = level;
  }
  // It reads '[x1:x2,y1:y2]', counts from 1, includes both ends, and may run backwards.
  std::istringstream numbers = ValueOf(problem.fitsCards, "DATASEC =", "'[]:,", ' ');
  Box                section = dataSection;
  for (int axis = 0, first = 0, last = 0; axis < 2; ++axis)
  {
    int        side = 0;
    const bool isCut = ValueOf(problem.fitsCards, "NAXIS" + std::to_string(axis + 1) + "  =", "", ' ') >> side &&
                       side != dataSection.upper[axis];
    if (isCut || !(numbers >> first >> last) || std::min(first, last) < 1)
    {
      return;
    }
    section.lower[axis] = std::min(first, last) - 1;
    section.upper[axis] = std::max(first, last);
  }
  if (dataSection.Intersection(section).Size() == section.Size())
  {
    dataSection = section;
  }
}
} // namespace dicodile::detection

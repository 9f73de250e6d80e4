#include "jobs/detect/Header.h"

#include "problem/FitsCards.h"

#include <sstream>

namespace dicodile::detection
{
Header::Header(const Problem & problem)
  : saturation(NumberInCards(problem.fitsCards, "SATURATE").value_or(NAN))
  , dataSection{ {}, problem.inputs.at(0).pixels.size }
{
  // It reads '[x1:x2,y1:y2]', counts from 1, includes both ends, and may run backwards.
  std::string text = TextInCards(problem.fitsCards, "DATASEC");
  std::replace_if(
    text.begin(),
    text.end(),
    [](char letter) { return std::string_view("[]:,").find(letter) != std::string::npos; },
    ' ');
  std::istringstream numbers(text);
  Box                section = dataSection;
  for (int axis = 0, first = 0, last = 0; axis < 2; ++axis)
  {
    const std::optional<double> side = NumberInCards(problem.fitsCards, "NAXIS" + std::to_string(axis + 1));
    const bool                  isCut = side && *side != dataSection.upper[axis];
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

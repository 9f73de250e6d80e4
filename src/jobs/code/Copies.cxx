#include "jobs/code/Copies.h"

#include "geometry/Grid.h"
#include "kernels/Loops.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
/** The correlation at which the benchmark of discovery takes an atom for a pattern. */
constexpr double SameShape = 0.95;
/** Around the shift that lines up two atoms' centres, for 1, 2 and 3 axes: about 25 shifts each. Trying all of them
 * would take as long as an iteration. */
constexpr std::array<int, MaximumAxes + 1> SearchRadius{ 0, 12, 2, 1 };

struct Landmarks
{
  /** Weighted by the square of each pixel's energy, so that a floor of noise does not draw it to the middle. */
  std::array<double, MaximumAxes> centre{};
  Index                           peak{};
  double                          norm = 0;
};

Landmarks
LandmarksOf(const Dictionary & dictionary, int atom)
{
  const Box whole{ {}, dictionary.atomSize };
  Landmarks found;
  double    weights = 0;
  double    highest = 0;
  ForEachIndex(whole, [&](const Index & at) {
    const double energy =
      loops::SumOfSquares(dictionary.Atom(atom) + whole.Offset(at) * dictionary.channels, dictionary.channels);
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      found.centre[axis] += energy * energy * at[axis];
    }
    weights += energy * energy;
    found.norm += energy;
    if (energy > highest)
    {
      highest = energy;
      found.peak = at;
    }
  });
  for (double & place : found.centre)
  {
    place /= weights > 0 ? weights : 1;
  }
  found.norm = std::sqrt(found.norm);
  return found;
}

/** The sum of first(x) second(x + shift). */
double
Overlap(const Dictionary & dictionary, int first, int second, const Index & shift)
{
  const Box whole{ {}, dictionary.atomSize };
  const Box common = whole.Intersection({ Subtract({}, shift), Subtract(whole.upper, shift) });
  double    sum = 0;
  ForEachRow(common, [&](const Index & row) {
    const float * values = dictionary.Atom(first) + whole.Offset(row) * dictionary.channels;
    const float * others = dictionary.Atom(second) + whole.Offset(Add(row, shift)) * dictionary.channels;
    sum += std::transform_reduce(values, values + std::int64_t{ common.Size()[0] } * dictionary.channels, others, 0.0F);
  });
  return sum;
}
} // namespace

int
CountCopies(const Dictionary & dictionary, const std::vector<int> & atoms)
{
  const Index & size = dictionary.atomSize;
  const int     radius = SearchRadius[std::count_if(size.begin(), size.end(), [](int side) { return side > 1; })];
  const Index   reach = PerAxis([&](int axis) { return std::min(radius, size[axis] - 1); });
  std::vector<Landmarks> marks;
  int                    copies = 0;
  for (const int atom : atoms)
  {
    const Landmarks own = LandmarksOf(dictionary, atom);
    bool            isCopy = false;
    for (std::size_t earlier = 0; earlier < marks.size() && !isCopy; ++earlier)
    {
      const Landmarks & other = marks[earlier];
      const auto        attempt = [&](const Index & shift) {
        isCopy =
          isCopy || std::abs(Overlap(dictionary, atom, atoms[earlier], shift)) > SameShape * own.norm * other.norm;
      };
      attempt(Subtract(other.peak, own.peak));
      const Index aligned =
        PerAxis([&](int axis) { return static_cast<int>(std::lround(other.centre[axis] - own.centre[axis])); });
      ForEachIndex(Around(aligned, reach), attempt);
    }
    copies += isCopy ? 1 : 0;
    marks.push_back(own);
  }
  return copies;
}
} // namespace dicodile

#include "image/Windows.h"

#include "image/NoiseConstants.h"

#include <cmath>

namespace dicodile
{
std::vector<Box>
SpreadWindows(const Box & box, std::int64_t mostPixels)
{
  if (box.Count() <= mostPixels)
  {
    return { box };
  }
  int side = WindowSide.For(box.Size());
  while (side > 2 && Grid(box, { side, side, side }).Block(0).Count() > mostPixels)
  {
    side = side * 3 / 4;
  }
  const Grid        grid = EvenGrid(box, { side, side, side });
  const std::size_t count = std::max<std::int64_t>(1, mostPixels / std::max<std::int64_t>(grid.Block(0).Count(), 1));
  std::vector<Box>  windows;
  for (std::size_t number = 0; number < count; ++number)
  {
    // Steps of the golden ratio within each run of the grid keep the windows out of one column.
    const double      within = std::fmod(0.5 + GoldenStep * static_cast<double>(number), 1);
    const std::size_t first = number * grid.Count() / count;
    const std::size_t run = (number + 1) * grid.Count() / count - first;
    windows.push_back(grid.Block(first + static_cast<std::size_t>(within * static_cast<double>(run))));
  }
  return windows;
}

std::vector<Image>
Joined(std::vector<Image> windows)
{
  Box          hull;
  std::int64_t count = 0;
  for (const Image & window : windows)
  {
    hull = Hull(hull, window.box);
    count += window.box.Count();
  }
  const auto overlapsFirst = [&](const Image & window) { return window.box.Overlaps(windows.front().box); };
  if (count != hull.Count() || std::any_of(windows.begin() + 1, windows.end(), overlapsFirst))
  {
    return windows;
  }
  Image whole(hull, windows.front().channels, NAN);
  for (const Image & window : windows)
  {
    CopyBox(window.values.data(), window.box, whole.values.data(), hull, window.box, whole.channels);
  }
  return { whole };
}
} // namespace dicodile

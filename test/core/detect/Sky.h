#ifndef dicodile_test_Sky_h
#define dicodile_test_Sky_h

#include "dicodile/Detection.h"
#include "image/Image.h"

#include <cmath>
#include <random>

/** Images of Gaussian stars, by closed forms. */
namespace dicodile::sky_test
{
using Point = Placement::Point;

constexpr double Sigma = 1.5;
constexpr double Pi = 3.141592653589793;

/** A Gaussian of sum 1 on an image's long axes. */
inline double
Gaussian(const Index & size, const Index & at, const Point & centre, double sigma = Sigma)
{
  const double distance = std::hypot(at[0] - centre[0], at[1] - centre[1], at[2] - centre[2]);
  return std::exp(-0.5 * std::pow(distance / sigma, 2)) / std::pow(std::sqrt(2 * Pi) * sigma, CountLongAxes(size));
}

inline Point
MiddleOf(const Index & size)
{
  return { (size[0] - 1) / 2.0, (size[1] - 1) / 2.0, (size[2] - 1) / 2.0 };
}

/** A star whose `stretch` multiplies its width. */
inline Source
Star(const Point & centre, double value, double stretch = 1)
{
  return { 0, centre, value, stretch };
}

inline Image
Draw(const Index & size, const std::vector<Source> & stars, double noise = 0, unsigned seed = 1)
{
  Image                      image({ {}, size }, 1);
  std::mt19937               random(seed);
  std::normal_distribution<> normal;
  std::generate(image.values.begin(), image.values.end(), [&] { return noise * normal(random); });
  for (const Source & star : stars)
  {
    const Index nearest = PerAxis([&](int axis) { return static_cast<int>(star.centre[axis]); });
    ForEachIndex(Around(nearest, { 24, 24, 24 }).Intersection(image.box), [&](const Index & at) {
      image.values[image.box.Offset(at)] += star.value * Gaussian(size, at, star.centre, Sigma * star.stretch);
    });
  }
  return image;
}

inline Image
Psf(const Index & size, int oversampling = 1)
{
  return Draw(size, { Star(MiddleOf(size), 1, oversampling) });
}

/** One star near the middle of each cell of 16 pixels. */
inline std::vector<Source>
StarsOnAGrid(const Index & size, double value)
{
  std::mt19937                     random(2);
  std::uniform_real_distribution<> jitter(-2, 2);
  const Grid                       cells({ {}, size }, { 16, 16, 16 });
  std::vector<Source>              stars(cells.Count(), Star({}, value));
  for (std::size_t cell = 0; cell < cells.Count(); ++cell)
  {
    for (int axis = 0; axis < CountLongAxes(size); ++axis)
    {
      stars[cell].centre[axis] = cells.Block(cell).lower[axis] + 8 + jitter(random);
    }
  }
  return stars;
}
} // namespace dicodile::sky_test

#endif

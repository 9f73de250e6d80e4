#ifndef dicodile_test_Pictures_h
#define dicodile_test_Pictures_h

#include "image/Image.h"

#include <cmath>
#include <random>

namespace dicodile
{
/** The image of one channel whose value at each index is `valueAt(index)`. */
template <typename TFunction>
Image
Drawn(const Index & size, const TFunction & valueAt)
{
  Image image({ {}, size }, 1);
  ForEachIndex(image.box,
               [&](const Index & at) { image.values[image.box.Offset(at)] = static_cast<float>(valueAt(at)); });
  return image;
}

inline float &
At(Image & image, const Index & at, int channel = 0)
{
  return image.values[image.box.Offset(at) * image.channels + channel];
}

inline Image
WithNoise(Image image, double sigma, unsigned seed = 1)
{
  std::mt19937                     random(seed);
  std::normal_distribution<double> normal;
  for (float & value : image.values)
  {
    value += static_cast<float>(sigma * normal(random));
  }
  return image;
}

inline Image
WithHole(Image image, const Box & hole)
{
  ForEachIndex(hole, [&](const Index & at) { At(image, at) = NAN; });
  return image;
}

inline Image
WithRicianNoise(const Image & image, double sigma)
{
  return WithNoise(image, sigma)
    .With(WithNoise(Image(image.box, image.channels), sigma, 2),
          [](float real, float imaginary) { return std::hypot(real, imaginary); });
}

/** Photons with these means. */
inline Image
CountsOf(Image means, unsigned seed = 1)
{
  std::mt19937 random(seed);
  for (float & value : means.values)
  {
    value = static_cast<float>(std::poisson_distribution<int>(value)(random));
  }
  return means;
}

/** Squares of 0 and 10 that are 11 pixels wide. */
inline Image
Chessboard(const Index & size)
{
  return Drawn(size, [](const Index & at) { return (at[0] / 11 + at[1] / 11 + at[2] / 11) % 2 * 10; });
}

inline Image
Star(const Index & size, const Index & centre, double peak, double sigma = 1.5)
{
  return Drawn(size, [&](const Index & at) {
    const Index away = Subtract(at, centre);
    return peak * std::exp(-(away[0] * away[0] + away[1] * away[1] + away[2] * away[2]) / (2 * sigma * sigma));
  });
}

inline double
MeanOf(const Image & image)
{
  return std::accumulate(image.values.begin(), image.values.end(), 0.0) / static_cast<double>(image.values.size());
}

inline double
RootMeanSquare(const Image & image)
{
  return std::sqrt(MeanOf(image * image));
}
} // namespace dicodile

#endif

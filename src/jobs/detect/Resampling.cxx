#include "jobs/detect/Resampling.h"

#include "image/Blur.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
Resampler::Resampler(int                                   inputs,
                     int                                   outputs,
                     double                                start,
                     double                                step,
                     double                                radius,
                     const std::function<double(double)> & kernel)
  : m_Inputs(inputs)
  , m_Width(std::min(m_Inputs, static_cast<int>(2 * radius + 1)))
{
  for (int output = 0; output < outputs; ++output)
  {
    const double place = start + output * step;
    m_Firsts.push_back(std::clamp(static_cast<int>(std::ceil(place - radius)), 0, m_Inputs - m_Width));
    for (int input = m_Firsts.back(); input < m_Firsts.back() + m_Width; ++input)
    {
      m_Weights.push_back(std::abs(input - place) <= radius ? static_cast<float>(kernel(input - place)) : 0);
    }
  }
}

Image
Resampler::Apply(const Image & from, int axis, bool transposed) const
{
  const auto  outputs = static_cast<int>(m_Firsts.size());
  Index       size = from.box.Size();
  std::size_t inner = from.channels;
  for (int below = 0; below < axis; ++below)
  {
    inner *= size[below];
  }
  size[axis] = transposed ? m_Inputs : outputs;
  Image to({ {}, size }, from.channels);
  for (std::size_t line = 0; line * inner * size[axis] < to.values.size(); ++line)
  {
    for (int output = 0; output < outputs; ++output)
    {
      for (int tap = 0; tap < m_Width; ++tap)
      {
        const std::size_t input = (line * m_Inputs + m_Firsts[output] + tap) * inner;
        const std::size_t result = (line * outputs + output) * inner;
        const float *     source = &from.values[transposed ? result : input];
        float *           target = &to.values[transposed ? input : result];
        const float       weight = m_Weights[output * m_Width + tap];
        for (std::size_t at = 0; at < inner; ++at)
        {
          target[at] += weight * source[at];
        }
      }
    }
  }
  return to;
}

Image
BlurredWithinZeros(const Image & image, const Lengths & sigmas)
{
  // The blur reaches 4 sigma and mirrors what it is given, which doubles this margin.
  const Index margin =
    PerAxis([&](int axis) { return image.box.Size()[axis] > 1 ? static_cast<int>(std::ceil(2 * sigmas[axis])) : 0; });
  Image padded(Near(image.box, margin), image.channels);
  CopyBox(image.values.data(), image.box, padded.values.data(), padded.box, image.box, image.channels);
  Blur(padded.box.Size(), padded.channels, sigmas, padded.values);
  return padded.Over(image.box);
}

double
Lanczos(double distance)
{
  const double angle = Pi * distance;
  return angle == 0
           ? 1
           : spline::LanczosRadius * std::sin(angle) * std::sin(angle / spline::LanczosRadius) / (angle * angle);
}
} // namespace dicodile::detection

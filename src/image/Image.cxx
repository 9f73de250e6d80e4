#include "image/Image.h"

#include <cmath>

namespace dicodile
{
Image
Image::Over(const Box & other) const
{
  if (values.empty())
  {
    return {};
  }
  Image      result(other, channels);
  const auto inside = [&](const Index & at, int axis) {
    return box.lower[axis] + static_cast<int>(Mirrored(at[axis] - box.lower[axis], box.Size()[axis]));
  };
  float * to = result.values.data();
  ForEachRow(other, [&](Index at) {
    const float * row = &values[box.Offset({ box.lower[0], inside(at, 1), inside(at, 2) }) * channels];
    for (; at[0] < other.upper[0]; ++at[0])
    {
      to = std::copy_n(row + std::int64_t{ inside(at, 0) - box.lower[0] } * channels, channels, to);
    }
  });
  return result;
}

Image
Image::Blurred(const Lengths & sigmas) const
{
  Image result = *this;
  Blur(box.Size(), channels, sigmas, result.values);
  return result;
}

Image
Image::Channel(int channel) const
{
  if (values.empty())
  {
    return {};
  }
  Image result(box, 1);
  for (std::size_t at = 0; at < result.values.size(); ++at)
  {
    result.values[at] = values[at * channels + channel];
  }
  return result;
}

void
Image::SetChannel(int channel, const Image & from)
{
  for (std::size_t at = 0; at < from.values.size(); ++at)
  {
    values[at * channels + channel] = from.values[at];
  }
}

bool
Image::HasNaN() const
{
  return std::any_of(values.begin(), values.end(), [](float value) { return std::isnan(value); });
}

Image
KnownOr(const Image & pixels, const Image & fallback)
{
  return pixels.With(fallback, [](float value, float otherwise) { return std::isnan(value) ? otherwise : value; });
}

Image
LocalMeans(const Image & pixels, const Lengths & sigmas)
{
  if (!pixels.HasNaN())
  {
    return pixels.Blurred(sigmas);
  }
  const Image known = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0.0F : 1.0F; });
  return KnownOr(pixels, known).Blurred(sigmas) / known.Blurred(sigmas);
}

std::vector<float>
KnownValues(const std::vector<Image> & images)
{
  std::vector<float> known;
  for (const Image & image : images)
  {
    std::copy_if(image.values.begin(), image.values.end(), std::back_inserter(known), [](float value) {
      return !std::isnan(value);
    });
  }
  return known;
}

std::vector<Image>
ChannelOfEach(const std::vector<Image> & images, int channel)
{
  std::vector<Image> channels(images.size());
  std::transform(
    images.begin(), images.end(), channels.begin(), [&](const Image & image) { return image.Channel(channel); });
  return channels;
}

std::vector<Image>
PixelsOfEach(const std::vector<WeightedImage> & images)
{
  std::vector<Image> pixels(images.size());
  std::transform(images.begin(), images.end(), pixels.begin(), std::mem_fn(&WeightedImage::pixels));
  return pixels;
}
} // namespace dicodile

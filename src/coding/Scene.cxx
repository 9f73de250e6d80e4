#include "coding/Scene.h"

#include "geometry/Grid.h"
#include "kernels/Loops.h"

#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

namespace dicodile
{
namespace
{
std::string
Describe(const Index & size, int axes)
{
  std::string text = std::to_string(size[0]);
  for (int axis = 1; axis < axes; ++axis)
  {
    text += "x" + std::to_string(size[axis]);
  }
  return text;
}

void
CheckImage(const ImageView & image, const Index & atomSize, int channels, const std::string & name)
{
  if ((image.pixels == nullptr && !(image.held && image.held->Empty())) || Box{ {}, image.size }.Empty() ||
      image.channels < 1)
  {
    throw std::invalid_argument(name + " is empty");
  }
  if (!std::isfinite(image.unit) || image.unit <= 0)
  {
    throw std::invalid_argument(name + " needs a finite, positive unit");
  }
  if (image.channels != channels)
  {
    throw std::invalid_argument(name + " has " + std::to_string(image.channels) + " channels, but the atoms have " +
                                std::to_string(channels));
  }
  if (!Box{ {}, image.size }.Contains(Subtract(atomSize, Ones)))
  {
    int axes = MaximumAxes;
    while (image.size[axes - 1] == 1 && atomSize[axes - 1] == 1)
    {
      --axes;
    }
    throw std::invalid_argument("the atom (" + Describe(atomSize, axes) + ") is larger than " + name + " (" +
                                Describe(image.size, axes) + ")");
  }
}

std::vector<Index>
CheckedSizes(const std::vector<ImageView> & images, const Index & atomSize, int channels)
{
  std::vector<Index> sizes;
  for (const ImageView & image : images)
  {
    CheckImage(image, atomSize, channels, images.size() == 1 ? "the image" : "image " + std::to_string(sizes.size()));
    sizes.push_back(image.size);
  }
  return sizes;
}

const float *
PixelAt(const Scene::Frame & frame, const Index & at)
{
  return frame.image.pixels + frame.stored.Offset(at) * frame.image.channels;
}
} // namespace

Scene::Scene(const std::vector<ImageView> & images, const Index & atomSize, int channels)
  : m_Canvas(CheckedSizes(images, atomSize, channels), atomSize)
  , m_Channels(channels)
{
  for (const ImageView & image : images)
  {
    const Box & extent = m_Canvas.extents[m_Frames.size()];
    const Box   held = image.held.value_or(Box{ {}, image.size });
    m_Frames.push_back({ image,
                         { Add(held.lower, extent.lower), Add(held.upper, extent.lower) },
                         extent,
                         extent.Grown({}, Subtract(Ones, atomSize)),
                         extent.upper[m_Canvas.stackAxis] });
  }
}

void
Scene::Calibrate(Exchange & exchange, const Box & ownPositions)
{
  struct
  {
    double value = 0;
    double unit = 0;
    double missing = 0;
  } largest;
  for (const Frame & frame : m_Frames)
  {
    const Box box = PixelsCountedFor(frame, ownPositions.Intersection(frame.positions));
    ForEachRow(box, [&](const Index & row) {
      const loops::Range range =
        loops::FindRange(PixelAt(frame, row), static_cast<std::size_t>(box.Size()[0]) * m_Channels);
      largest.value = std::max(largest.value, range.largest * frame.image.unit);
      largest.unit = std::max(largest.unit, range.largest > 0 ? frame.image.unit : 0.0);
      largest.missing = range.hasNaN ? 1 : largest.missing;
    });
  }
  largest = exchange.Largest(largest);
  if (std::isinf(largest.value))
  {
    throw std::invalid_argument("the image has infinite pixels");
  }
  // The second term keeps the factor for denormal pixels within the range of float.
  if (largest.value > 0)
  {
    m_Scale = std::ldexp(1.0, -std::max({ std::ilogb(largest.value), std::ilogb(largest.unit) - 120, -1000 }));
  }
  m_HasMissingPixels = largest.missing > 0;
}

Scene
Scene::Cropped(const std::vector<Box> & extents) const
{
  Scene cropped = *this;
  cropped.m_Frames.clear();
  for (const Box & extent : extents)
  {
    Frame & frame = cropped.m_Frames.emplace_back(m_Frames[FrameAt(extent.lower)]);
    frame.extent = extent;
    frame.positions = extent.Grown({}, Subtract(Ones, AtomSize()));
  }
  return cropped;
}

std::size_t
Scene::FrameAt(const Index & corner) const
{
  // Frames are in the order of the stack, and only cropped ones can lie side by side in it.
  const auto first = std::partition_point(m_Frames.begin(), m_Frames.end(), [&](const Frame & frame) {
    return frame.imageEnd <= corner[m_Canvas.stackAxis];
  });
  return std::find_if(first, m_Frames.end(), [&](const Frame & frame) { return frame.extent.Contains(corner); }) -
         m_Frames.begin();
}

Box
Scene::PixelsCountedFor(const Frame & frame, const Box & positions) const
{
  if (positions.Empty())
  {
    return {};
  }
  return positions.Grown({}, PerAxis([&](int axis) {
                           return positions.upper[axis] == frame.positions.upper[axis] ? AtomSize()[axis] - 1 : 0;
                         }));
}

void
Scene::Read(const Frame & frame, const Box & box, float * pixels) const
{
  const auto factor =
    static_cast<float>(std::min<double>(m_Scale * frame.image.unit, std::numeric_limits<float>::max()));
  const std::size_t length = static_cast<std::size_t>(box.Size()[0]) * m_Channels;
  ForEachRow(box, [&](const Index & row) {
    loops::CopyScaled(pixels, factor, PixelAt(frame, row), length);
    pixels += length;
  });
}
} // namespace dicodile

#include "coding/Scene.h"

#include "geometry/Grid.h"
#include "kernels/Patch.h"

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
  if ((image.pixels == nullptr && !image.fetch && !(image.held && image.held->Empty())) ||
      Box{ {}, image.size }.Empty() || image.channels < 1)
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

float
FactorFor(const Scene::Frame & frame, double scale)
{
  return static_cast<float>(std::min<double>(scale * frame.image.unit, std::numeric_limits<float>::max()));
}
} // namespace

Scene::Scene(const std::vector<ImageView> & images, const Index & atomSize, int channels, bool overhang)
  : m_Canvas(CheckedSizes(images, atomSize, channels), atomSize, overhang)
  , m_Channels(channels)
{
  for (const ImageView & image : images)
  {
    const Box & extent = m_Canvas.extents[m_Frames.size()];
    const Box   held = image.held.value_or(Box{ {}, image.size });
    m_Frames.push_back({ image,
                         { Add(held.lower, extent.lower), Add(held.upper, extent.lower) },
                         extent,
                         m_Canvas.PositionsOn(extent),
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
    double precision = 0;
    double hasPrecisions = 0;
  } largest;
  struct
  {
    double all = 0;
    double missing = 0;
  } count;
  for (const Frame & whole : m_Frames)
  {
    ForEachLine(whole, PixelsCountedFor(whole, ownPositions.Intersection(whole.positions)), [&](const Box & line) {
      const Frame &      frame = Hold(whole, line);
      const Index &      row = line.lower;
      const std::size_t  length = static_cast<std::size_t>(line.Size()[0]) * m_Channels;
      const loops::Range range = loops::FindRange(PixelAt(frame, row), length);
      const float *      precisions = frame.image.precisions;
      if (precisions != nullptr)
      {
        largest.hasPrecisions = 1;
      }
      largest.precision = std::max(
        largest.precision,
        precisions == nullptr ? 1
                              : frame.image.precisionUnit *
                                  loops::FindRange(precisions + frame.stored.Offset(row) * m_Channels, length).largest);
      largest.value = std::max(largest.value, range.largest * frame.image.unit);
      largest.unit = std::max(largest.unit, range.largest > 0 ? frame.image.unit : 0.0);
      count.all += static_cast<double>(length);
      count.missing += static_cast<double>(std::count_if(PixelAt(frame, row),
                                                         PixelAt(frame, row) + (range.hasNaN ? length : 0),
                                                         [](float value) { return std::isnan(value); }));
    });
  }
  exchange.Reduce(count, largest);
  if (std::isinf(largest.value))
  {
    throw std::invalid_argument("the image has infinite pixels");
  }
  // The second term keeps the factor for denormal pixels within the range of float.
  if (largest.value > 0)
  {
    m_Scale = std::ldexp(1.0, -std::max({ std::ilogb(largest.value), std::ilogb(largest.unit) - 120, -1000 }));
  }
  m_MissingFraction = count.missing / count.all;
  m_HasPrecisions = largest.hasPrecisions > 0;
  m_PrecisionScale = m_HasPrecisions && largest.precision > 0 ? std::ldexp(0.5, -std::ilogb(largest.precision)) : 1;
}

void
Scene::WeighChannels(const std::vector<double> & precisions)
{
  const double largest = *std::max_element(precisions.begin(), precisions.end());
  m_PrecisionScale = 1 / largest / m_Scale / m_Scale;
  for (const double precision : precisions)
  {
    m_ChannelPrecisions.push_back(static_cast<float>(precision / largest));
  }
}

double
Scene::Project(const std::vector<float> & basis, const Box & ownPositions)
{
  const auto rank = static_cast<int>(basis.size()) / m_Channels;
  double     lost = 0;
  for (Frame & frame : m_Frames)
  {
    const Box positions = ownPositions.Intersection(frame.positions);
    const Box covered = positions.Empty() ? Box{} : positions.Grown({}, Subtract(AtomSize(), Ones));
    const Box counted = PixelsCountedFor(frame, positions);
    float * components = m_Projected.emplace_back(std::make_shared<std::vector<float>>(covered.Count() * rank))->data();
    std::vector<float> rest(m_Channels);
    float *            next = components;
    ForEachIndex(covered, [&](const Index & at) {
      loops::CopyScaled(rest.data(), FactorFor(frame, m_Scale), PixelAt(frame, at), m_Channels);
      loops::SplitOff(rest.data(), m_Channels, basis.data(), rank, next);
      lost += counted.Contains(at) ? loops::SumOfSquares(rest.data(), m_Channels) / 2 : 0;
      next += rank;
    });
    frame.image = { components, frame.image.size, rank, 1 / m_Scale };
    frame.stored = covered;
  }
  m_Channels = rank;
  return lost;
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
  const Index centre = Add(corner, m_Canvas.half);
  // Frames are in the order of the stack, and only cropped ones can lie side by side in it.
  const auto first = std::partition_point(m_Frames.begin(), m_Frames.end(), [&](const Frame & frame) {
    return frame.imageEnd <= centre[m_Canvas.stackAxis];
  });
  return std::find_if(first, m_Frames.end(), [&](const Frame & frame) { return frame.extent.Contains(centre); }) -
         m_Frames.begin();
}

Box
Scene::PixelsCountedFor(const Frame & frame, const Box & positions) const
{
  if (positions.Empty())
  {
    return {};
  }
  return positions
    .Grown({}, PerAxis([&](int axis) {
             return positions.upper[axis] == frame.positions.upper[axis] ? AtomSize()[axis] - 1 : 0;
           }))
    .Intersection(frame.extent);
}

bool
Scene::IsInMemory() const
{
  return std::none_of(m_Frames.begin(), m_Frames.end(), [](const Frame & frame) { return bool{ frame.image.fetch }; });
}

const Scene::Frame &
Scene::Hold(const Frame & frame, const Box & box) const
{
  const Box inside = box.Intersection(frame.extent).Intersection(frame.stored);
  if (!frame.image.fetch || inside.Empty())
  {
    return frame; // NOLINT(bugprone-return-const-ref-from-parameter): frames belong to the scene.
  }
  if (!m_FetchedBox.Encloses(inside))
  {
    const Index origin = Subtract(frame.stored.lower, frame.image.held->lower);
    m_FetchedBox = {};
    m_Fetched.image = {};
    m_Fetched.image = frame.image.fetch({ Subtract(inside.lower, origin), Subtract(inside.upper, origin) });
    m_Fetched.stored = { Add(m_Fetched.image.held->lower, origin), Add(m_Fetched.image.held->upper, origin) };
    m_FetchedBox = inside;
  }
  return m_Fetched;
}

void
Scene::Read(const Frame & whole, const Box & box, float * pixels) const
{
  const Box     inside = box.Intersection(whole.extent);
  const Frame & frame = Hold(whole, inside);
  if (inside.Count() < box.Count())
  {
    std::fill_n(pixels, box.Count() * m_Channels, NAN);
  }
  const float factor = FactorFor(frame, m_Scale);
  if (!inside.Empty())
  {
    loops::CopyScaledRows(pixels + box.Offset(inside.lower) * m_Channels,
                          RowsOf(inside, box, m_Channels),
                          factor,
                          PixelAt(frame, inside.lower),
                          RowsOf(inside, frame.stored, m_Channels));
  }
}

void
Scene::ReadPrecisions(const Frame & whole, const Box & box, float * precisions) const
{
  const Box     inside = box.Intersection(whole.extent);
  const Frame & frame = Hold(whole, inside);
  std::fill_n(precisions, box.Count() * m_Channels, 0.0F);
  const auto factor =
    static_cast<float>(m_ChannelPrecisions.empty() ? std::min(m_PrecisionScale * frame.image.precisionUnit, 1e38) : 1);
  const std::size_t length = static_cast<std::size_t>(inside.Size()[0]) * m_Channels;
  ForEachRow(inside, [&](const Index & row) {
    float *       to = precisions + box.Offset(row) * m_Channels;
    const float * pixels = PixelAt(frame, row);
    if (frame.image.precisions != nullptr)
    {
      loops::CopyScaled(to, factor, frame.image.precisions + frame.stored.Offset(row) * m_Channels, length);
      return;
    }
    std::transform(pixels, pixels + length, to, [&](float pixel) { return std::isnan(pixel) ? 0 : factor; });
    for (std::size_t first = 0; !m_ChannelPrecisions.empty() && first < length; first += m_Channels)
    {
      std::transform(
        m_ChannelPrecisions.begin(), m_ChannelPrecisions.end(), to + first, to + first, std::multiplies<>());
    }
  });
}
} // namespace dicodile

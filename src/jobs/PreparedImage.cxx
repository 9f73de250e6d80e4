#include "jobs/PreparedImage.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Unlike a vector, it is not filled first. */
template <typename TValue>
std::unique_ptr<TValue[]>
Room(const Box & box, int channels)
{
  return std::unique_ptr<TValue[]>(new TValue[box.Count() * channels]);
}

/** Calls `visit(values, count, offset)` on all values of the box: row by row if that is quick, which saves memory. */
template <typename TValue, typename TVisitor>
void
ReadThrough(const Raster & raster, const Box & box, const TVisitor & visit)
{
  Box         starts = box;
  const Index size = raster.inMemory ? Index{ box.Size()[0], 1, 1 } : box.Size();
  starts.upper = raster.inMemory || box.Empty() ? box.upper : Add(box.lower, { 1, 1, 1 });
  const auto values = Room<TValue>({ {}, size }, raster.channels);
  ForEachRow(starts, [&](const Index & start) {
    raster.Read({ start, Add(start, size) }, values.get());
    visit(values.get(), Volume(size) * raster.channels, box.Offset(start) * raster.channels);
  });
}

/** Makes NaN of the values that `hides` says so of. Unless `marks` has the image's channels, all its own must agree. */
template <typename TValue, typename TPredicate>
void
Hide(const Raster & marks, const TPredicate & hides, const Box & box, int channels, TValue * values)
{
  const auto apply = [&](const auto * first, std::int64_t count, std::int64_t /*offset*/) {
    for (const auto * pixel = first; pixel < first + count; pixel += marks.channels)
    {
      const bool hidesAll = std::all_of(pixel, pixel + marks.channels, hides);
      for (int channel = 0; (hidesAll || marks.channels > 1) && channel < channels; ++channel)
      {
        if (hidesAll || (marks.channels == channels && hides(pixel[channel])))
        {
          values[channel] = NAN;
        }
      }
      values += channels;
    }
  };
  if (marks.precise)
  {
    ReadThrough<double>(marks, box, apply);
  }
  else
  {
    ReadThrough<float>(marks, box, apply);
  }
}

/** Fills `floats` with the doubles over a unit, which it returns: a power of two, so that the division is exact. The
 * largest float is near 2 to the power `exponent`. */
double
Narrow(const Raster & doubles, const Box & box, float * floats, int exponent = 0)
{
  double largest = 0;
  ReadThrough<double>(doubles, box, [&](const double * values, std::int64_t count, std::int64_t /*offset*/) {
    std::for_each(values, values + count, [&](double value) {
      if (std::isfinite(value))
      {
        largest = std::max(largest, std::abs(value));
      }
    });
  });
  const double unit = largest > 0 ? std::ldexp(1.0, std::max(std::ilogb(largest) - exponent, -1074)) : 1;
  ReadThrough<double>(doubles, box, [&](const double * values, std::int64_t count, std::int64_t offset) {
    std::transform(values, values + count, floats + offset, [&](double value) { return value / unit; });
  });
  return unit;
}

/** Fills in the inverse variances over a unit, which it returns, with 0 for any that is not positive and finite. */
double
ReadPrecisions(const Raster & variance, const Preparation & how, const Box & box, int channels, float * precisions)
{
  const bool isWeight = how.varianceKind == "weight";
  const bool isError = how.varianceKind == "error";
  const auto invert = [&](const Box & part, auto * values) {
    variance.Read(part, values);
    std::transform(values, values + part.Count() * variance.channels, values, [&](double given) {
      const double precision = isWeight ? given : 1 / (isError ? given * given : std::abs(given));
      const bool   isKept = how.keepsZeroVariance && given == 0 && !isWeight;
      return isKept || (given > 0 && std::isfinite(precision)) ? precision : 0;
    });
  };
  // So that one absurdly small variance does not push the other precisions out of the range of float.
  constexpr int Exponent = 64;
  const double  unit = Narrow(
    { variance.size, variance.channels, true, box, invert, invert, variance.inMemory }, box, precisions, Exponent);
  // Backwards, so that one channel can spread over all in place.
  for (std::int64_t pixel = variance.channels < channels ? box.Count() : 0; pixel-- > 0;)
  {
    std::fill_n(precisions + pixel * channels, channels, float{ precisions[pixel] });
  }
  return unit;
}

/** Whether a mark of a quality image has any of these bits. One that is no 64-bit number has all. */
bool
HasBits(double mark, std::uint64_t bits)
{
  if (!(std::abs(mark) < 0x1p63))
  {
    return true;
  }
  if (bits != ~std::uint64_t{ 0 } && std::abs(mark) > 0x1p53)
  {
    throw std::invalid_argument("bad bits can be chosen only if the quality image uses no more than its lowest 53");
  }
  return (static_cast<std::uint64_t>(static_cast<std::int64_t>(mark)) & bits) != 0;
}
} // namespace

Preparation
PreparationOf(const Problem & problem)
{
  const auto * detection = problem.options.Find<DetectOptions>();
  return { problem.HighPass(),
           problem.options.As<JobOptions>().varianceKind,
           detection != nullptr ? detection->badBits : 0,
           problem.keepsBackground,
           detection != nullptr || problem.GetTask() == Task::Restore,
           problem.GetTask() == Task::Restore };
}

Box
ReadablePart(const Input & input, const Box & wanted)
{
  Box part = wanted.Intersection(input.pixels.held);
  for (const auto * other : { &input.mask, &input.variance, &input.quality, &input.within })
  {
    if (*other)
    {
      part = part.Intersection((*other)->held);
    }
  }
  return part;
}

PreparedImage::PreparedImage(const Input & input, const Box & wanted, const Preparation & how)
  : m_Raster(input.pixels)
  , m_View{ m_Raster.floats, m_Raster.size, m_Raster.channels, 1, m_Raster.held }
{
  const double highPass = how.highPass;
  const bool   unchanged = m_Raster.inMemory && !input.mask && !input.variance && !input.quality && highPass == 0;
  if (IsBorrowed(input, highPass))
  {
    return;
  }
  const int channels = m_Raster.channels;
  const Box held = ReadablePart(input, wanted);
  if (input.variance)
  {
    m_Precisions = Room<float>(held, channels);
    m_View.precisions = m_Precisions.get();
    m_View.precisionUnit = ReadPrecisions(*input.variance, how, held, channels, m_Precisions.get());
  }
  const auto read = [&](const Box & box, auto * values) {
    if (!box.Empty())
    {
      m_Raster.Read(box, values);
    }
    if (input.mask)
    {
      Hide(*input.mask, [](double mark) { return mark == 0 || std::isnan(mark); }, box, channels, values);
    }
    if (input.quality)
    {
      // A float would lose the low bits of a large number.
      Raster quality = *input.quality;
      quality.precise = true;
      const std::uint64_t bits = how.badBits != 0 ? how.badBits : ~std::uint64_t{ 0 };
      Hide(quality, [&](double mark) { return HasBits(mark, bits); }, box, channels, values);
    }
    if (m_Precisions)
    {
      float * const precisions = &m_Precisions[held.Offset(box.lower) * channels];
      for (std::int64_t at = 0; at < box.Count() * channels; ++at)
      {
        if (precisions[at] == 0 || std::isnan(values[at]) || (std::isinf(precisions[at]) && std::isinf(values[at])))
        {
          precisions[at] = 0;
          values[at] = NAN;
        }
      }
    }
  };
  const auto filter = [&](auto & planes) {
    if (highPass != 0)
    {
      planes.background.emplace(held, channels, highPass, planes.values.get());
    }
    if (!how.keepsBackground)
    {
      planes.background.reset();
    }
  };
  m_Floats = Room<float>(held, channels);
  m_View.pixels = m_Floats.get();
  m_View.held = held;
  if (how.KeepsDoublesOf(input))
  {
    auto & planes = m_Planes.emplace<Planes<double>>();
    planes.values = Room<double>(held, channels);
    read(held, planes.values.get());
    filter(planes);
    const auto locate = [&] { return std::pair(planes.values.get(), held); };
    m_View.unit = Narrow(Raster::InMemory(m_Raster.size, channels, locate), held, m_Floats.get());
    return;
  }
  if (m_Raster.precise)
  {
    m_View.unit = Narrow({ m_Raster.size, channels, true, held, read, read, true }, held, m_Floats.get());
  }
  else
  {
    read(held, m_Floats.get());
  }
  if (!unchanged)
  {
    std::get<Planes<float>>(m_Planes).values = std::move(m_Floats);
    filter(std::get<Planes<float>>(m_Planes));
  }
}

void
PreparedImage::Read(const Box & box, double * pixels, double * variances) const
{
  const std::int64_t count = box.Count() * m_View.channels;
  std::fill_n(pixels, count, 0.0);
  SubtractFromPixels(box, pixels);
  if (variances != nullptr)
  {
    CopyBox(m_Precisions.get(), *m_View.held, variances, box, box, m_View.channels);
    std::transform(variances, variances + count, variances, [&](double precision) {
      return precision > 0 ? 1 / (precision * m_View.precisionUnit) : NAN;
    });
  }
}

void
PreparedImage::Finish()
{
  m_Floats.reset();
  m_Precisions.reset();
}

void
PreparedImage::AddUpBackground(const Box & box, std::vector<double> & sumsAndCounts) const
{
  std::visit([&](const auto & planes) { planes.background->AddUp(box, PlanesUnit(), sumsAndCounts); }, m_Planes);
}

void
PreparedImage::FillBackground(const std::vector<double> & sumsAndCounts)
{
  std::visit([&](auto & planes) { planes.background->FillHoles(sumsAndCounts, PlanesUnit()); }, m_Planes);
}

template <typename TValue>
void
PreparedImage::AddBackground(const Box & box, TValue * sum) const
{
  std::visit(
    [&](const auto & planes) {
      if (planes.background)
      {
        planes.background->AddTo(box, sum, PlanesUnit());
      }
    },
    m_Planes);
}

template <typename TValue>
void
PreparedImage::SubtractFromPixels(const Box & box, TValue * sum) const
{
  const auto subtractFrom = [&](const Raster & pixels, double unit) {
    ReadThrough<TValue>(pixels, box, [&](const TValue * values, std::int64_t count, std::int64_t offset) {
      std::transform(values, values + count, sum + offset, sum + offset, [&](double pixel, double fit) {
        return unit * pixel - fit;
      });
    });
  };
  std::visit(
    [&](const auto & planes) {
      const auto locate = [&] { return std::pair(planes.values.get(), *m_View.held); };
      if (planes.values)
      {
        subtractFrom(Raster::InMemory(m_View.size, m_View.channels, locate), PlanesUnit());
      }
      else
      {
        subtractFrom(m_Raster, 1);
      }
    },
    m_Planes);
}

template void
PreparedImage::AddBackground(const Box &, float *) const;
template void
PreparedImage::AddBackground(const Box &, double *) const;
template void
PreparedImage::SubtractFromPixels(const Box &, float *) const;
template void
PreparedImage::SubtractFromPixels(const Box &, double *) const;
} // namespace dicodile

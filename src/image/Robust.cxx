#include "image/Robust.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
/** A size's key is the exponent and the five leading bits of its float, which order as the sizes do. */
constexpr unsigned KeyBits = 13;
constexpr unsigned DroppedBits = 31 - KeyBits;
/** Of one pass, over all groups: half a megabyte, which a reduction copies a few times. */
constexpr std::size_t MostCounts = 1 << 16;

std::uint32_t
KeyOf(float size)
{
  std::uint32_t bits = 0;
  std::memcpy(&bits, &size, sizeof(bits));
  return bits >> DroppedBits;
}

double
LeastSizeOf(std::uint32_t key)
{
  const std::uint32_t bits = key << DroppedBits;
  float               size = 0;
  std::memcpy(&size, &bits, sizeof(size));
  return size;
}

/** The search for one group's median. */
struct Selection
{
  /** The leading bits of its key that are known. */
  std::uint32_t prefix = 0;
  /** How many sizes have that prefix, and how many of them lie below the median. */
  double count = 0;
  double below = NAN;

  /** Appends the next digit, given how many sizes have each. */
  void
  Narrow(const double * counts, unsigned digitBits)
  {
    const std::uint32_t digits = 1U << digitBits;
    if (std::isnan(below))
    {
      below = std::accumulate(counts, counts + digits, 0.0) / 2;
    }
    std::uint32_t digit = 0;
    while (digit + 1 < digits && below > counts[digit])
    {
      below -= counts[digit++];
    }
    prefix = prefix << digitBits | digit;
    count = counts[digit];
  }
};

/** As std::partition, but with no branch on the values: on noise, half of those would be mispredicted. */
template <typename TValue, typename TPredicate>
TValue *
Partition(TValue * first, TValue * last, const TPredicate & goesFirst)
{
  for (TValue * next = first; next != last; ++next)
  {
    const TValue value = *next;
    *next = *first;
    *first = value;
    first += goesFirst(value) ? 1 : 0;
  }
  return first;
}
} // namespace

template <typename TValue>
TValue
Quantile(std::vector<TValue> & values, double fraction)
{
  if (values.empty())
  {
    return 0;
  }
  TValue *       first = values.data();
  TValue *       last = first + values.size();
  TValue * const place = first + std::lround(fraction * static_cast<double>(values.size() - 1));
  // Quickselect narrows the range while it gains, and the library's selection, whose worst case is bounded, ends it.
  constexpr int ShortRange = 8;
  for (int rounds = 2 * std::ilogb(values.size()); rounds > 0 && last - first > ShortRange; --rounds)
  {
    const auto [low, high] = std::minmax(*first, last[-1]);
    const TValue pivot = std::min(high, std::max(low, first[(last - first) / 2]));
    TValue *     middle = Partition(first, last, [&](TValue value) { return value < pivot; });
    if (middle == first)
    {
      // The pivot is the least value, and may have many equals.
      middle = Partition(first, last, [&](TValue value) { return value <= pivot; });
      if (place < middle)
      {
        return pivot;
      }
    }
    if (place < middle)
    {
      last = middle;
    }
    else
    {
      first = middle;
    }
  }
  std::nth_element(first, place, last);
  return *place;
}

template float
Quantile(std::vector<float> &, double);
template double
Quantile(std::vector<double> &, double);

double
RobustScale(std::vector<float> values)
{
  values.erase(std::remove_if(values.begin(), values.end(), [](float value) { return std::isnan(value); }),
               values.end());
  std::transform(values.begin(), values.end(), values.begin(), [](float value) { return std::abs(value); });
  return Quantile(values, 0.5) / NormalMedianSize;
}

double
RobustDeviation(std::vector<float> values)
{
  const float median = Quantile(values, 0.5);
  std::transform(values.begin(), values.end(), values.begin(), [&](float value) { return value - median; });
  return RobustScale(std::move(values));
}

std::vector<double>
MediansOverWorkers(Exchange & exchange, std::size_t groups, const std::function<void(const SizeSink &)> & offer)
{
  const auto             widestDigit = static_cast<unsigned>(std::ilogb(std::max<std::size_t>(MostCounts / groups, 2)));
  std::vector<Selection> selections(groups);
  for (unsigned unknownBits = KeyBits; unknownBits > 0;)
  {
    const unsigned      digitBits = std::min(widestDigit, unknownBits);
    std::vector<double> counts(groups << digitBits);
    unknownBits -= digitBits;
    offer([&](const std::vector<float> & sizes) {
      for (std::size_t first = 0; first < sizes.size(); first += groups)
      {
        for (std::size_t group = 0; group < groups; ++group)
        {
          const std::uint32_t key = KeyOf(sizes[first + group]) >> unknownBits;
          if (!std::isnan(sizes[first + group]) && key >> digitBits == selections[group].prefix)
          {
            ++counts[(group << digitBits) + key % (1U << digitBits)];
          }
        }
      }
    });
    counts = exchange.Sum(std::move(counts));
    for (std::size_t group = 0; group < groups; ++group)
    {
      selections[group].Narrow(&counts[group << digitBits], digitBits);
    }
  }
  std::vector<double> medians;
  medians.reserve(groups);
  for (const auto & [key, count, below] : selections)
  {
    medians.push_back(key == 0 ? 0 : LeastSizeOf(key) + (LeastSizeOf(key + 1) - LeastSizeOf(key)) * below / count);
  }
  return medians;
}
} // namespace dicodile

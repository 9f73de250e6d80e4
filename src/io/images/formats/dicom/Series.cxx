#include "io/images/formats/dicom/Series.h"

#include <numeric>
#include <sstream>

namespace dicodile::io::dicom
{
namespace
{
using Point = Placement::Point;

// Files round their geometry to a few decimals. These tolerances absorb that.
/** Between the pixel steps of slices that stack, relative to a step. */
constexpr double StepTolerance = 4e-3;
/** Between the heights of slices at one position: the smaller of these. */
constexpr double HeightToleranceInMillimetres = 0.02;
constexpr double HeightToleranceInPixels = 0.05;
/** How far the last slice may lie off the first one's normal before the stack counts as tilted. */
constexpr double TiltToleranceInPixels = 0.03;
/** Of the widest gap to the narrowest, above which the user is warned. */
constexpr double UnevenGapRatio = 1.05;

double
Length(const Point & vector)
{
  return std::hypot(vector[0], vector[1], vector[2]);
}

double
Distance(const Point & a, const Point & b)
{
  return Length({ a[0] - b[0], a[1] - b[1], a[2] - b[2] });
}

bool
CanStack(const Slice & a, const Slice & b)
{
  const auto isAlike = [&](int axis) {
    return Distance(a.placement.steps[axis], b.placement.steps[axis]) < StepTolerance * Length(a.placement.steps[axis]);
  };
  return (a.file == b.file || (a.file->series == b.file->series && !a.file->standsAlone && !b.file->standsAlone)) &&
         a.file->Channels() == b.file->Channels() && a.inFrame.Size() == b.inFrame.Size() && isAlike(0) && isAlike(1);
}

/** Along the normal of `first`. Slices without a position follow their numbers. */
double
HeightOf(const Slice & slice, const Slice & first)
{
  const Point & normal = first.placement.steps[2];
  return slice.hasPosition
           ? std::inner_product(normal.begin(), normal.end(), slice.placement.origin.begin(), 0.0) / Length(normal)
           : slice.instanceNumber;
}

/** Runs of slices at one position. */
std::vector<Slices>
SortIntoLevels(Slices slices)
{
  const Slice  first = slices.front();
  const double rounding =
    std::min(HeightToleranceInMillimetres, HeightToleranceInPixels * Length(first.placement.steps[0]));
  std::stable_sort(slices.begin(), slices.end(), [&](const Slice & a, const Slice & b) {
    return HeightOf(a, first) < HeightOf(b, first);
  });
  std::vector<Slices> levels;
  for (const Slice & slice : slices)
  {
    if (levels.empty() || (slice.file->standsAlone && slice.level != levels.back().front().level) ||
        HeightOf(slice, first) - HeightOf(levels.back().front(), first) > rounding)
    {
      levels.emplace_back();
    }
    const auto identity = [](const Slice & any) {
      return std::tie(any.file->instance, any.instanceNumber, any.frame, any.repeat, any.hints);
    };
    const auto isCopy = [&](const Slice & other) { return identity(other) == identity(slice); };
    if (slice.file->instance.empty() || std::none_of(levels.back().begin(), levels.back().end(), isCopy))
    {
      levels.back().push_back(slice);
    }
  }
  return levels;
}

bool
AreEven(const std::vector<Slices> & levels)
{
  return std::all_of(
    levels.begin(), levels.end(), [&](const Slices & level) { return level.size() == levels.front().size(); });
}

/** Sorts the slices at each position by time, then instance number. If the echoes then come in different orders at
 * different positions, the echo goes before the instance number. */
void
SortRepeats(std::vector<Slices> & levels)
{
  const auto sortBy = [&](const auto & key) {
    for (Slices & level : levels)
    {
      std::stable_sort(level.begin(), level.end(), [&](const Slice & a, const Slice & b) { return key(a) < key(b); });
    }
  };
  sortBy([](const Slice & slice) { return std::tie(slice.time, slice.instanceNumber, slice.repeat, slice.hints); });
  const auto isLikeTheFirst = [&](const Slices & level) {
    return std::equal(level.begin(), level.end(), levels.front().begin(), [](const Slice & a, const Slice & b) {
      return a.repeat == b.repeat;
    });
  };
  if (!std::all_of(levels.begin(), levels.end(), isLikeTheFirst))
  {
    sortBy([](const Slice & slice) { return std::tie(slice.repeat, slice.time, slice.instanceNumber, slice.hints); });
  }
}

/** The third step runs from the first slice to the last, which follows a tilted gantry too. */
Placement
PlacementOf(const std::vector<Slices> & levels, std::vector<std::string> & notes)
{
  const Slice & first = levels.front().front();
  const Slice & last = levels.back().front();
  Placement     placement = first.placement;
  const double  height = HeightOf(last, first) - HeightOf(first, first);
  const double  pixel = Length(placement.steps[0]);
  if (!first.hasPosition || height == 0)
  {
    return placement;
  }
  // Rounded positions do not make a tilt.
  const Point upright = placement.PointOf({ 0, 0, height / Length(placement.steps[2]) });
  const Point end =
    Distance(upright, last.placement.origin) < TiltToleranceInPixels * pixel ? upright : last.placement.origin;
  for (int coordinate = 0; coordinate < 3; ++coordinate)
  {
    placement.steps[2][coordinate] =
      (end[coordinate] - placement.origin[coordinate]) / static_cast<double>(levels.size() - 1);
  }
  std::vector<double> gaps;
  double              astray = 0;
  for (std::size_t level = 0; level < levels.size(); ++level)
  {
    gaps.push_back(HeightOf(levels[level].front(), first) - HeightOf(levels[level > 0 ? level - 1 : 0].front(), first));
    for (const Slice & slice : levels[level])
    {
      astray =
        std::max(astray, Distance(slice.placement.origin, placement.PointOf({ 0, 0, static_cast<double>(level) })));
    }
  }
  std::ostringstream note;
  if (const auto [least, most] = std::minmax_element(gaps.begin() + 1, gaps.end()); *most > UnevenGapRatio * *least)
  {
    note << "its slices lie from " << *least << " to " << *most
         << " mm apart, and are taken as evenly spaced; some may be missing";
    notes.push_back(note.str());
  }
  else if (astray > std::max(pixel, Length(placement.steps[2])) / 2)
  {
    note << "its slices lie up to " << astray << " mm off one line, and are stacked as if on it";
    notes.push_back(note.str());
  }
  return placement;
}

/** The narrowest type that holds all values. Real ones are doubles in one file, and floats in many. */
Component
ComponentOf(const Slices & slices)
{
  double least = 0;
  double most = 0;
  bool   isWhole = true;
  for (const Slice & slice : slices)
  {
    const auto & [storage, table] = std::tie(slice.file->storage, slice.file->table);
    const double lowest = storage.isSigned ? -std::exp2(storage.bitsStored - 1) : 0;
    for (const double stored : { lowest, lowest + std::exp2(storage.bitsStored) - 1 })
    {
      const double value = table ? *std::max_element(table->entries.begin(), table->entries.end())
                                 : slice.slope * stored + slice.intercept;
      least = std::min(least, value);
      most = std::max(most, value);
    }
    isWhole = isWhole && storage.tag == PixelData && slice.slope == std::round(slice.slope) &&
              slice.intercept == std::round(slice.intercept);
  }
  const bool isOneFile =
    std::all_of(slices.begin(), slices.end(), [&](const Slice & slice) { return slice.file == slices.front().file; });
  const Storage & first = slices.front().file->storage;
  Component       chosen =
    isOneFile && (first.tag == PixelData || first.bitsAllocated == 64) ? Component::DOUBLE : Component::FLOAT;
  for (const Component component :
       { Component::INT, Component::UINT, Component::SHORT, Component::USHORT, Component::CHAR, Component::UCHAR })
  {
    WithType(component, [&](auto zero) {
      using Limits = std::numeric_limits<decltype(zero)>;
      if (isWhole && least >= static_cast<double>(Limits::lowest()) && most <= static_cast<double>(Limits::max()))
      {
        chosen = component;
      }
    });
  }
  const bool hasPadding =
    std::any_of(slices.begin(), slices.end(), [](const Slice & slice) { return slice.file->padding; });
  return hasPadding && chosen != Component::DOUBLE ? Component::FLOAT : chosen;
}
} // namespace

std::vector<Slices>
GroupIntoSeries(const Slices & all)
{
  const auto group = [](const Slices & slices, const auto & belong) {
    std::vector<Slices> groups;
    for (const Slice & slice : slices)
    {
      const auto found =
        std::find_if(groups.begin(), groups.end(), [&](const Slices & any) { return belong(any.front(), slice); });
      Slices & members = found != groups.end() ? *found : groups.emplace_back();
      members.push_back(slice);
    }
    return groups;
  };
  std::vector<Slices> series;
  for (Slices & stackable : group(all, CanStack))
  {
    std::stable_sort(
      stackable.begin(), stackable.end(), [](const Slice & a, const Slice & b) { return a.part < b.part; });
    for (const Slices & alike : group(stackable, [](const Slice & a, const Slice & b) { return a.part == b.part; }))
    {
      // Volumes that do not fit together are each a series.
      const bool fit = alike.front().file->storage.frames == 1 || AreEven(SortIntoLevels(alike));
      for (const Slices & one : group(alike, [&](const Slice & a, const Slice & b) { return fit || a.file == b.file; }))
      {
        series.push_back(one);
      }
    }
  }
  return series;
}

ImageLayout
Arrange(Slices & slices, std::vector<std::string> & notes)
{
  std::vector<Slices> levels = SortIntoLevels(slices);
  if (!AreEven(levels))
  {
    throw std::runtime_error("its series has more slices at some positions than at others");
  }
  SortRepeats(levels);
  slices.clear();
  for (std::size_t repeat = 0; repeat < levels.front().size(); ++repeat)
  {
    for (const Slices & level : levels)
    {
      slices.push_back(level[repeat]);
    }
  }
  ImageLayout layout{ {}, slices.front().file->Channels(), ComponentOf(slices) };
  layout.AddAxis(slices.front().inFrame.Size()[0], 1);
  layout.AddAxis(slices.front().inFrame.Size()[1], 1);
  layout.AddAxis(levels.size(), 1);
  if (levels.front().size() > 1)
  {
    layout.AddAxis(levels.front().size(), 1);
  }
  layout.Place(PlacementOf(levels, notes));
  return layout;
}
} // namespace dicodile::io::dicom

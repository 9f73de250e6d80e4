#include "jobs/code/DiscoverySample.h"

#include "discovery/Constants.h"
#include "exchange/Gather.h"
#include "image/Robust.h"
#include "image/Windows.h"
#include "kernels/Slabs.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** A box of an image as the solver sees it, in the units of the view that held it. */
struct Window
{
  std::size_t image = 0;
  Image       pixels;
  Image       precisions;
  FieldScale  scale;

  Window() = default;

  Window(const ImageView & view, const Box & box, std::size_t number)
    : image(number)
    , pixels(box, view.channels)
  {
    const ImageView held = view.Over(box);
    held.Read(box, pixels.values.data());
    if (held.HasPrecisions())
    {
      precisions = pixels;
      held.ReadPrecisions(box, precisions.values.data());
    }
    scale = { held.unit, held.precisionUnit };
  }

  void
  Rescale(const FieldScale & wanted)
  {
    for (std::size_t at = 0; at < pixels.values.size(); ++at)
    {
      if (std::abs(pixels.values[at]) * scale.unit > wanted.largest)
      {
        pixels.values[at] = NAN;
        if (!precisions.values.empty())
        {
          precisions.values[at] = 0;
        }
      }
    }
    // Sums of their squares must fit a float.
    constexpr double Largest = 1e12;
    const auto       multiply = [&](Image & plane, double factor) {
      std::transform(plane.values.begin(), plane.values.end(), plane.values.begin(), [&](float value) {
        return std::clamp(value * factor, -Largest, Largest);
      });
    };
    multiply(pixels, scale.unit / wanted.unit);
    multiply(precisions, scale.precision / wanted.precision);
    scale = wanted;
  }

  auto
  Fields()
  {
    return std::tie(image, pixels, precisions, scale);
  }
};

std::vector<Window>
OwnWindows(const Run & run)
{
  using namespace discovery;
  const std::vector<ImageView> views = run.Views();
  const Index                  atomSize = run.problem.AtomSize();
  const double                 channels = views.front().channels;
  const double all = std::accumulate(views.begin(), views.end(), 0.0, [](double sum, const ImageView & view) {
    return sum + static_cast<double>(Volume(view.size));
  });
  const auto   atom = static_cast<double>(Volume(atomSize));
  const double most = std::max(
    std::min(
      { SampleAtomVolumes * atom, SampleValues / channels, run.plan.allowance.bytes / BytesPerSampleValue / channels }),
    LeastSampleAtomVolumes * atom);
  const double share = std::min(1.0, most / all);
  const int    across = WindowInAtoms.For(atomSize);

  std::vector<Window> windows;
  double              owed = run.team.Rank() * GoldenStep;
  for (std::size_t image = 0; image < views.size(); ++image)
  {
    const Box & piece = run.demand.shares[image].piece;
    if (piece.Empty())
    {
      continue;
    }
    const Grid grid = EvenGrid(piece, PerAxis([&](int axis) { return across * atomSize[axis]; }));
    for (std::size_t number = 0; number < grid.Count(); ++number)
    {
      // Steps of the golden ratio take that share of the blocks, and keep them out of one column.
      owed = std::fmod(owed + GoldenStep, 1);
      if (owed < share || (windows.empty() && run.team.Rank() == 0 && number + 1 == grid.Count()))
      {
        windows.emplace_back(views[image], grid.Block(number), image);
      }
    }
  }
  return windows;
}

/** A quantile of the sizes of the values that are finite and not 0, or 1 if there are none. */
double
SizeAt(double fraction, const std::vector<Window> & windows, Image Window::* plane, double FieldScale::* unit)
{
  std::vector<double> sizes;
  for (const Window & window : windows)
  {
    const std::vector<float> & values = (window.*plane).values;
    for (std::size_t at = 0; at < values.size(); at += 1 + values.size() / 10000)
    {
      if (const double size = std::abs(values[at]) * (window.scale.*unit); size > 0 && std::isfinite(size))
      {
        sizes.push_back(size);
      }
    }
  }
  return sizes.empty() ? 1 : Quantile(sizes, fraction);
}

/** Each image's windows are joined if they fill it, and all are then set in a row along the slowest axis. */
Image
Packed(const std::vector<Window> & windows, Image Window::* plane, const Index & atomSize, float gap)
{
  std::vector<Image> parts;
  for (std::size_t image = 0;
       image <= std::max_element(
                  windows.begin(), windows.end(), [](const Window & a, const Window & b) { return a.image < b.image; })
                  ->image;
       ++image)
  {
    std::vector<Image> own;
    for (const Window & window : windows)
    {
      if (window.image == image)
      {
        own.push_back(window.*plane);
      }
    }
    for (Image & part : own.empty() ? own : Joined(std::move(own)))
    {
      parts.push_back(std::move(part));
    }
  }
  return discovery::InARow(std::move(parts), atomSize, gap);
}
} // namespace

discovery::Field
FieldOf(const ImageView & view, const Box & box, const FieldScale & scale, double highPass)
{
  Window window(view, box, 0);
  window.Rescale(scale);
  return { std::move(window.pixels), window.precisions, highPass };
}

ImageView
WithoutDefects(const ImageView & view, const FieldScale & scale)
{
  ImageView paged{ nullptr, view.size, view.channels, 1, view.held };
  paged.fetchesPrecisions = view.HasPrecisions();
  paged.slabPixels = view.fetch ? view.slabPixels : 4 * BandValues;
  paged.margin = view.margin;
  paged.fetch = [view, scale](const Box & box) {
    const auto window = std::make_shared<Window>(view, box, 0);
    window->Rescale(scale);
    ImageView slab = window->pixels.View(window->precisions);
    slab.size = view.size;
    slab.held = box;
    slab.unit = scale.unit;
    slab.precisionUnit = scale.precision;
    slab.owner = window;
    return slab;
  };
  return paged;
}

std::int64_t
CountDefects(const ImageView & view, const Box & box, const FieldScale & scale)
{
  std::int64_t       count = 0;
  std::vector<float> values;
  ForEachBand(view, box, [&](const ImageView & held, const Box & band) {
    values.resize(band.Count() * held.channels);
    held.Read(band, values.data());
    if (std::any_of(values.begin(), values.end(), [](float value) { return std::isinf(value); }))
    {
      throw std::invalid_argument("the image has infinite pixels");
    }
    count += std::count_if(
      values.begin(), values.end(), [&](float value) { return std::abs(value) * held.unit > scale.largest; });
  });
  return count;
}

DiscoverySample::DiscoverySample(const Run & run)
{
  std::vector<Window> windows;
  run.team.Together([&] { windows = OwnWindows(run); });
  windows = GatherItems(run.team, std::move(windows));
  if (std::all_of(
        windows.begin(), windows.end(), [](const Window & window) { return KnownValues({ window.pixels }).empty(); }))
  {
    throw std::invalid_argument("all pixels of the image are missing, or all in the sample of it");
  }
  // A power of two changes no digits, so the patterns do not depend on how ranks have cut a small image.
  scale = { std::ldexp(1.0, std::ilogb(SizeAt(0.75, windows, &Window::pixels, &FieldScale::unit))),
            SizeAt(0.75, windows, &Window::precisions, &FieldScale::precision),
            discovery::DefectInBrightValues *
              SizeAt(discovery::BrightQuantile, windows, &Window::pixels, &FieldScale::unit) };
  if (run.team.Rank() > 0)
  {
    return;
  }
  std::for_each(windows.begin(), windows.end(), [&](Window & window) { window.Rescale(scale); });
  pixels = Packed(windows, &Window::pixels, run.problem.AtomSize(), NAN);
  if (!windows.front().precisions.values.empty())
  {
    precisions = Packed(windows, &Window::precisions, run.problem.AtomSize(), 0);
  }
}
} // namespace dicodile

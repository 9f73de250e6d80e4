#include "jobs/detect/Search.h"

#include "jobs/detect/Fit.h"
#include "jobs/detect/MatchedFilter.h"
#include "jobs/detect/Peaks.h"
#include "jobs/detect/SaturatedSources.h"
#include "jobs/detect/Significance.h"
#include "jobs/detect/Zones.h"

#include <cmath>
#include <utility>

namespace dicodile::detection
{
namespace
{
/** In whole pixels, and at least 1. */
Index
HalfFwhm(const Pattern & pattern)
{
  return PerAxis([&](int axis) { return std::max(1, static_cast<int>(pattern.Fwhm()[axis] / 2)); });
}

MatchedFilter
FilterResidual(const Panel & panel)
{
  return { panel.sources.Residual(),
           panel.noise.Precisions(),
           panel.sources.AllPatterns(),
           panel.sources.GetStructure().Zones() };
}

bool
MarkOutliers(Panel & panel, const MatchedFilter & filter)
{
  return panel.noise.MarkOutliers(panel.sources.Light(), panel.sources.Residual(), filter.significances);
}

/** Updates the outliers and the noise's inflation, and returns the matched filter without those outliers. */
MatchedFilter
FilterWithoutOutliers(Panel & panel)
{
  MatchedFilter filter = FilterResidual(panel);
  const auto    measureInflation = [&] {
    // The errors of patterns that are still being learned would pass for correlated noise.
    if (panel.purpose == Purpose::Catalogue)
    {
      panel.noise.MeasureInflation(panel.sources.Light(), filter.sample);
    }
  };
  const float inflation = panel.noise.Inflation();
  const bool  outliersChanged = MarkOutliers(panel, filter);
  if (!outliersChanged)
  {
    measureInflation();
  }
  if (outliersChanged || panel.noise.Inflation() != inflation)
  {
    filter = FilterResidual(panel);
    measureInflation();
  }
  return filter;
}

/** Whether the sources' light at a pixel exceeds this many sigmas of the noise. */
bool
IsLit(const Panel & panel, std::size_t pixel, float sigmas = 1)
{
  const Image & light = panel.sources.Light();
  float         chiSquare = 0;
  for (std::size_t at = pixel * light.channels; at < (pixel + 1) * light.channels; ++at)
  {
    chiSquare += light.values[at] * light.values[at] / panel.noise.Variance().values[at];
  }
  return chiSquare > sigmas * sigmas;
}

/** Adds a source at each peak of the matched filter that may reach the threshold once it is fitted. */
void
AddPeaks(Panel & panel, double threshold, bool onlyInZones = false)
{
  MatchedFilter filter = FilterWithoutOutliers(panel);
  panel.sources.GetStructure().ScaleForTrials(filter.significances);
  const Structure &   structure = panel.sources.GetStructure();
  std::vector<Source> sources = panel.sources.List();
  std::size_t         pixel = 0;
  ForEachIndex(panel.data.Extent(), [&](const Index & at) {
    const float significance = filter.significances.values[pixel];
    const int   atom = filter.atoms[pixel];
    if (significance >= search::TrialShareUnderLight * threshold && (!onlyInZones || structure.Holds(PointAt(at))) &&
        (significance > search::TrialShare * ThresholdAt(panel, PointAt(at), threshold) ||
         (IsLit(panel, pixel) && !structure.Holds(PointAt(at)))) &&
        IsLocalMaximum(filter.significances, at, HalfFwhm(panel.sources.AllPatterns()[atom])))
    {
      sources.push_back({ atom, PointAt(at), filter.values[pixel] / structure.KeptAt(PointAt(at)) });
    }
    ++pixel;
  });
  panel.sources.Replace(std::move(sources));
}

/** The positive sparse code of the residual. Its activations' corners are replaced by their centres in the image. */
CodingResult
EncodeResidual(const Panel & panel, double threshold, const Poll & poll)
{
  Image precisions = panel.noise.Precisions();
  // A code would pave the zones of structure.
  const Image & zones = panel.sources.GetStructure().Zones();
  for (std::size_t at = 0; at < zones.values.size() * precisions.channels; ++at)
  {
    precisions.values[at] *= zones.values[at / precisions.channels] < 0.5 ? 1 : 0;
  }
  CodingResult result;
  const auto   known =
    std::count_if(precisions.values.begin(), precisions.values.end(), [](float precision) { return precision > 0; });
  if (static_cast<double>(known) < search::LeastCodedShare * static_cast<double>(precisions.values.size()))
  {
    result.certificate.converged = true;
    return result;
  }
  const Image pixels =
    panel.sources.Residual().With(precisions, [](float pixel, float precision) { return precision > 0 ? pixel : NAN; });
  const Patterns & patterns = panel.sources.AllPatterns();
  const Dictionary atoms = AsDictionary(patterns, patterns.front().Size(), pixels.channels);
  CodingOptions    options;
  options.significance = threshold;
  options.positive = true;
  options.overhang = true;
  options.threads = 1;
  options.tolerance = search::CodingTolerance;
  // An exception must not unwind the solver, so it waits until that has stopped.
  std::exception_ptr abort;
  options.heartbeat = [&] {
    try
    {
      poll();
    }
    catch (...)
    {
      abort = std::current_exception();
    }
    return !abort;
  };
  result = Encode(pixels.View(precisions), atoms, options);
  if (abort)
  {
    std::rethrow_exception(abort);
  }
  const Index offset = Add(pixels.box.lower, atoms.Half());
  for (Activation & activation : result.activations)
  {
    activation.corner = Add(activation.corner, offset);
  }
  return result;
}

/** From the strongest activation down, joins each with those of any atom within half a FWHM into one source. */
std::vector<Source>
Merge(const std::vector<Activation> & code, const Patterns & patterns, const Box & positions)
{
  const Buckets<Activation>       buckets(Grid(positions, patterns.front().Size()), code);
  std::vector<const Activation *> order;
  for (const Activation & activation : buckets.Items())
  {
    order.push_back(&activation);
  }
  std::stable_sort(
    order.begin(), order.end(), [](const Activation * a, const Activation * b) { return a->value > b->value; });
  std::vector<bool>   taken(order.size());
  std::vector<Source> sources;
  for (const Activation * first : order)
  {
    if (taken[first - buckets.Items().data()])
    {
      continue;
    }
    Source & source = sources.emplace_back(Source{ first->atom });

    buckets.ForEachIn(Around(first->corner, HalfFwhm(patterns[first->atom])), [&](const Activation & near) {
      if (const std::size_t place = &near - buckets.Items().data(); !taken[place])
      {
        taken[place] = true;
        source.value += near.value;
        for (int axis = 0; axis < MaximumAxes; ++axis)
        {
          source.centre[axis] += (near.corner[axis] - source.centre[axis]) * near.value / source.value;
        }
      }
    });
  }
  return sources;
}

/** Fits the structure's filter to the noise and the sources as they are now. */
void
UpdateStructure(Panel & panel)
{
  if (panel.sources.GetStructure().Exists())
  {
    panel.noise.Reweigh(panel.sources.Light());
    panel.sources.AdaptStructure(panel.noise.Precisions());
    panel.noise.MeasureZones(panel.sources.Light(), panel.sources.Residual(), panel.sources.GetStructure().Widths());
    // What a bright source leaves of its own light tells nothing of the structure.
    Image significances = FilterResidual(panel).significances;
    for (std::size_t pixel = 0; pixel < significances.values.size(); ++pixel)
    {
      significances.values[pixel] = IsLit(panel, pixel, structure::BrightSigmas) ? NAN : significances.values[pixel];
    }
    panel.sources.EditStructure().Calibrate(significances);
  }
}

void
FindStructure(Panel & panel)
{
  const std::optional<Hills> hills = Hills::Of(panel.sources.AllPatterns());
  if (const Image marks =
        hills ? MarkStructure(panel.sources.KnownRest(), *hills, panel.sources.Background().Spacing()) : Image();
      !marks.values.empty())
  {
    panel.sources.EditStructure().Mark(marks, *hills);
    panel.noise.SetZones(panel.sources.GetStructure().Zones());
    UpdateStructure(panel);
  }
}

/** Fits the drift of the shape, then the sources with it, and then the noise to what they leave. */
void
FinishRound(Panel & panel, int steps, const Poll & poll)
{
  panel.drift.Fit(panel.sources,
                  panel.noise.Precisions(),
                  panel.purpose != Purpose::TrainingReference,
                  [&](const Source & source) { return panel.Teaches(source); });
  Fit(panel, steps, poll);
  if (panel.noise.FollowsBrightness())
  {
    panel.noise.SetBrightness(panel.sources.Diffuse());
  }
  panel.noise.Measure(panel.sources.Light(), panel.sources.Residual());
}
} // namespace

Certificate
CodeSources(Panel & panel, double threshold, const Poll & poll)
{
  SeatSaturatedSources(panel);
  FindStructure(panel);
  MarkOutliers(panel, FilterResidual(panel));
  if (panel.sources.GetStructure().Exists())
  {
    AddPeaks(panel, threshold, true);
  }
  // The data stand in for the light, which is not known yet.
  panel.noise.Reweigh(panel.sources.Residual() + panel.sources.Light());
  CodingResult        code = EncodeResidual(panel, threshold, poll);
  std::vector<Source> sources =
    Merge(std::exchange(code.activations, {}), panel.sources.AllPatterns(), panel.data.Extent());
  sources.insert(sources.end(), panel.sources.List().begin(), panel.sources.List().end());
  panel.sources.Replace(std::move(sources));
  SeatSaturatedSources(panel);
  Fit(panel, search::StepsOfFirstList, poll);
  UpdateStructure(panel);
  Prune(panel, threshold);
  FinishRound(panel, search::StepsAfterFirstPruning, poll);
  return code.certificate;
}

void
Refine(Panel & panel, double threshold, const Poll & poll)
{
  // Structure that the rings of bright sources have hidden passes for strongly correlated noise.
  if (panel.noise.Inflation() > structure::SuspectInflation)
  {
    FindStructure(panel);
  }
  if (panel.sources.AllPatterns().size() > 1)
  {
    Relabel(panel);
    Fit(panel, 1, poll);
  }
  AddPeaks(panel, threshold);
  SeatSaturatedSources(panel);
  Fit(panel, search::StepsAfterAdding, poll);
  SeatSaturatedSources(panel);
  UpdateStructure(panel);
  Prune(panel, threshold);
  Fit(panel, 1, poll);
  Prune(panel, threshold);
  FinishRound(panel, 1, poll);
}

void
Settle(Panel & panel, double threshold, const Poll & poll)
{
  // This ends, since each pass but the last drops a source.
  do
  {
    Fit(panel, search::StepsOfSettling, poll);
  } while (Prune(panel, threshold) > 0);
  CorrectFluxes(panel);
  const double        factor = ErrorFactorFor(Crowding(panel));
  std::vector<Source> sources = panel.sources.List();
  for (Source & source : sources)
  {
    source.fluxError *= factor;
    for (double & error : source.centreError)
    {
      error *= factor;
    }
  }
  panel.sources.Replace(std::move(sources));
}
} // namespace dicodile::detection

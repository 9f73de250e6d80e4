#include "jobs/detect/Search.h"

#include "jobs/detect/Drift.h"
#include "jobs/detect/Fit.h"
#include "kernels/Correlator.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
Dictionary
AsDictionary(const Patterns & patterns)
{
  Dictionary atoms{
    patterns.front().size, patterns.front().coefficients.channels, static_cast<int>(patterns.size()), {}
  };
  for (const Pattern & pattern : patterns)
  {
    atoms.values.insert(atoms.values.end(), pattern.Pixels().begin(), pattern.Pixels().end());
  }
  return atoms;
}

/** For each atom, its correlation with values on a box, when centred on each pixel. */
std::vector<std::vector<float>>
Correlate(const Dictionary & atoms, const Box & box, const std::vector<float> & values)
{
  const Index                     tileSize = ChooseTileSize(atoms, box.Size());
  const Grid                      tiles(box, Subtract(tileSize, atoms.Reach()));
  const AtomSpectra               spectra(atoms, tileSize, Subtract(tileSize, atoms.Reach()));
  Correlator                      correlator(spectra);
  std::vector<std::vector<float>> maps(atoms.atoms, std::vector<float>(box.Count()));
  std::vector<float>              patch;
  for (std::size_t number = 0; number < tiles.Count(); ++number)
  {
    const Box centres = tiles.Block(number);
    const Box covered = centres.Grown(atoms.Half(), Subtract(atoms.Reach(), atoms.Half()));
    patch.assign(covered.Count() * atoms.channels, 0);
    AddPatch(patch.data(), covered, 1, values.data(), box, atoms.channels);
    correlator.Load(patch.data(), covered.Size());
    const float * pair = nullptr;
    for (int atom = 0; atom < atoms.atoms; ++atom)
    {
      pair = atom % 2 == 0 ? correlator.Correlate(atom / 2) : pair;
      ForEachRow(centres, [&](const Index & row) {
        const float * from = pair + correlator.Layout().At(Subtract(row, centres.lower)) + atom % 2;
        for (int x = 0; x < centres.Size()[0]; ++x)
        {
          maps[atom][box.Offset(row) + x] = from[2 * x];
        }
      });
    }
  }
  return maps;
}

/** For each pixel, the one more source there that would explain most of the residual. */
struct Evidence
{
  Evidence(const Panel & panel, const Patterns & patterns)
    : significances(panel.box.Count(), -INFINITY)
    , values(significances.size())
    , atoms(significances.size())
  {
    Dictionary         dictionary = AsDictionary(patterns);
    std::vector<float> weighted(panel.residual.size());
    std::transform(
      panel.residual.begin(), panel.residual.end(), panel.precisions.begin(), weighted.begin(), std::multiplies<>());
    const auto pulls = Correlate(dictionary, panel.box, weighted);
    std::transform(dictionary.values.begin(), dictionary.values.end(), dictionary.values.begin(), [](float value) {
      return value * value;
    });
    const auto curvatures = Correlate(dictionary, panel.box, panel.precisions);
    for (int atom = 0; atom < dictionary.atoms; ++atom)
    {
      // Below this, a curvature is the transform's rounding.
      const float least = 1e-5F * *std::max_element(curvatures[atom].begin(), curvatures[atom].end()) + 1e-30F;
      for (std::size_t at = 0; at < values.size(); ++at)
      {
        const float curvature = std::max(curvatures[atom][at], least);
        const float significance = pulls[atom][at] / std::sqrt(curvature);
        if (significance > significances[at])
        {
          significances[at] = significance;
          values[at] = pulls[atom][at] / curvature;
          atoms[at] = atom;
        }
        if (atom == 0 && at % 3 == 0 && curvature > 1000 * least)
        {
          sample.push_back(significance);
        }
      }
    }
  }

  std::vector<float> significances;
  std::vector<float> values;
  std::vector<int>   atoms;
  /** Of one pattern's significances. */
  std::vector<float> sample;
};

/** Noise that is correlated between pixels, as after resampling, spreads the significances. Sources do not reach their
 * lower half. */
void
MeasureInflation(Panel & panel, std::vector<float> & sample)
{
  constexpr std::size_t Enough = 300;
  // The errors of unfinished patterns would pass for such noise.
  if (!panel.teaches && sample.size() >= Enough)
  {
    const float spread = Quantile(sample, 0.5) - Quantile(sample, 0.1587);
    const float inflation = panel.inflation * spread * spread;
    // A smaller one could be chance.
    panel.inflation = inflation > 1.3F ? inflation : 1;
  }
}

/** A value far from the model that a source there would explain less well than it alone does: a hot pixel or a cosmic
 * ray. Returns whether any has changed. */
bool
MarkOutliers(Panel & panel, const Evidence & evidence)
{
  constexpr float Deviations = 6;
  bool            changed = false;
  for (std::size_t at = 0; at < panel.residual.size(); ++at)
  {
    const float spread = panel.inflation * panel.variance[at] + std::abs(panel.light[at]) * panel.gain +
                         std::pow(std::max(panel.misfit, 0.1F) * panel.light[at], 2.0F);
    const float square = panel.residual[at] * panel.residual[at] / spread;
    const bool  outlier = square > Deviations * Deviations &&
                         square > std::pow(std::max(0.0F, evidence.significances[at / panel.channels]), 2.0F) &&
                         (panel.outliers[at] || std::abs(panel.residual[at]) > std::abs(panel.light[at]) ||
                          panel.residual[at] * panel.light[at] > 0);
    changed = changed || outlier != panel.outliers[at];
    panel.outliers[at] = outlier;
  }
  return changed;
}

void
AddPeaks(Panel & panel, const Patterns & patterns, double significance)
{
  Evidence    evidence(panel, patterns);
  const float inflation = panel.inflation;
  const bool  changed = MarkOutliers(panel, evidence);
  if (!changed)
  {
    MeasureInflation(panel, evidence.sample);
  }
  if (changed || panel.inflation != inflation)
  {
    panel.Reweigh();
    evidence = Evidence(panel, patterns);
    MeasureInflation(panel, evidence.sample);
    panel.Reweigh();
  }
  const float * next = evidence.significances.data();
  ForEachIndex(panel.box, [&](const Index & at) {
    const std::size_t pixel = next++ - evidence.significances.data();
    const float       found = evidence.significances[pixel];
    if (found < 0.3 * significance)
    {
      return;
    }
    // A source hides most of a close neighbour in its own fit, so there a weaker peak is worth a try.
    float lit = 0;
    for (std::size_t value = pixel * panel.channels; value < (pixel + 1) * panel.channels; ++value)
    {
      lit += panel.light[value] * panel.light[value] / panel.variance[value];
    }
    const Point & width = patterns[evidence.atoms[pixel]].Width();
    const Index   reach = PerAxis([&](int axis) { return std::max(1, static_cast<int>(width[axis] / 2)); });
    if ((found > 0.8 * significance || lit > 1) && IsHighest(evidence.significances, panel.box, at, reach))
    {
      panel.sources.push_back(
        { evidence.atoms[pixel], { 1.0 * at[0], 1.0 * at[1], 1.0 * at[2] }, evidence.values[pixel] });
    }
  });
  panel.Redraw(patterns);
}

/** The strongest activation takes those of any atom within half a pattern's width, then the next, and so on. */
std::vector<Source>
Merge(const std::vector<Activation> & code, const Patterns & patterns, const Box & positions)
{
  const Buckets<Activation>       buckets(Grid(positions, patterns.front().size), code);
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
    Source &      source = sources.emplace_back(Source{ first->atom });
    const Point & width = patterns[first->atom].Width();
    buckets.ForEachIn(
      Around(first->corner, PerAxis([&](int axis) { return std::max(1, static_cast<int>(width[axis] / 2)); })),
      [&](const Activation & near) {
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

/** A source with a companion too close to see is further off than its noise says. For 68% of all to lie within their
 * errors, more of the others must. */
void
WidenErrors(std::vector<Source> & sources, double crowding)
{
  const double within = std::min(0.95, 0.6827 / (1 - crowding));
  double       factor = 1;
  for (int step = 0; step < 10; ++step)
  {
    // Newton's, on the normal law.
    factor += (within - std::erf(factor / std::sqrt(2.0))) / (0.7979 * std::exp(-factor * factor / 2));
  }
  for (Source & source : sources)
  {
    source.fluxError *= factor;
    for (double & error : source.centreError)
    {
      error *= factor;
    }
  }
}
} // namespace

double
Crowding(const Panel & panel, const Patterns & patterns)
{
  double covered = 0;
  for (const Source & source : panel.sources)
  {
    // A line, an ellipse or an ellipsoid.
    constexpr std::array<double, 4> OfItsBox{ 1, 1, 0.785, 0.524 };
    const Pattern &                 pattern = patterns[source.atom];
    double                          box = 1;
    int                             axes = 0;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      box *= pattern.size[axis] > 1 ? pattern.Width()[axis] : 1;
      axes += pattern.size[axis] > 1 ? 1 : 0;
    }
    covered += source.significance >= SureSignificance ? box * OfItsBox.at(axes) : 0;
  }
  const auto known =
    std::count_if(panel.pixels.begin(), panel.pixels.end(), [](float pixel) { return !std::isnan(pixel); });
  return 1 - std::exp(-covered * panel.channels / std::max(1.0, static_cast<double>(known)));
}

double
SignificanceFor(double crowding)
{
  // The evidence exp(s^2 / 2) must outweigh the odds against a source at a given place, of which few are this faint.
  return std::min(SureSignificance, std::sqrt(7.0 - 2 * std::log(std::max(crowding, 1e-9))));
}

CodingResult
CodeSources(Panel & panel, const Patterns & patterns, double significance)
{
  panel.sources.clear();
  panel.Redraw(patterns);
  panel.Reweigh();
  MarkOutliers(panel, Evidence(panel, patterns));
  // The data stand in for the light, which is not known yet.
  panel.light = panel.residual;
  panel.Reweigh();
  std::vector<float> pixels = panel.residual;
  std::transform(
    pixels.begin(), pixels.end(), panel.precisions.begin(), pixels.begin(), [](float pixel, float precision) {
      return precision > 0 ? pixel : NAN;
    });
  const Dictionary atoms = AsDictionary(patterns);
  CodingOptions    options;
  options.significance = significance;
  options.positive = true;
  options.overhang = true;
  options.threads = 1;
  // The fit that follows does the rest.
  options.tolerance = 0.3;
  CodingResult result;
  result.certificate.converged = true;
  if (std::any_of(panel.precisions.begin(), panel.precisions.end(), [](float precision) { return precision > 0; }))
  {
    result =
      Encode({ pixels.data(), panel.box.Size(), panel.channels, 1, {}, panel.precisions.data() }, atoms, options);
  }
  const Index offset = Add(panel.box.lower, atoms.Half());
  for (Activation & activation : result.activations)
  {
    activation.corner = Add(activation.corner, offset);
  }
  panel.sources = Merge(result.activations, patterns, panel.box);
  result.activations = {};
  panel.Redraw(patterns);
  Fit(panel, patterns, 3);
  Prune(panel, patterns, significance);
  FitDrift(panel, patterns);
  Fit(panel, patterns, 2);
  panel.MeasureNoise();
  return result;
}

void
Refine(Panel & panel, const Patterns & patterns, double significance)
{
  if (patterns.size() > 1)
  {
    Relabel(panel, patterns);
    Fit(panel, patterns, 1);
  }
  AddPeaks(panel, patterns, significance);
  Fit(panel, patterns, 4);
  Prune(panel, patterns, significance);
  Fit(panel, patterns, 1);
  Prune(panel, patterns, significance);
  FitDrift(panel, patterns);
  Fit(panel, patterns, 1);
  panel.MeasureNoise();
}

void
Settle(Panel & panel, const Patterns & patterns, double significance)
{
  // Each pass drops at least one source.
  do
  {
    Fit(panel, patterns, 2);
  } while (Prune(panel, patterns, significance) > 0);
  ConserveLight(panel, patterns);
  WidenErrors(panel.sources, Crowding(panel, patterns));
}
} // namespace dicodile::detection

#include "dicodile/Detection.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Detector.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
using namespace detection;

struct Detection::Model
{
  Patterns                  patterns;
  std::vector<double>       patternScales;
  std::vector<DiffuseLight> background;
  Box                       extent;
  WorkingScale              scale;
  double                    significance = 0;
  std::string               noise;
};

namespace
{
void
Check(const Problem & problem, const PatternSizes & patternSizes)
{
  const Index & image = problem.inputs.front().pixels.size;
  const Index & size = patternSizes.Largest();
  if (problem.dictionary &&
      problem.options.As<DetectOptions>().atoms.value_or(problem.dictionary->atoms) != problem.dictionary->atoms)
  {
    throw std::invalid_argument("the dictionary has another number of atoms than was asked for");
  }
  if (!problem.dictionary && problem.options.As<DetectOptions>().oversampling != 1)
  {
    throw std::invalid_argument("the oversampling is that of a given dictionary, and there is none");
  }
  if (const std::optional<double> & fwhm = problem.options.As<DetectOptions>().fwhm;
      fwhm && (problem.dictionary || *fwhm > *std::max_element(size.begin(), size.end())))
  {
    throw std::invalid_argument(problem.dictionary
                                  ? "the fwhm is that of a pattern to learn, and a dictionary is given"
                                  : "the fwhm is in pixels, and is larger than the image or the atom size");
  }
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (size[axis] < (image[axis] > 1 && patternSizes.AreGiven() ? 3 : 1) || size[axis] > image[axis] ||
        Volume(image) == 1)
    {
      throw std::invalid_argument("a pattern must be at least 3 pixels wide, and no larger than the image");
    }
  }
}

Tiling
TilingOf(const Problem & problem)
{
  const PatternSizes patternSizes(problem);
  const Index &      image = problem.inputs.at(0).pixels.size;
  const Index &      largest = patternSizes.Largest();
  const int          side = sizes::CoreSide.at(CountLongAxes(image));
  const Index core = PerAxis([&](int axis) { return std::max(side, sizes::LeastPatternsPerCore * largest[axis]); });
  return { image, core, patternSizes.HaloFor(largest) };
}

/** Says so if most of the brightest sources do not have their pattern's shape. */
std::string
WarningOfMisfits(const std::vector<Source> & sources)
{
  std::vector<const Source *> bright;
  for (const Source & source : sources)
  {
    bright.insert(bright.end(), (source.flags & Source::Saturated) == 0 ? 1 : 0, &source);
  }
  const auto end =
    bright.begin() + std::min<std::ptrdiff_t>(warnings::Brightest, static_cast<std::ptrdiff_t>(bright.size()));
  std::partial_sort(bright.begin(), end, bright.end(), [](const Source * a, const Source * b) {
    return std::abs(a->flux) > std::abs(b->flux);
  });
  const auto misfits = std::count_if(bright.begin(), end, [](const Source * source) {
    return (source->flags & (Source::BadFit | Source::Extended)) != 0 ||
           std::abs(std::log(source->size)) > std::log(extended::LeastSize);
  });
  if (misfits < warnings::LeastMisfits ||
      static_cast<double>(misfits) < warnings::MisfitShare * static_cast<double>(end - bright.begin()))
  {
    return {};
  }
  return std::to_string(misfits) + " of the " + std::to_string(end - bright.begin()) +
         " brightest sources do not fit the pattern; if they are points, give their fwhm, a PSF as the dictionary, or "
         "the level of saturation";
}

/** Why the catalogue is empty or may be wrong, if so. */
std::string
WarningFor(const PanelRun & run, int patterns, const std::vector<Source> & sources, bool isDoubtful)
{
  if (run.isConstant)
  {
    return "the catalogue is empty: the image is constant, or all its pixels are missing";
  }
  if (patterns == 0)
  {
    return "the catalogue is empty: no peak stands far enough above the noise to learn a pattern from; a given "
           "fwhm or dictionary reaches fainter sources";
  }
  if (sources.empty())
  {
    return "the catalogue is empty: nothing reaches the significance";
  }
  if (const int wanted = run.problem.options.As<DetectOptions>().atoms.value_or(patterns); patterns < wanted)
  {
    return "the peaks fall into only " + std::to_string(patterns) + " of " + std::to_string(wanted) + " patterns";
  }
  return isDoubtful ? "few sources agree on the shape of a point, so the pattern may be wrong; give their fwhm, or a "
                      "PSF as the dictionary"
                    : WarningOfMisfits(sources);
}

/** Puts a source in the image's unit, and gives it its flux and the flag for the image's edge. */
void
Complete(Source & source, const Pattern & pattern, double patternScale, const Box & image, const WorkingScale & scale)
{
  const double unit = scale.unit;
  source.background = std::accumulate(scale.offsets.begin(), scale.offsets.end(), unit * source.background);
  const Box          support = pattern.Support(source.centre);
  std::vector<float> stamp(pattern.Pixels().size());
  pattern.Draw(source, support, stamp.data());
  const double sum = std::accumulate(stamp.begin(), stamp.end(), 0.0);
  source.flux = source.value * unit * sum;
  source.value *= unit / patternScale;
  source.fluxError *= unit * std::abs(sum);
  if (!image.Encloses(pattern.Core(source.centre)))
  {
    source.flags |= Source::Edge;
  }
}
} // namespace

Demand
Detection::DemandOf(const Problem & problem)
{
  problem.Check();
  Check(problem, PatternSizes(problem));
  const int channels = problem.inputs.front().pixels.channels;
  return TilingOf(problem).DemandOf(
    problem, budget::BytesPerThread, budget::BytesPerPixel + budget::BytesPerValue * channels);
}

Detection::Detection(const Problem & problem)
{
  PanelRun          run(problem, DemandOf, TilingOf);
  const ImageView & view = run.View();
  Detector          detector(run);
  try
  {
    detector.FindNoise();
    detector.FindPatterns();
    detector.FindSources();
  }
  catch (const PanelRun::Stopped &)
  {
    summary.ending = Ending::Aborted;
    Conclude(run);
    return;
  }

  sources = std::move(detector.sources);
  dictionary = AsDictionary(detector.patterns, detector.patternSize, view.channels);
  for (std::size_t at = 0; at < dictionary.values.size(); ++at)
  {
    // Interpolation can overshoot the largest sample.
    constexpr double Largest = std::numeric_limits<float>::max();
    const double     value = dictionary.values[at] * detector.patternScales[at / dictionary.ValuesPerAtom()];
    dictionary.values[at] = static_cast<float>(std::clamp(value, -Largest, Largest));
  }
  for (Source & source : sources)
  {
    Complete(source, detector.patterns[source.atom], detector.patternScales[source.atom], { {}, view.size }, run.scale);
  }
  m_Model =
    std::make_shared<Model>(Model{ std::move(detector.patterns),
                                   std::move(detector.patternScales),
                                   std::move(detector.background),
                                   Box{ {}, view.size },
                                   run.scale,
                                   detector.significance,
                                   detector.noise.channels.empty() ? "" : detector.noise.Describe(run.scale.unit) });
  summary.certificate = detector.certificate.Whole();
  summary.ending = sources.empty() ? Ending::NothingToCode : Ending::Converged;
  run.Summarise(summary);
  summary.warning = WarningFor(run, dictionary.atoms, sources, detector.isDoubtful);
  Conclude(run);
}

std::vector<Column>
Detection::Catalogue(int axes, const std::optional<Placement> & placement, const Index & start) const
{
  std::vector<Column> columns;
  const auto          add = [&](const std::string & name, const auto & get, bool whole = false) {
    Column & column = columns.emplace_back(Column{ name, std::vector<double>(sources.size()), whole });
    std::transform(sources.begin(), sources.end(), column.values.begin(), get);
  };
  const auto addForAxes = [&](const std::string & letters, const std::string & suffix, const auto & get) {
    for (int axis = 0; axis < axes; ++axis)
    {
      add(letters[axis] + suffix, [&](const Source & source) { return get(source)[axis]; });
    }
  };
  add("atom", std::mem_fn(&Source::atom), true);
  const auto indexOf = [&](const Source & source) {
    return Point{ source.centre[0] + start[0], source.centre[1] + start[1], source.centre[2] + start[2] };
  };
  addForAxes("ijk", "", indexOf);
  if (placement)
  {
    addForAxes("xyz", "", [&](const Source & source) { return placement->PointOf(indexOf(source)); });
  }
  add("value", std::mem_fn(&Source::value));
  add("flux", std::mem_fn(&Source::flux));
  addForAxes("ijk", "_error", std::mem_fn(&Source::centreError));
  add("flux_error", std::mem_fn(&Source::fluxError));
  add("significance", std::mem_fn(&Source::significance));
  add("flags", std::mem_fn(&Source::flags), true);
  add("chi", std::mem_fn(&Source::chi));
  add("size", std::mem_fn(&Source::size));
  add("background", std::mem_fn(&Source::background));
  return columns;
}

Box
Detection::Drawable(Picture picture, std::size_t image) const
{
  return picture == Picture::Residual ? Held(image) : m_Model->extent;
}

void
Detection::DrawModel(Picture /*picture*/, std::size_t /*image*/, const Box & box, Target values) const
{
  Image model(box, dictionary.channels);
  for (const DiffuseLight & light : m_Model->background)
  {
    light.AddTo(model, m_Model->patterns);
  }
  for (Source source : sources)
  {
    // The diffuse light holds the extended objects.
    if ((source.flags & Source::Extended) == 0)
    {
      source.value *= m_Model->patternScales[source.atom] / m_Model->scale.unit;
      m_Model->patterns[source.atom].AddTo(model, source);
    }
  }
  const auto put = [&](auto * pixels) {
    for (std::size_t at = 0; at < model.values.size(); ++at)
    {
      pixels[at] = m_Model->scale.ToInput(model.values[at], at % dictionary.channels);
    }
  };
  std::visit(put, values);
}

std::vector<Figure>
Detection::Report() const
{
  const Point fwhm = m_Model && !m_Model->patterns.empty() ? m_Model->patterns.front().WidthsAtHalfPeak() : Point{};
  const auto  countOf = [&](Source::Flag flag) -> std::int64_t {
    return std::count_if(
      sources.begin(), sources.end(), [&](const Source & source) { return (source.flags & flag) != 0; });
  };
  return ReportWith({ { "sources", static_cast<std::int64_t>(sources.size()) },
                      { "significance", m_Model ? m_Model->significance : 0 },
                      { "atoms", std::int64_t{ dictionary.atoms } },
                      { "atom_size", std::vector<double>(dictionary.atomSize.begin(), dictionary.atomSize.end()) },
                      { "fwhm", std::vector<double>(fwhm.begin(), fwhm.end()) },
                      { "extended", countOf(Source::Extended) },
                      { "saturated", countOf(Source::Saturated) },
                      { "noise_model", m_Model ? m_Model->noise : "" } });
}
} // namespace dicodile

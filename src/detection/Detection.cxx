#include "dicodile/Detection.h"

#include "detection/Detector.h"
#include "kernels/Patch.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
using namespace detection;

struct Detection::Model
{
  Patterns patterns;
  Surface  background;
  Index    knotSpacing{};
  /** Of the background. */
  double unit = 1;
  double significance = 0;
};

namespace
{
void
Check(const Problem & problem, const Panelling & panelling)
{
  const Index & image = problem.inputs.front().pixels.size;
  const Index & size = panelling.largestSize;
  if (problem.dictionary && problem.options.atoms.value_or(problem.dictionary->atoms) != problem.dictionary->atoms)
  {
    throw std::invalid_argument("the dictionary has another number of atoms than was asked for");
  }
  if (!problem.dictionary && problem.options.oversampling != 1)
  {
    throw std::invalid_argument("the oversampling is that of a given dictionary, and there is none");
  }
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (size[axis] < (image[axis] > 1 && panelling.givenSize ? 3 : 1) || size[axis] > image[axis] || Volume(image) == 1)
    {
      throw std::invalid_argument("a pattern must be at least 3 pixels wide, and no larger than the image");
    }
  }
}

PanelLoad
LoadOf(const Problem & problem)
{
  const Panelling panelling(problem);
  const Box       middle = panelling.cores.Block(
    panelling.cores.BlockOf(PerAxis([&](int axis) { return problem.inputs.front().pixels.size[axis] / 2; })));
  const auto pixels = static_cast<double>(panelling.WithHalo(middle, panelling.largestSize).Count());
  // Measured on crowded fields and volumes, with room to spare.
  return { pixels, 12e6 + pixels * (45 + 45.0 * problem.inputs.front().pixels.channels) };
}

/** Puts a source in the image's unit, and gives it what the panel that found it could not. */
void
Complete(Source & source, const Pattern & pattern, const Box & image, double unit)
{
  const Box          support = pattern.Support(source.centre);
  std::vector<float> stamp(pattern.Pixels().size());
  pattern.Draw(source, support, stamp.data());
  const double sum = std::accumulate(stamp.begin(), stamp.end(), 0.0);
  source.value *= unit;
  source.flux = source.value * sum;
  source.fluxError *= unit * std::abs(sum);
  source.flags += image.Encloses(pattern.Core(source.centre)) ? 0 : Source::Edge;
}
} // namespace

PanelShare
Detection::ShareOf(const Problem & problem)
{
  problem.Check();
  const Panelling panelling(problem);
  Check(problem, panelling);
  const Box own = PieceOf(panelling.cores, problem.team);
  return { { own,
             problem.preparesWhole ? Box{ {}, problem.inputs.front().pixels.size }
             : own.Empty()         ? Box{}
                                   : panelling.WithHalo(own, panelling.largestSize) },
           LoadOf(problem) };
}

Detection::Detection(const Problem & problem)
{
  PanelRun          run(problem, ShareOf);
  const ImageView & view = run.image->View();
  Detector          detector(problem, run);
  try
  {
    detector.FindPatterns();
    detector.FindSources();
  }
  catch (const PanelRun::Stopped &)
  {
    observerError = run.observerError;
    result.ending = Ending::Aborted;
    return;
  }
  piece = run.share.piece;
  channels = view.channels;
  m_Ranks = problem.team.Size();
  m_Image = run.image;
  run.image->Finish(problem.team, piece);

  sources = std::move(detector.sources);
  patterns = { detector.patternSize, view.channels, static_cast<int>(detector.patterns.size()), {} };
  for (const Pattern & pattern : detector.patterns)
  {
    patterns.values.insert(patterns.values.end(), pattern.Pixels().begin(), pattern.Pixels().end());
  }
  for (Source & source : sources)
  {
    Complete(source, detector.patterns[source.atom], { {}, view.size }, run.unit);
  }
  m_Model = std::make_shared<Model>(Model{ std::move(detector.patterns),
                                           std::move(detector.background),
                                           Panelling(problem).KnotSpacing(detector.patternSize),
                                           run.unit,
                                           detector.significance });
  result.certificate = detector.proof.Whole();
  result.ending = sources.empty() ? Ending::NothingToCode : Ending::Converged;
  run.Conclude(result);
  const int wanted = problem.options.atoms.value_or(patterns.atoms);
  result.warning = run.isConstant ? "the catalogue is empty: the image is constant, or all its pixels are missing"
                   : patterns.atoms == 0 ? "the catalogue is empty: no peak stands far enough above the noise to learn "
                                           "a pattern from; a given dictionary reaches fainter sources"
                   : sources.empty()     ? "the catalogue is empty: nothing reaches the significance"
                   : patterns.atoms < wanted ? "the peaks fall into only " + std::to_string(patterns.atoms) + " of " +
                                                 std::to_string(wanted) + " patterns"
                                             : "";
}

std::vector<Column>
Detection::Catalogue(int axes, const std::optional<Placement> & placement) const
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
  addForAxes("ijk", "", std::mem_fn(&Source::centre));
  if (placement)
  {
    addForAxes("xyz", "", [&](const Source & source) { return placement->PointOf(source.centre); });
  }
  add("value", std::mem_fn(&Source::value));
  add("flux", std::mem_fn(&Source::flux));
  addForAxes("ijk", "_error", std::mem_fn(&Source::centreError));
  add("flux_error", std::mem_fn(&Source::fluxError));
  add("significance", std::mem_fn(&Source::significance));
  add("flags", std::mem_fn(&Source::flags), true);
  return columns;
}

Box
Detection::Drawable(Picture picture) const
{
  return !m_Model ? Box{} : picture == Picture::Residual ? *m_Image->View().held : Box{ {}, m_Image->View().size };
}

template <typename TValue>
void
Detection::DrawAs(Picture picture, const Box & box, TValue * values) const
{
  if (box.Empty())
  {
    return;
  }
  Surface sky(box, m_Model->knotSpacing, patterns.channels);
  sky.Copy(m_Model->background, sky.Knots());
  std::vector<float> sum = sky.Draw();
  std::vector<float> stamp;
  for (const Source & source : sources)
  {
    const Pattern & pattern = m_Model->patterns[source.atom];
    if (const Box part = pattern.Support(source.centre).Intersection(box); !part.Empty())
    {
      stamp.resize(part.Count() * patterns.channels);
      pattern.Draw(source, part, stamp.data());
      AddPatch(
        sum.data(), box, static_cast<float>(source.value / m_Model->unit), stamp.data(), part, patterns.channels);
    }
  }
  std::transform(sum.begin(), sum.end(), values, [&](float value) { return value * m_Model->unit; });
  if (picture == Picture::Residual)
  {
    m_Image->Complete(picture, box, values);
  }
}

void
Detection::Draw(Picture picture, const Box & box, float * values) const
{
  DrawAs(picture, box, values);
}

void
Detection::Draw(Picture picture, const Box & box, double * values) const
{
  DrawAs(picture, box, values);
}

std::vector<Figure>
Detection::Report() const
{
  return ReportWith({ { "sources", static_cast<std::int64_t>(sources.size()) },
                      { "significance", m_Model ? m_Model->significance : 0 },
                      { "atoms", std::int64_t{ patterns.atoms } },
                      { "atom_size", std::vector<double>(patterns.atomSize.begin(), patterns.atomSize.end()) } });
}
} // namespace dicodile

#include "jobs/detect/Detector.h"

#include "exchange/Gather.h"
#include "jobs/detect/Extended.h"
#include "jobs/detect/Peaks.h"
#include "jobs/detect/Search.h"
#include "jobs/detect/Significance.h"
#include "jobs/detect/Stitching.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace dicodile::detection
{
namespace
{
Saturation
SaturationFor(const PanelRun & run, const Header & header)
{
  const std::optional<double> & given = run.problem.options.As<DetectOptions>().saturation;
  Saturation                    saturation{ {}, given.has_value() };
  for (const double typical : run.scale.offsets)
  {
    const double level = (given.value_or(header.saturation) - typical) / run.scale.unit;
    if (given && level <= 0 && !run.isConstant)
    {
      throw std::invalid_argument("the saturation is no higher than the image's typical value");
    }
    // A header's level may date from before the image was scaled.
    const bool counts = given || level > defects::LeastPlateauSigmas;
    saturation.levels.push_back(counts ? static_cast<float>(std::min(level, 2 * WorkingScale::Largest)) : NAN);
  }
  return saturation;
}
} // namespace

struct Detector::FittedPanel
{
  std::size_t         number = 0;
  double              threshold = 0;
  WorstCertificate    certificate;
  std::vector<Source> sources;
  DiffuseLight        background;

  auto
  Fields()
  {
    return std::tie(number, threshold, certificate, sources, background);
  }
};

Detector::Detector(PanelRun & run)
  : m_Problem(run.problem)
  , m_Options(run.problem.options.As<DetectOptions>())
  , m_Run(run)
  , m_Image(run.View())
  , m_Sizes(run.problem)
  , m_Header(run.problem)
  , m_Instrument{ {}, SaturationFor(run, m_Header) }
{}

WeightedImage
Detector::Read(std::size_t panel, const Index & size) const
{
  WeightedImage part = m_Run.Read(m_Run.tiling.WithHalo(m_Run.tiling.Cores().Block(panel), m_Sizes.HaloFor(size)));
  Image &       pixels = part.pixels;
  if (!m_Header.dataSection.Encloses(pixels.box))
  {
    Image inside(pixels.box, pixels.channels, NAN);
    CopyBox(pixels.values.data(),
            pixels.box,
            inside.values.data(),
            pixels.box,
            pixels.box.Intersection(m_Header.dataSection),
            pixels.channels);
    pixels = std::move(inside);
  }
  return part;
}

Training
Detector::GatherTraining()
{
  struct Count
  {
    std::size_t panel;
    std::size_t peaks;
  };
  const Index        size = m_Sizes.Rough(peaks::CountingSizeDivisor);
  std::vector<Count> counts(m_Run.ownPanels.size());
  m_Run.Together([&] {
    m_Run.ForEach(counts.size(), [&](std::size_t own) {
      counts[own] = { m_Run.ownPanels[own], 1 };
      // A single panel is chosen whatever it holds.
      if (m_Run.tiling.Cores().Count() > 1)
      {
        counts[own].peaks =
          FindPeaks(Panel(Read(counts[own].panel, Ones), m_Sizes.KnotSpacing(size), patterns, m_Instrument)).size();
      }
      m_Run.Report(budget::ProgressAfterCounting * static_cast<double>(own) / static_cast<double>(counts.size()));
    });
  });
  counts = GatherItems(m_Run.team, std::move(counts));
  std::sort(counts.begin(), counts.end(), [](const Count & a, const Count & b) {
    return std::pair(b.peaks, a.panel) < std::pair(a.peaks, b.panel);
  });
  Training                     training;
  std::vector<WeightedImage> & images = training.images;
  std::size_t                  total = 0;
  for (const Count & count : counts)
  {
    if (images.size() == learning::MostPanels || (count.peaks == 0 && (!m_Options.fwhm || !images.empty())))
    {
      break;
    }
    training.needed += total < learning::EnoughPeaks * m_Options.atoms.value_or(1) ? 1 : 0;
    total += count.peaks;
    std::vector<WeightedImage> own;
    m_Run.Together([&] {
      if (std::binary_search(m_Run.ownPanels.begin(), m_Run.ownPanels.end(), count.panel))
      {
        own.push_back(Read(count.panel, Ones));
      }
    });
    images.push_back(std::move(GatherItems(m_Run.team, std::move(own)).front()));
  }
  return training;
}

void
Detector::TakeGivenPatterns(const Dictionary & given)
{
  const bool hasGeometricCentre = m_Problem.dictionaryIsPlainImage || m_Options.oversampling > 1;
  Point      centre{};
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    centre[axis] = hasGeometricCentre ? (given.atomSize[axis] - 1) / 2.0 : given.Half()[axis];
  }
  for (int atom = 0; atom < given.atoms; ++atom)
  {
    Image samples({ {}, given.atomSize }, given.channels, std::vector<float>(given.Atom(atom), given.Atom(atom + 1)));
    const double norm = std::sqrt(std::accumulate(
      samples.values.begin(), samples.values.end(), 0.0, [](double sum, double value) { return sum + value * value; }));
    const double scale = patternScales.emplace_back(norm > 0 ? norm : 1);
    for (float & value : samples.values)
    {
      value = static_cast<float>(value / scale);
    }
    patterns.emplace_back(samples, centre, m_Options.oversampling, patternSize);
  }
}

void
Detector::FindNoise()
{
  const std::size_t middle = m_Run.tiling.Cores().BlockOf(PerAxis([&](int axis) { return m_Image.size[axis] / 2; }));
  std::vector<NoiseModel> own;
  m_Run.Together([&] {
    if (!m_Run.isConstant && std::binary_search(m_Run.ownPanels.begin(), m_Run.ownPanels.end(), middle))
    {
      WeightedImage   sample = Read(middle, Ones);
      const PanelData data(std::move(sample.pixels), sample.variance, m_Instrument.saturation);
      sample.pixels = data.Pixels();
      // The noise follows the brightness that the steps are part of.
      data.GetOffsets().AddTo(sample.pixels);
      own.emplace_back(std::vector{ std::move(sample) }, NoiseHints{ m_Image.size }, [&] { m_Run.Poll(); });
    }
  });
  for (NoiseModel & found : GatherItems(m_Run.team, std::move(own)))
  {
    noise = std::move(found);
    m_Instrument.noise = noise.channels;
  }
}

void
Detector::FindPatterns()
{
  patternSize = m_Sizes.Largest();
  if (m_Problem.dictionary)
  {
    TakeGivenPatterns(*m_Problem.dictionary);
    return;
  }
  Training training;
  if (!m_Run.isConstant)
  {
    training = GatherTraining();
  }
  // One rank learns for all, since ranks on different CPUs would round differently.
  m_Run.Together([&] {
    if (m_Problem.team.Rank() == 0)
    {
      Learned learned = Learn(std::move(training), m_Sizes, m_Instrument, m_Run);
      patterns = std::move(learned.patterns);
      patternSize = learned.size;
      isDoubtful = learned.isDoubtful;
    }
  });
  std::vector<Image> splines(patterns.size());
  std::transform(patterns.begin(), patterns.end(), splines.begin(), std::mem_fn(&Pattern::Coefficients));
  Broadcast(m_Run.team, patternSize);
  Broadcast(m_Run.team, isDoubtful);
  Broadcast(m_Run.team, splines);
  patterns.clear();
  for (Image & coefficients : splines)
  {
    patterns.emplace_back(std::move(coefficients), patternSize);
  }
  patternScales.assign(patterns.size(), 1);
}

void
Detector::RequireRoomForSources(double done) const
{
  // Every rank gets all sources.
  const Allowance & allowance = m_Run.plan.allowance;
  const double      bytes = (budget::BytesPerSource * static_cast<double>(m_Found) +
                        budget::DiffuseCopies * static_cast<double>(m_DiffuseBytes)) *
                       m_Run.team.Size();
  // The later copies can use the memory that the panels free; until then there is only one copy of each source.
  const double room = std::min(allowance.bytes + m_Run.threads * m_Run.demand.panel.bytes,
                               allowance.bytes * budget::BytesPerSource / sizeof(Source));
  if (bytes > room)
  {
    throw std::runtime_error("the catalogue outgrows the memory budget of " + FormatBytes(allowance.budget) +
                             ": the job needs about " +
                             FormatBytes(allowance.budget + budget::AdviceMargin * (bytes / done - room)) +
                             "; raise the budget or the significance");
  }
}

Detector::FittedPanel
Detector::FitPanel(std::size_t number, const std::function<void(double)> & report)
{
  const Poll  poll = [&] { m_Run.Poll(); };
  Panel       panel(Read(number, patternSize), m_Sizes.KnotSpacing(patternSize), patterns, m_Instrument);
  FittedPanel fitted{ number, m_Options.significance.value_or(search::SureSignificance), {}, {}, {} };
  Listing     listing;
  report(0);
  if (!patterns.empty() && !m_Run.isConstant)
  {
    fitted.certificate.Include(CodeSources(panel, fitted.threshold, poll));
    const int rounds = search::Rounds.For(m_Image.size);
    for (int round = 1; round <= rounds; ++round)
    {
      if (const double crowding = Crowding(panel); round <= search::RoundsIfSparse ||
                                                   panel.sources.GetStructure().Exists() || panel.drift.Exists() ||
                                                   crowding > search::SparseCrowding)
      {
        report(round / (rounds + 1.0));
        fitted.threshold = m_Options.significance.value_or(ThresholdFor(crowding, m_Image.size));
        Refine(panel, fitted.threshold, poll);
      }
    }
    Settle(panel, fitted.threshold, poll);
    listing = ListSources(panel, fitted.threshold, poll);
  }
  const Box core = m_Run.tiling.Cores().Block(number);
  std::copy_if(
    listing.rows.begin(), listing.rows.end(), std::back_inserter(fitted.sources), [&](const Source & source) {
      return IsInOrNear(core, source) && Near(m_Header.dataSection, Ones).Contains(PixelAt(source.centre));
    });
  fitted.sources.shrink_to_fit();
  fitted.background = { panel, core, listing.parts };
  return fitted;
}

void
Detector::Assemble(std::vector<FittedPanel> panels)
{
  const Grid &                     cores = m_Run.tiling.Cores();
  const Box                        image{ {}, m_Image.size };
  std::vector<std::vector<Source>> found(cores.Count());
  // The sum of the costs must not depend on the ranks.
  std::sort(
    panels.begin(), panels.end(), [](const FittedPanel & a, const FittedPanel & b) { return a.number < b.number; });
  for (FittedPanel & fitted : panels)
  {
    found[fitted.number] = std::move(fitted.sources);
    background.push_back(std::move(fitted.background));
    significance = std::min(significance, fitted.threshold);
    certificate.Include(fitted.certificate);
  }
  sources = Stitch(found, cores, image);
}

void
Detector::FindSources()
{
  std::vector<FittedPanel> panels(m_Run.ownPanels.size());
  const auto               count = static_cast<double>(panels.size());
  std::atomic<int>         done = 0;
  const auto               report = [&](double ofPanel) {
    m_Run.Report(budget::ProgressAfterLearning + (1 - budget::ProgressAfterLearning) * (done + ofPanel) / count,
                 m_Found);
  };
  m_Run.Together([&] {
    m_Run.ForEach(panels.size(), [&](std::size_t own) {
      panels[own] = FitPanel(m_Run.ownPanels[own], report);
      m_Found += static_cast<std::int64_t>(panels[own].sources.size());
      m_DiffuseBytes += static_cast<std::int64_t>(panels[own].background.Bytes());
      RequireRoomForSources(++done / count);
    });
  });
  Assemble(GatherItems(m_Run.team, std::move(panels)));
}
} // namespace dicodile::detection

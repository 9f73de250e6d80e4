#include "jobs/detect/Detector.h"

#include "exchange/Gather.h"
#include "jobs/detect/FirstPatterns.h"
#include "jobs/detect/PatternStep.h"
#include "jobs/detect/Search.h"
#include "jobs/detect/Significance.h"
#include "jobs/detect/Stitching.h"

#include <cmath>
#include <utility>

namespace dicodile::detection
{
namespace
{
Index
DividedUp(const Index & size, int divisor)
{
  return PerAxis([&](int axis) { return DivideUp(size[axis], divisor); });
}
} // namespace

struct Detector::FittedPanel
{
  std::size_t         number = 0;
  double              threshold = 0;
  WorstCertificate    certificate;
  std::vector<Source> sources;
  std::vector<float>  background;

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
{}

WeightedImage
Detector::Read(std::size_t panel, const Index & size) const
{
  return m_Run.Read(m_Run.tiling.WithHalo(m_Run.tiling.Cores().Block(panel), m_Sizes.HaloFor(size)));
}

std::vector<WeightedImage>
Detector::GatherTrainingImages()
{
  struct Count
  {
    std::size_t panel;
    std::size_t peaks;
  };
  const Index        size = DividedUp(m_Sizes.Largest(), m_Sizes.AreGiven() ? 1 : peaks::CountingSizeDivisor);
  std::vector<Count> counts(m_Run.ownPanels.size());
  m_Run.Together([&] {
    m_Run.ForEach(counts.size(), [&](std::size_t own) {
      counts[own] = { m_Run.ownPanels[own], 1 };
      // A single panel is chosen whatever it holds.
      if (m_Run.tiling.Cores().Count() > 1)
      {
        counts[own].peaks = FindPeaks(Panel(Read(counts[own].panel, Ones), m_Sizes.KnotSpacing(size), patterns)).size();
      }
      m_Run.Report(budget::ProgressAfterCounting * static_cast<double>(own) / static_cast<double>(counts.size()));
    });
  });
  counts = GatherItems(m_Run.team, std::move(counts));
  std::sort(counts.begin(), counts.end(), [](const Count & a, const Count & b) {
    return std::pair(b.peaks, a.panel) < std::pair(a.peaks, b.panel);
  });
  std::vector<WeightedImage> images;
  std::size_t                total = 0;
  for (const Count & count : counts)
  {
    if (images.size() == learning::MostPanels || count.peaks == 0 ||
        total >= learning::EnoughPeaks * m_Options.atoms.value_or(1))
    {
      break;
    }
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
  return images;
}

void
Detector::Learn(const std::vector<WeightedImage> & images)
{
  const Poll poll = [&] { m_Run.Poll(); };
  Panels     panels;
  const auto openAndFindPeaks = [&](const Index & size) {
    panels.clear();
    for (const WeightedImage & image : images)
    {
      poll();
      panels.emplace_back(
        image, m_Sizes.KnotSpacing(size), patterns, panels.empty() ? Purpose::TrainingReference : Purpose::Training);
    }
    return DominantPeaks(panels, size);
  };
  if (!m_Sizes.AreGiven())
  {
    patternSize =
      SizeAround(openAndFindPeaks(DividedUp(m_Sizes.Largest(), peaks::MeasuringSizeDivisor)), m_Sizes.Largest());
  }
  if (const std::vector<Peak> found = openAndFindPeaks(patternSize); !found.empty())
  {
    if (m_Options.atoms > 1)
    {
      patterns = DiscoveredPatterns(panels, patternSize, *m_Options.atoms, [&] { return m_Run.Beat(); });
      poll();
    }
    // One or two sources are too few to recur.
    if (patterns.empty())
    {
      patterns = CommonestPattern(found, patternSize);
    }
  }
  for (int round = 0; round <= learning::Rounds && !patterns.empty(); ++round)
  {
    const double threshold = std::max(learning::LastSignificance, learning::FirstSignificance - round);
    m_Run.ForEach(panels.size(), [&](std::size_t panel) {
      if (round == 0)
      {
        CodeSources(panels[panel], threshold, poll);
      }
      else
      {
        Refine(panels[panel], threshold, poll);
      }
    });
    StepPatterns(panels, patterns, poll);
    m_Run.Report(budget::ProgressAfterCounting +
                 (budget::ProgressAfterLearning - budget::ProgressAfterCounting) * round / learning::Rounds);
  }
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
Detector::FindPatterns()
{
  patternSize = m_Sizes.Largest();
  if (m_Problem.dictionary)
  {
    TakeGivenPatterns(*m_Problem.dictionary);
    return;
  }
  std::vector<WeightedImage> images;
  if (!m_Run.isConstant)
  {
    images = GatherTrainingImages();
  }
  // One rank learns for all, since ranks on different CPUs would round differently.
  m_Run.Together([&] {
    if (m_Problem.team.Rank() == 0)
    {
      Learn(images);
    }
  });
  std::vector<Image> splines(patterns.size());
  std::transform(patterns.begin(), patterns.end(), splines.begin(), std::mem_fn(&Pattern::Coefficients));
  Broadcast(m_Run.team, patternSize);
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
  const double      bytes = budget::BytesPerSource * static_cast<double>(m_Found) * m_Run.team.Size();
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
  Panel       panel(Read(number, patternSize), m_Sizes.KnotSpacing(patternSize), patterns);
  FittedPanel fitted{ number, m_Options.significance.value_or(search::SureSignificance), {}, {}, {} };
  report(0);
  if (!patterns.empty() && !m_Run.isConstant)
  {
    fitted.certificate.Include(CodeSources(panel, fitted.threshold, poll));
    for (int round = 1; round <= search::Rounds; ++round)
    {
      if (const double crowding = Crowding(panel); round <= search::RoundsIfSparse || crowding > search::SparseCrowding)
      {
        report(round / (search::Rounds + 1.0));
        fitted.threshold = m_Options.significance.value_or(ThresholdFor(crowding));
        Refine(panel, fitted.threshold, poll);
      }
    }
    Settle(panel, fitted.threshold, poll);
  }
  const Box                   core = m_Run.tiling.Cores().Block(number);
  const std::vector<Source> & all = panel.sources.List();
  std::copy_if(all.begin(), all.end(), std::back_inserter(fitted.sources), [&](const Source & source) {
    return IsInOrNear(core, source);
  });
  fitted.sources.shrink_to_fit();
  fitted.background = panel.sources.Background().heights;
  return fitted;
}

void
Detector::Assemble(std::vector<FittedPanel> panels)
{
  const Grid &                     cores = m_Run.tiling.Cores();
  const Box                        image{ {}, m_Image.size };
  const Index                      spacing = m_Sizes.KnotSpacing(patternSize);
  std::vector<std::vector<Source>> found(cores.Count());
  background = Surface(image, spacing, m_Image.channels);
  // The sum of the costs must not depend on the ranks.
  std::sort(
    panels.begin(), panels.end(), [](const FittedPanel & a, const FittedPanel & b) { return a.number < b.number; });
  for (FittedPanel & fitted : panels)
  {
    const Box core = cores.Block(fitted.number);
    Surface   part(m_Run.tiling.WithHalo(core, m_Sizes.HaloFor(patternSize)), spacing, m_Image.channels);
    found[fitted.number] = std::move(fitted.sources);
    part.heights = std::move(fitted.background);
    background.Copy(part, part.KnotsOf(core, m_Image.size));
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
      RequireRoomForSources(++done / count);
    });
  });
  Assemble(GatherItems(m_Run.team, std::move(panels)));
}
} // namespace dicodile::detection

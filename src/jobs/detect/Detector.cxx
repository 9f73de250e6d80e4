#include "jobs/detect/Detector.h"

#include "jobs/detect/FirstPatterns.h"
#include "jobs/detect/PatternStep.h"
#include "jobs/detect/Search.h"
#include "exchange/Gather.h"

#include <cmath>
#include <utility>

namespace dicodile::detection
{
namespace
{
/** More rounds gained under 0.003 in F1 on star fields. */
constexpr int LearningRounds = 5;
constexpr int RefiningRounds = 4;
/** Below this crowding, half those rounds do as well. */
constexpr double Sparse = 0.04;
/** Learning takes panels until it has this many peaks for each pattern, or this many panels. */
constexpr std::size_t EnoughPeaks = 200;
constexpr std::size_t MostPanelsToLearnOn = 8;
/** Of the progress. */
constexpr double LearningFraction = 0.3;
} // namespace

Detector::Detector(PanelRun & run)
  : m_Problem(run.problem)
  , m_Options(run.problem.options.As<DetectOptions>())
  , m_Run(run)
  , m_Image(run.View())
  , m_Panelling(run.problem)
{}

WeightedImage
Detector::Cut(std::size_t panel, const Index & size) const
{
  return m_Run.Read(m_Run.tiling.WithHalo(m_Run.tiling.Cores().Block(panel), m_Panelling.HaloFor(size)));
}

Panel
Detector::Open(WeightedImage cutting, const Index & size) const
{
  std::vector<float> & variance = cutting.variance.values;
  std::replace_if(variance.begin(), variance.end(), [](float value) { return std::isnan(value); }, 1e16F);
  return { cutting.pixels.box,
           m_Image.channels,
           std::move(cutting.pixels.values),
           std::move(variance),
           m_Panelling.KnotSpacing(size) };
}

std::vector<WeightedImage>
Detector::GatherRichestPanels()
{
  struct Count
  {
    std::size_t panel;
    std::size_t peaks;
  };
  const Index & size = m_Panelling.largestSize;
  const Index modest = PerAxis([&](int axis) { return m_Panelling.givenSize ? size[axis] : DivideUp(size[axis], 3); });
  std::vector<Count> counts(m_Run.ownPanels.size());
  m_Run.Together([&] {
    m_Run.ForEach(counts.size(), [&](std::size_t own) {
      counts[own] = { m_Run.ownPanels[own],
                      m_Run.tiling.Cores().Count() == 1
                        ? 1
                        : FindPeaks(Open(Cut(m_Run.ownPanels[own], Ones), modest)).size() };
      m_Run.Report(LearningFraction / 3 * static_cast<double>(own) / static_cast<double>(counts.size()));
    });
  });
  std::vector<Count> all = GatherItems(m_Run.team, std::move(counts));
  std::sort(all.begin(), all.end(), [](const Count & a, const Count & b) {
    return std::pair(b.peaks, a.panel) < std::pair(a.peaks, b.panel);
  });
  std::vector<WeightedImage> cuttings;
  std::size_t                peaks = 0;
  for (std::size_t rank = 0; rank < std::min(all.size(), MostPanelsToLearnOn) && all[rank].peaks > 0 &&
                             peaks < EnoughPeaks * m_Options.atoms.value_or(1);
       ++rank)
  {
    peaks += all[rank].peaks;
    std::vector<WeightedImage> own;
    m_Run.Together([&] {
      if (std::binary_search(m_Run.ownPanels.begin(), m_Run.ownPanels.end(), all[rank].panel))
      {
        own.push_back(Cut(all[rank].panel, Ones));
      }
    });
    cuttings.push_back(std::move(GatherItems(m_Run.team, std::move(own)).front()));
  }
  return cuttings;
}

void
Detector::Learn(const std::vector<WeightedImage> & cuttings)
{
  std::vector<Panel> panels;
  const auto         openAndFindPeaks = [&](const Index & size) {
    constexpr std::size_t MostPeaks = 1500;
    panels.clear();
    std::transform(cuttings.begin(), cuttings.end(), std::back_inserter(panels), [&](const WeightedImage & cutting) {
      return Open(cutting, size);
    });
    std::vector<Peak> peaks;
    for (const Panel & panel : panels)
    {
      const std::vector<Peak> more = FindPeaks(panel);
      peaks.insert(peaks.end(), more.begin(), more.end());
    }
    std::stable_sort(peaks.begin(), peaks.end(), [](const Peak & a, const Peak & b) { return a.height > b.height; });
    peaks.resize(std::min(peaks.size(), MostPeaks));
    return Dominant(peaks, PerAxis([&](int axis) { return size[axis] / 3; }));
  };
  const Index & largest = m_Panelling.largestSize;
  patternSize =
    m_Panelling.givenSize
      ? largest
      : SizeAround(openAndFindPeaks(PerAxis([&](int axis) { return DivideUp(largest[axis], 2); })), largest);
  if (const std::vector<Peak> peaks = openAndFindPeaks(patternSize); !peaks.empty())
  {
    patterns = FirstPatterns(peaks, patternSize, m_Options.atoms.value_or(1));
  }
  for (int round = 0; round <= LearningRounds && !patterns.empty(); ++round)
  {
    // While the patterns are rough, faint sources would grow in their errors and keep them so.
    const double least = std::max(3.75, 6.0 - round);
    m_Run.ForEach(panels.size(), [&](std::size_t panel) {
      panels[panel].setsWidth = panel == 0;
      panels[panel].teaches = true;
      round == 0 ? static_cast<void>(CodeSources(panels[panel], patterns, least))
                 : Refine(panels[panel], patterns, least);
    });
    StepPatterns(panels, patterns);
    m_Run.Report(LearningFraction * (1 + 2.0 * round / LearningRounds) / 3);
  }
}

void
Detector::FindPatterns()
{
  patternSize = m_Panelling.largestSize;
  if (const std::optional<Dictionary> & given = m_Problem.dictionary)
  {
    const int oversampling = m_Options.oversampling;
    Point     centre{};
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      centre[axis] = oversampling == 1 ? given->Half()[axis] : (given->atomSize[axis] - 1) / 2.0;
    }
    for (int atom = 0; atom < given->atoms; ++atom)
    {
      patterns.emplace_back(Samples{ given->atomSize, given->channels, { given->Atom(atom), given->Atom(atom + 1) } },
                            centre,
                            oversampling,
                            patternSize);
    }
    return;
  }
  const std::vector<WeightedImage> cuttings = m_Run.isConstant ? std::vector<WeightedImage>() : GatherRichestPanels();
  m_Run.Together([&] {
    if (m_Problem.team.Rank() == 0)
    {
      Learn(cuttings);
    }
  });
  // One rank learns for all: ranks on different CPUs would round differently.
  std::vector<std::vector<float>> coefficients;
  for (const Pattern & pattern : patterns)
  {
    coefficients.push_back(pattern.coefficients.values);
  }
  Broadcast(m_Run.team, patternSize);
  Broadcast(m_Run.team, coefficients);
  patterns.clear();
  for (std::vector<float> & values : coefficients)
  {
    patterns.emplace_back(
      Samples{ Ones, m_Image.channels, std::vector<float>(m_Image.channels) }, Point{}, 1, patternSize);
    patterns.back().coefficients.values = std::move(values);
    patterns.back().Measure();
  }
}

void
Detector::RequireRoomForSources(double done) const
{
  // Over all the copies that exist at one time, from the panels' to the catalogue's text. Every rank gets all sources.
  constexpr double  BytesPerSource = 450;
  const Allowance & allowance = m_Run.plan.allowance;
  const double      bytes = BytesPerSource * static_cast<double>(m_Found) * m_Run.team.Size();
  // By then the panels are gone, but while they last only their own copy of the sources exists.
  const double room = std::min(allowance.bytes + m_Run.threads * m_Run.demand.panel.bytes,
                               allowance.bytes * BytesPerSource / sizeof(Source));
  if (bytes > room)
  {
    throw std::runtime_error("the catalogue outgrows the memory budget of " + FormatBytes(allowance.budget) +
                             ": the job needs about " + FormatBytes(allowance.budget + 1.2 * (bytes / done - room)) +
                             "; raise the budget or the significance");
  }
}

void
Detector::FindSources()
{
  struct FittedPanel
  {
    std::size_t         panel = 0;
    double              significance = 0;
    WorstCertificate    proof;
    std::vector<Source> sources;
    std::vector<float>  background;

    auto
    Fields()
    {
      return std::tie(panel, significance, proof, sources, background);
    }
  };
  std::vector<FittedPanel> results(m_Run.ownPanels.size());
  std::atomic<std::size_t> done = 0;
  m_Run.Together([&] {
    m_Run.ForEach(results.size(), [&](std::size_t own) {
      Panel            panel = Open(Cut(m_Run.ownPanels[own], patternSize), patternSize);
      WorstCertificate coded;
      double           least = m_Options.significance.value_or(SureSignificance);
      const auto       report = [&](int round) {
        m_Run.Report(LearningFraction + (1 - LearningFraction) *
                                          (static_cast<double>(done) + round / (RefiningRounds + 1.0)) /
                                          static_cast<double>(results.size()),
                     m_Found);
      };
      report(0);
      if (!patterns.empty() && !m_Run.isConstant)
      {
        coded.Include(CodeSources(panel, patterns, least).certificate);
        for (int round = 1; round <= RefiningRounds; ++round)
        {
          const double crowding = Crowding(panel, patterns);
          if (2 * round <= RefiningRounds || crowding > Sparse)
          {
            report(round);
            least = m_Options.significance.value_or(SignificanceFor(crowding));
            Refine(panel, patterns, least);
          }
        }
        Settle(panel, patterns, least);
      }
      const Box core = m_Run.tiling.Cores().Block(m_Run.ownPanels[own]);
      panel.sources.erase(std::remove_if(panel.sources.begin(),
                                         panel.sources.end(),
                                         [&](const Source & source) { return !Panelling::Concerns(core, source); }),
                          panel.sources.end());
      results[own] = { m_Run.ownPanels[own], least, coded, panel.sources, panel.background.heights };
      m_Found += static_cast<std::int64_t>(panel.sources.size());
      RequireRoomForSources(static_cast<double>(++done) / static_cast<double>(results.size()));
    });
  });

  const Index                      spacing = m_Panelling.KnotSpacing(patternSize);
  std::vector<std::vector<Source>> found(m_Run.tiling.Cores().Count());

  background = Surface({ {}, m_Image.size }, spacing, m_Image.channels);
  results = GatherItems(m_Run.team, std::move(results));
  // The sum of the costs must not depend on the ranks.
  std::sort(
    results.begin(), results.end(), [](const FittedPanel & a, const FittedPanel & b) { return a.panel < b.panel; });
  for (FittedPanel & fitted : results)
  {
    const Box core = m_Run.tiling.Cores().Block(fitted.panel);
    Surface   part(m_Run.tiling.WithHalo(core, m_Panelling.HaloFor(patternSize)), spacing, m_Image.channels);
    found[fitted.panel] = std::move(fitted.sources);
    part.heights = std::move(fitted.background);
    background.Copy(part, part.KnotsOf(core, m_Image.size));
    significance = std::min(significance, fitted.significance);
    proof.Include(fitted.proof);
  }
  sources = m_Panelling.Stitch(found);
}
} // namespace dicodile::detection

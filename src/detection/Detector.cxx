#include "detection/Detector.h"

#include "detection/FirstPatterns.h"
#include "detection/PatternStep.h"
#include "detection/Search.h"
#include "exchange/Parcel.h"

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

Detector::Detector(const Problem & problem, PanelRun & run)
  : m_Problem(problem)
  , m_Run(run)
  , m_Image(run.image->View())
  , m_Panelling(problem)
  , m_OwnPanels(run.OwnPanels(m_Panelling.cores))
{}

Detector::Cutting
Detector::Cut(std::size_t panel, const Index & size) const
{
  const Box         box = m_Panelling.WithHalo(m_Panelling.cores.Block(panel), size);
  const std::size_t count = box.Count() * m_Image.channels;
  const double      unit = m_Run.unit;
  Cutting           cutting{ box, std::vector<float>(count), std::vector<float>(m_Image.HasPrecisions() ? count : 0) };
  const ImageView   part = m_Image.Over(box);
  part.Read(box, cutting.pixels.data());
  if (part.HasPrecisions())
  {
    part.ReadPrecisions(box, cutting.variance.data());
  }
  for (float & value : cutting.pixels)
  {
    value = static_cast<float>(value * (part.unit / unit));
  }
  for (float & value : cutting.variance)
  {
    value = static_cast<float>(std::clamp(1 / (value * part.precisionUnit * unit) / unit, 1e-16, 1e16));
  }
  return cutting;
}

Panel
Detector::Open(Cutting cutting, const Index & size) const
{
  return {
    cutting.box, m_Image.channels, std::move(cutting.pixels), std::move(cutting.variance), m_Panelling.KnotSpacing(size)
  };
}

std::vector<Detector::Cutting>
Detector::GatherRichestPanels()
{
  struct Count
  {
    std::size_t panel;
    std::size_t peaks;
  };
  const Index & size = m_Panelling.largestSize;
  const Index modest = PerAxis([&](int axis) { return m_Panelling.givenSize ? size[axis] : DivideUp(size[axis], 3); });
  std::vector<Count> counts(m_OwnPanels.size());
  m_Run.Together([&] {
    m_Run.ForEach(counts.size(), [&](std::size_t own) {
      counts[own] = { m_OwnPanels[own],
                      m_Panelling.cores.Count() == 1 ? 1
                                                     : FindPeaks(Open(Cut(m_OwnPanels[own], Ones), modest)).size() };
      m_Run.Report(LearningFraction / 3 * static_cast<double>(own) / static_cast<double>(counts.size()));
    });
  });
  std::vector<Count> all;
  for (Parcel & parcel : Parcel().Put(counts).GatherOver(m_Problem.team))
  {
    const std::vector<Count> more = parcel.Take<Count>();
    all.insert(all.end(), more.begin(), more.end());
  }
  std::sort(all.begin(), all.end(), [](const Count & a, const Count & b) {
    return std::pair(b.peaks, a.panel) < std::pair(a.peaks, b.panel);
  });
  std::vector<Cutting> cuttings;
  std::size_t          peaks = 0;
  for (std::size_t rank = 0; rank < std::min(all.size(), MostPanelsToLearnOn) && all[rank].peaks > 0 &&
                             peaks < EnoughPeaks * m_Problem.options.atoms.value_or(1);
       ++rank)
  {
    peaks += all[rank].peaks;
    Parcel own;
    m_Run.Together([&] {
      if (std::binary_search(m_OwnPanels.begin(), m_OwnPanels.end(), all[rank].panel))
      {
        const Cutting cutting = Cut(all[rank].panel, Ones);
        own.Put(std::vector{ cutting.box }).Put(cutting.pixels).Put(cutting.variance);
      }
    });
    for (Parcel & parcel : own.GatherOver(m_Problem.team))
    {
      if (!parcel.Empty())
      {
        cuttings.push_back({ parcel.Take<Box>().front(), parcel.Take<float>(), parcel.Take<float>() });
      }
    }
  }
  return cuttings;
}

void
Detector::Learn(const std::vector<Cutting> & cuttings)
{
  std::vector<Panel> panels;
  const auto         openAndFindPeaks = [&](const Index & size) {
    constexpr std::size_t MostPeaks = 1500;
    panels.clear();
    std::transform(cuttings.begin(), cuttings.end(), std::back_inserter(panels), [&](const Cutting & cutting) {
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
    patterns = FirstPatterns(peaks, patternSize, m_Problem.options.atoms.value_or(1));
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
    const int oversampling = m_Problem.options.oversampling;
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
  const std::vector<Cutting> cuttings = m_Run.isConstant ? std::vector<Cutting>() : GatherRichestPanels();
  m_Run.Together([&] {
    if (m_Problem.team.Rank() == 0)
    {
      Learn(cuttings);
    }
  });
  // One rank learns for all: ranks on different CPUs would round differently.
  Parcel learned;
  learned.Put(std::vector{ patternSize });
  for (const Pattern & pattern : patterns)
  {
    learned.Put(pattern.coefficients.values);
  }
  learned = learned.GatherOver(m_Problem.team).front();
  patternSize = learned.Take<Index>().front();
  for (patterns.clear(); !learned.Empty(); patterns.back().Measure())
  {
    patterns.emplace_back(
      Samples{ Ones, m_Image.channels, std::vector<float>(m_Image.channels) }, Point{}, 1, patternSize);
    patterns.back().coefficients.values = learned.Take<float>();
  }
}

void
Detector::RequireRoomForSources(double done) const
{
  // Over all the copies that exist at one time, from the panels' to the catalogue's text. Every rank gets all sources.
  constexpr double  BytesPerSource = 450;
  const Allowance & allowance = m_Run.allowance;
  const double      bytes = BytesPerSource * static_cast<double>(m_Found) * m_Run.team.Size();
  // By then the panels are gone, but while they last only their own copy of the sources exists.
  const double room = std::min(allowance.bytes + m_Run.panelBytes, allowance.bytes * BytesPerSource / sizeof(Source));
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
  struct Summary
  {
    std::size_t      panel;
    double           significance;
    WorstCertificate proof;
  };
  std::vector<Parcel>      results(m_OwnPanels.size());
  std::atomic<std::size_t> done = 0;
  m_Run.Together([&] {
    m_Run.ForEach(results.size(), [&](std::size_t own) {
      Panel            panel = Open(Cut(m_OwnPanels[own], patternSize), patternSize);
      WorstCertificate coded;
      double           least = m_Problem.options.significance.value_or(SureSignificance);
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
            least = m_Problem.options.significance.value_or(SignificanceFor(crowding));
            Refine(panel, patterns, least);
          }
        }
        Settle(panel, patterns, least);
      }
      const Box core = m_Panelling.cores.Block(m_OwnPanels[own]);
      panel.sources.erase(std::remove_if(panel.sources.begin(),
                                         panel.sources.end(),
                                         [&](const Source & source) { return !Panelling::Concerns(core, source); }),
                          panel.sources.end());
      results[own]
        .Put(std::vector{ Summary{ m_OwnPanels[own], least, coded } })
        .Put(panel.sources)
        .Put(panel.background.heights);
      m_Found += static_cast<std::int64_t>(panel.sources.size());
      RequireRoomForSources(static_cast<double>(++done) / static_cast<double>(results.size()));
    });
  });

  Parcel own;
  for (Parcel & result : results)
  {
    own.Append(std::exchange(result, {}));
  }
  m_Run.ReturnFreeMemory();
  const Index                      spacing = m_Panelling.KnotSpacing(patternSize);
  std::vector<std::vector<Source>> found(m_Panelling.cores.Count());

  background = Surface({ {}, m_Image.size }, spacing, m_Image.channels);
  for (Parcel & parcel : std::exchange(own, {}).GatherOver(m_Problem.team))
  {
    while (!parcel.Empty())
    {
      const Summary summary = parcel.Take<Summary>().front();
      const Box     core = m_Panelling.cores.Block(summary.panel);
      Surface       part(m_Panelling.WithHalo(core, patternSize), spacing, m_Image.channels);
      found[summary.panel] = parcel.Take<Source>();
      part.heights = parcel.Take<float>();
      background.Copy(part, part.KnotsOf(core, m_Image.size));
      significance = std::min(significance, summary.significance);
      proof.Include(summary.proof);
    }
  }
  sources = m_Panelling.Stitch(found);
}
} // namespace dicodile::detection

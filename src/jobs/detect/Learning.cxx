#include "jobs/detect/Learning.h"

#include "jobs/detect/FirstPatterns.h"
#include "jobs/detect/PatternStep.h"
#include "jobs/detect/Search.h"
#include "jobs/detect/Significance.h"

namespace dicodile::detection
{
namespace
{
bool
AreAlike(const Pattern & a, const Pattern & b)
{
  const double cosine = std::inner_product(a.Pixels().begin(), a.Pixels().end(), b.Pixels().begin(), 0.0);
  return 2 * (1 - cosine) < learning::LeastChange * learning::LeastChange;
}

class Learner
{
public:
  Learner(Training training, const PatternSizes & sizes, const Instrument & instrument, PanelRun & run)
    : m_Training(std::move(training))
    , m_Sizes(sizes)
    , m_Instrument(instrument)
    , m_Run(run)
    , m_Options(run.problem.options.As<DetectOptions>())
    , m_Poll([&run] { run.Poll(); })
    , m_RoughSize(sizes.Rough(peaks::MeasuringSizeDivisor))
  {}

  Learned
  Run()
  {
    PointSources points;
    m_Learned.size = m_Sizes.Largest();
    if (m_Training.images.empty())
    {
      return m_Learned;
    }
    if (m_Options.atoms.value_or(1) == 1)
    {
      Open(m_RoughSize);
      points = FindPointSources(m_Panels, m_Sizes.Largest(), m_Options.fwhm, m_Poll);
    }
    m_Training.images.resize(std::max(m_Training.needed, points.members.empty() ? 0 : points.panels));
    if (points.covariance.isZero())
    {
      StartFromPeaks();
    }
    else
    {
      StartFromPoints(points);
    }
    m_Learned.isDoubtful = !m_Options.fwhm && m_Options.atoms.value_or(1) == 1 && points.members.size() < points::Sure;
    Improve();
    // Nothing need agree on a waveform's width, since it has several lobes.
    m_Learned.isDoubtful = m_Learned.isDoubtful && (CountLongAxes(m_Learned.size) > 1 || Hills::Of(m_Learned.patterns));
    return m_Learned;
  }

private:
  void
  Open(const Index & size)
  {
    m_Panels.clear();
    for (const WeightedImage & image : m_Training.images)
    {
      m_Poll();
      m_Panels.emplace_back(image,
                            m_Sizes.KnotSpacing(size),
                            m_Learned.patterns,
                            m_Instrument,
                            m_Panels.empty() ? Purpose::TrainingReference : Purpose::Training);
    }
  }

  void
  StartFromPoints(const PointSources & points)
  {
    const Eigen::Array3d fwhm = FwhmInSigmas * points.covariance.diagonal().array().max(0).sqrt();
    m_Learned.size = m_Sizes.For({ fwhm[0], fwhm[1], fwhm[2] });
    const FirstPattern first = PatternOfPoints(m_Panels, points, m_Learned.size);
    m_Learned.patterns = first.patterns;
    m_Priors = first.isSmooth ? first.patterns : Patterns();
    Open(m_Learned.size);
    for (std::size_t panel = 0; panel < m_Panels.size(); ++panel)
    {
      m_Panels[panel].teachers = points.TeachersOf(panel);
    }
  }

  void
  StartFromPeaks()
  {
    Open(m_RoughSize);
    const double given = m_Options.fwhm.value_or(0);
    m_Learned.size = m_Sizes.For(given > 0 ? Lengths{ given, given, given }
                                           : FwhmOf(DominantPeaks(m_Panels, m_RoughSize), m_Sizes.Largest()));
    Open(m_Learned.size);
    const std::vector<Peak> found = DominantPeaks(m_Panels, m_Learned.size);
    if (!found.empty() && m_Options.atoms > 1)
    {
      m_Learned.patterns = DiscoveredPatterns(m_Panels, m_Learned.size, *m_Options.atoms, [&] { return m_Run.Beat(); });
      m_Poll();
    }
    // One or two sources are too few to recur.
    if (!found.empty() && m_Learned.patterns.empty())
    {
      m_Learned.patterns = CommonestPattern(found, m_Learned.size);
    }
  }

  [[nodiscard]] bool
  HasStrayed() const
  {
    const auto isNear = [](double own, double prior) {
      return std::abs(std::log(own / prior)) < learning::LargestStray;
    };
    const auto & fwhm = m_Learned.patterns.front().Fwhm();
    return !m_Priors.empty() && !std::equal(fwhm.begin(), fwhm.end(), m_Priors.front().Fwhm().begin(), isNear);
  }

  void
  Improve()
  {
    for (int round = 0; round <= learning::Rounds && !m_Learned.patterns.empty(); ++round)
    {
      const double threshold = std::max(learning::LastSignificance, learning::FirstSignificance - round);
      m_Run.ForEach(m_Panels.size(), [&](std::size_t panel) {
        if (round == 0)
        {
          CodeSources(m_Panels[panel], threshold, m_Poll);
        }
        else
        {
          Refine(m_Panels[panel], threshold, m_Poll);
        }
        // In a crowd only many sources average their neighbours out.
        Teachers & teachers = m_Panels[panel].teachers;
        teachers.areOpen = teachers.areOpen || (teachers.points.size() < points::Enough &&
                                                Crowding(m_Panels[panel]) > search::SparseCrowding);
      });
      const Patterns before = m_Learned.patterns;
      StepPatterns(m_Panels, m_Learned.patterns, m_Priors, m_Poll);
      if (HasStrayed())
      {
        m_Learned.patterns = m_Priors;
        m_Learned.isDoubtful = !m_Options.fwhm;
        return;
      }
      if (round >= learning::LeastRounds &&
          std::equal(before.begin(), before.end(), m_Learned.patterns.begin(), AreAlike))
      {
        return;
      }
      m_Run.Report(budget::ProgressAfterCounting +
                   (budget::ProgressAfterLearning - budget::ProgressAfterCounting) * round / learning::Rounds);
    }
  }

  Training              m_Training;
  const PatternSizes &  m_Sizes;
  const Instrument &    m_Instrument;
  PanelRun &            m_Run;
  const DetectOptions & m_Options;
  const Poll            m_Poll;
  const Index           m_RoughSize;
  Learned               m_Learned;
  Patterns              m_Priors;
  Panels                m_Panels;
};
} // namespace

Learned
Learn(Training training, const PatternSizes & sizes, const Instrument & instrument, PanelRun & run)
{
  return Learner(std::move(training), sizes, instrument, run).Run();
}
} // namespace dicodile::detection

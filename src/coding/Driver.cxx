#include "coding/Driver.h"

#include "coding/Noise.h"
#include "coding/Shares.h"

#include <cmath>
#include <sstream>
#include <tuple>

namespace dicodile
{
namespace
{
constexpr auto ComesFirst = [](const Activation & a, const Activation & b) {
  return std::tie(a.corner[2], a.corner[1], a.corner[0], a.atom) <
         std::tie(b.corner[2], b.corner[1], b.corner[0], b.atom);
};

std::string
Explain(const CodingResult & result, const CodingOptions & options)
{
  const Certificate & certificate = result.certificate;
  std::ostringstream  text;
  if (result.ending == Ending::NothingToCode)
  {
    text << "the code is empty: ";
    if (certificate.lambdaMax == 0)
    {
      text << "the image is all zero, or no atom correlates with it";
    }
    else if (certificate.lambda >= certificate.lambdaMax)
    {
      text << "lambda (" << certificate.lambda << ") is at or above lambda max (" << certificate.lambdaMax << ")";
    }
    else
    {
      text << "no " << (options.positive ? "positive " : "") << "correlation exceeds lambda (" << certificate.lambda
           << ") by more than the tolerance";
    }
  }
  else if (std::isnan(certificate.cost))
  {
    text << "not converged: the run was aborted";
  }
  else if (!certificate.converged)
  {
    text << "not converged: "
         << (result.ending == Ending::TimeLimit ? "the time limit came"
             : result.ending == Ending::Aborted ? "the run was aborted"
             : result.ending == Ending::Stalled ? "single precision allows no further progress"
                                                : "the solver made no further progress")
         << " at a violation of " << std::max(certificate.violation, certificate.refitViolation)
         << ", above the tolerance of " << options.tolerance;
  }
  else if (result.ending == Ending::TimeLimit)
  {
    text << "the time limit came after " << result.iterations << " iterations";
  }
  return text.str();
}
} // namespace

bool
SamePlace(const Activation & a, const Activation & b)
{
  return a.corner == b.corner && a.atom == b.atom;
}

void
SortByPlace(std::vector<Activation> & activations)
{
  std::sort(activations.begin(), activations.end(), ComesFirst);
}

Driver::Driver(const Scene & scene, const CodingOptions & options, const Team & team, double atomScale)
  : m_Scene(scene)
  , m_Options(options)
  , m_Team(team)
  , m_AtomScale(atomScale)
  , m_Crew(team, options.threads, options.mostThreads)
  , m_Regions(RegionsOfWorkers(scene, team, m_Crew, options.piece))
{}

CodingResult
Driver::Run(const std::function<Standing(Exchange &, Coder &)> & work)
{
  AtomShelf               shelf;
  CodingResult            result;
  std::mutex              resultMutex;
  std::vector<Activation> activations;
  Allowance               allowance = m_Options.allowance;
  allowance.threads = m_Crew.Threads();
  m_Crew.Run([&](Exchange & exchange) {
    const FlushDenormals flush;
    Coder                coder(exchange, m_Scene, m_Regions, shelf, [&] { return Interrupts(exchange); }, allowance);
    Standing             standing;
    try
    {
      WeighChannels(exchange, coder);
      standing = work(exchange, coder);
      Refit(coder, standing);
    }
    catch (const Interrupted &)
    {
      standing = { NAN, NAN, NAN, 0, 0, Ending::Aborted };
    }
    coder.ForgetRefresh();
    const double            unit = m_AtomScale / coder.GetScene().Scale();
    std::vector<Activation> own;
    own.reserve(coder.GetCode().Items().size());
    for (const Spike & spike : coder.GetCode().Items())
    {
      own.push_back({ spike.corner, spike.atom, spike.value * unit / WeightOf(m_Options, spike.atom) });
    }
    SortByPlace(own);
    const std::lock_guard lock(resultMutex);
    const auto            added = activations.insert(activations.end(), own.begin(), own.end());
    std::inplace_merge(activations.begin(), added, activations.end(), ComesFirst);
    if (IsCaller(exchange))
    {
      result = Summarise(coder, standing);
    }
  });

  // Neighbours both hold the code near their border.
  result.activations = m_Options.gather ? m_Crew.Gather(std::move(activations)) : std::move(activations);
  if (m_Options.gather && m_Team.Size() > 1)
  {
    SortByPlace(result.activations);
  }
  result.activations.erase(std::unique(result.activations.begin(), result.activations.end(), SamePlace),
                           result.activations.end());
  result.seconds = std::chrono::duration<double>(Clock::now() - m_Start).count();
  return result;
}

void
Driver::Refit(Coder & coder, Standing & standing) const
{
  if (m_Options.refit && standing.ending != Ending::Aborted)
  {
    const Standing refitted = coder.Refit({ m_Options.tolerance, Deadline() });
    standing.refitViolation = refitted.violation;
    standing.activations = refitted.activations;
    standing.misfit = refitted.misfit;
    standing.ending = refitted.ending == Ending::Converged ? standing.ending : refitted.ending;
  }
}

bool
Driver::Interrupts(const Exchange & exchange)
{
  if (IsCaller(exchange) && m_Options.heartbeat && !m_Interrupted && Clock::now() > m_NextBeat)
  {
    const FlushDenormals asTheUserHadIt(m_UserFlushes);
    m_Interrupted = !m_Options.heartbeat();
    m_NextBeat = Clock::now() + std::chrono::milliseconds(100);
  }
  return m_Interrupted;
}

void
Driver::WeighChannels(Exchange & exchange, Coder & coder)
{
  if (!m_Options.weighChannels)
  {
    return;
  }
  if (coder.GetScene().HasPrecisions())
  {
    throw std::invalid_argument("give a variance or weigh the channels by their noise, not both");
  }
  std::vector<double> precisions;
  for (const double noise : EstimateChannelNoise(exchange, coder.GetScene(), coder.Region()))
  {
    // A dead channel says nothing.
    precisions.push_back(noise > 0 ? 1 / noise / noise : 0);
    if (IsCaller(exchange))
    {
      m_ChannelNoise.push_back(noise / coder.GetScene().Scale());
    }
  }
  if (*std::max_element(precisions.begin(), precisions.end()) == 0)
  {
    throw std::invalid_argument("the image shows no noise to weigh its channels by");
  }
  coder.WeighChannels(precisions);
}

std::optional<double>
Driver::FindLambda(Exchange & exchange, const Coder & coder, const Dictionary & dictionary)
{
  const Scene & scene = coder.GetScene();
  if (!m_Options.significance)
  {
    return m_Options.lambda ? std::optional(*m_Options.lambda * scene.Scale() * scene.PrecisionScale() * m_AtomScale)
                            : std::nullopt;
  }
  // The variance that each channel's noise adds to a correlation, for each unit of the atom's squared norm there.
  std::vector<double> spreads(scene.Channels(),
                              scene.HasPrecisions() ? 0 : std::pow(EstimateNoise(exchange, scene, coder.Region()), 2));
  if (scene.HasPrecisions())
  {
    spreads = TypicalPrecisions(exchange, scene, coder.Region());
    std::transform(spreads.begin(), spreads.end(), spreads.begin(), [&](double precision) {
      return precision * scene.Scale() * (scene.Scale() * scene.PrecisionScale());
    });
  }
  double largest = 0;
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    double variance = 0;
    for (std::size_t at = 0; at < dictionary.ValuesPerAtom(); ++at)
    {
      variance += spreads[at % spreads.size()] * dictionary.Atom(atom)[at] * dictionary.Atom(atom)[at];
    }
    largest = std::max(largest, std::sqrt(variance) * WeightOf(m_Options, atom));
  }
  if (*std::max_element(spreads.begin(), spreads.end()) == 0)
  {
    throw std::invalid_argument(
      "the image shows no noise for a significance to refer to; give a regularization or lambda");
  }
  if (IsCaller(exchange) && !scene.HasPrecisions())
  {
    m_Noise = std::sqrt(spreads.front()) / scene.Scale();
  }
  return *m_Options.significance * largest;
}

void
Driver::ChoosePenalty(Exchange & exchange, Coder & coder)
{
  coder.ChoosePenalty(FindLambda(exchange, coder, coder.GetDictionary()), m_Options.regularization, m_Options.positive);
}

bool
Driver::Report(const Exchange & exchange,
               const Coder &    coder,
               const Standing & standing,
               int              iteration,
               double           fraction)
{
  if (!IsCaller(exchange) || !m_Options.observer)
  {
    return true;
  }
  m_Fraction = std::clamp(fraction, m_Fraction, 1.0);
  const FlushDenormals asTheUserHadIt(m_UserFlushes);
  return m_Options.observer({ iteration,
                              m_Fraction,
                              UserCost(coder, standing.cost),
                              standing.dualityGap,
                              standing.violation,
                              standing.activations });
}

Clock::time_point
Driver::Deadline() const
{
  constexpr double LongestWait = 1e9;
  return m_Start + std::chrono::duration_cast<Clock::duration>(
                     std::chrono::duration<double>(std::min(m_Options.timeLimit, LongestWait)));
}

CodingResult
Driver::Summarise(const Coder & coder, const Standing & standing) const
{
  const double unit = 1 / (coder.GetScene().Scale() * coder.GetScene().PrecisionScale()) / m_AtomScale;
  CodingResult result;
  result.certificate = { m_Options.lambda.value_or(coder.Lambda() * unit),
                         coder.LambdaMax() * unit,
                         UserCost(coder, standing.cost),
                         standing.dualityGap,
                         standing.violation,
                         standing.violation <= m_Options.tolerance && standing.refitViolation <= m_Options.tolerance,
                         standing.refitViolation,
                         m_Noise,
                         m_ChannelNoise };
  const bool empty = standing.activations == 0 && result.certificate.converged && standing.ending != Ending::Aborted;
  result.ending = empty ? Ending::NothingToCode : standing.ending;
  result.activationCount = standing.activations;
  result.misfit = UserCost(coder, standing.misfit);
  result.workers = m_Crew.Workers();
  result.iterations = standing.refreshes;
  result.warning = Explain(result, m_Options);
  return result;
}
} // namespace dicodile

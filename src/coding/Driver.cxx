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

const char *
WhyUnconverged(Ending ending)
{
  switch (ending)
  {
    case Ending::TimeLimit:
      return "the time limit came";
    case Ending::Aborted:
      return "the run was aborted";
    case Ending::Stalled:
      return "single precision allows no further progress";
    default:
      return "the solver made no further progress";
  }
}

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
    text << "not converged: " << WhyUnconverged(result.ending) << " at a violation of "
         << std::max(certificate.violation, certificate.refitViolation) << ", above the tolerance of "
         << options.tolerance;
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
  , m_Pool(team, options.threads, options.mostThreads)
  , m_Regions(RegionsOfWorkers(scene, team, m_Pool, options.piece))
{}

CodingResult
Driver::Run(const std::function<SolverState(Exchange &, Coder &)> & work)
{
  AtomTableCache          cache;
  CodingResult            result;
  std::mutex              resultMutex;
  std::vector<Activation> activations;
  Allowance               allowance = m_Options.allowance;
  allowance.threads = m_Pool.Threads();
  m_Pool.Run([&](Exchange & exchange) {
    const FlushDenormals flush;
    Coder                coder(exchange, m_Scene, m_Regions, cache, [&] { return Interrupts(exchange); }, allowance);
    SolverState          state;
    try
    {
      WeighChannels(exchange, coder);
      state = work(exchange, coder);
      Refit(coder, state);
    }
    catch (const Interrupted &)
    {
      state = { NAN, NAN, NAN, 0, 0, Ending::Aborted };
    }
    coder.ForgetRefresh();
    const double            unit = m_AtomScale / coder.GetScene().Scale();
    std::vector<Activation> own;
    own.reserve(coder.GetCode().Items().size());
    for (const ScaledActivation & scaled : coder.GetCode().Items())
    {
      own.push_back({ scaled.corner, scaled.atom, scaled.value * unit / WeightOf(m_Options, scaled.atom) });
    }
    SortByPlace(own);
    const std::lock_guard lock(resultMutex);
    const auto            added = activations.insert(activations.end(), own.begin(), own.end());
    std::inplace_merge(activations.begin(), added, activations.end(), ComesFirst);
    if (IsCaller(exchange))
    {
      result = Summarise(coder, state);
    }
  });

  // Neighbours both hold the code near their border.
  result.activations = m_Options.gather ? m_Pool.Gather(std::move(activations)) : std::move(activations);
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
Driver::Refit(Coder & coder, SolverState & state) const
{
  if (m_Options.refit && state.ending != Ending::Aborted)
  {
    const SolverState refitted = coder.Refit({ m_Options.tolerance, Deadline() });
    state.refitViolation = refitted.violation;
    state.activations = refitted.activations;
    state.misfit = refitted.misfit;
    if (refitted.ending != Ending::Converged)
    {
      state.ending = refitted.ending;
    }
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
Driver::Report(const Exchange &    exchange,
               const Coder &       coder,
               const SolverState & state,
               int                 iteration,
               double              fraction)
{
  if (!IsCaller(exchange) || !m_Options.observer)
  {
    return true;
  }
  m_Fraction = std::clamp(fraction, m_Fraction, 1.0);
  const FlushDenormals asTheUserHadIt(m_UserFlushes);
  return m_Options.observer(
    { iteration, m_Fraction, UserCost(coder, state.cost), state.dualityGap, state.violation, state.activations });
}

Clock::time_point
Driver::Deadline() const
{
  constexpr double LongestWait = 1e9;
  return m_Start + std::chrono::duration_cast<Clock::duration>(
                     std::chrono::duration<double>(std::min(m_Options.timeLimit, LongestWait)));
}

CodingResult
Driver::Summarise(const Coder & coder, const SolverState & state) const
{
  const double unit = 1 / (coder.GetScene().Scale() * coder.GetScene().PrecisionScale()) / m_AtomScale;
  CodingResult result;
  result.certificate = { m_Options.lambda.value_or(coder.Lambda() * unit),
                         coder.LambdaMax() * unit,
                         UserCost(coder, state.cost),
                         state.dualityGap,
                         state.violation,
                         state.violation <= m_Options.tolerance && state.refitViolation <= m_Options.tolerance,
                         state.refitViolation,
                         m_Noise,
                         m_ChannelNoise };
  const bool empty = state.activations == 0 && result.certificate.converged && state.ending != Ending::Aborted;
  result.ending = empty ? Ending::NothingToCode : state.ending;
  result.activationCount = state.activations;
  result.misfit = UserCost(coder, state.misfit);
  result.workers = m_Pool.Workers();
  result.iterations = state.refreshes;
  result.warning = Explain(result, m_Options);
  return result;
}
} // namespace dicodile

#ifndef dicodile_Driver_h
#define dicodile_Driver_h

#include "coding/Coder.h"
#include "exchange/WorkerPool.h"
#include "kernels/FlushDenormals.h"

namespace dicodile
{
inline double
WeightOf(const CodingOptions & options, int atom)
{
  return options.lambdaWeights.empty() ? 1 : options.lambdaWeights[atom];
}

bool
SamePlace(const Activation & a, const Activation & b);

/** By z, y, x and atom. */
void
SortByPlace(std::vector<Activation> & activations);

/** What Encode and Learn have in common: running the workers, and turning what they find into the user's units. */
class Driver
{
public:
  /** The solver will see each atom times `atomScale` and over its lambda weight, so that one lambda serves all. */
  Driver(const Scene & scene, const CodingOptions & options, const Team & team, double atomScale);

  /** Runs `work` on every worker and collects the code that it leaves in the coder. The activations' corners are on the
   * canvas. */
  CodingResult
  Run(const std::function<SolverState(Exchange &, Coder &)> & work);

  /** Collective. Lambda in the solver's unit, unless it is a fraction of lambda max. `dictionary` is the solver's. */
  std::optional<double>
  FindLambda(Exchange & exchange, const Coder & coder, const Dictionary & dictionary);

  /** Collective. With the coder's dictionary. */
  void
  ChoosePenalty(Exchange & exchange, Coder & coder);

  /** Whether this worker runs on the caller's thread. */
  [[nodiscard]] bool
  IsCaller(const Exchange & exchange) const
  {
    return exchange.Worker() % m_Pool.Threads() == 0;
  }

  /** Tells the user's observer, if this is the caller's thread. False if it asks to stop. */
  bool
  Report(const Exchange & exchange, const Coder & coder, const SolverState & state, int iteration, double fraction);

  [[nodiscard]] Clock::time_point
  Deadline() const;

  static double
  UserCost(const Coder & coder, double cost)
  {
    return cost / coder.GetScene().Scale() / (coder.GetScene().Scale() * coder.GetScene().PrecisionScale());
  }

private:
  void
  WeighChannels(Exchange & exchange, Coder & coder);
  bool
  Interrupts(const Exchange & exchange);
  void
  Refit(Coder & coder, SolverState & state) const;
  [[nodiscard]] CodingResult
  Summarise(const Coder & coder, const SolverState & state) const;

  Clock::time_point     m_Start = Clock::now();
  const Scene &         m_Scene;
  const CodingOptions & m_Options;
  Team                  m_Team;
  double                m_AtomScale;
  WorkerPool            m_Pool;
  RegionTable           m_Regions;
  bool                  m_UserFlushes = FlushDenormals::IsOn();
  double                m_Fraction = 0;
  double                m_Noise = 0;
  std::vector<double>   m_ChannelNoise;
  Clock::time_point     m_NextBeat = m_Start;
  std::atomic<bool>     m_Interrupted = false;
};
} // namespace dicodile

#endif

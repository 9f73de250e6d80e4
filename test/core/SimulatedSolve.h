#ifndef dicodile_test_SimulatedSolve_h
#define dicodile_test_SimulatedSolve_h

#include "SimulatedNetwork.h"
#include "coding/Coder.h"

namespace truth
{
using namespace dicodile;

/** The real solver, at 0.1 lambda max unless changed, on a simulated network. */
struct SimulatedSolve
{
  struct Outcome
  {
    std::vector<Activation> activations;
    double                  lambda = 0;
    Ending                  ending = Ending::Aborted;
    /** The cost at each refresh. */
    std::vector<double> costs;
    /** Over all workers, but each undone round counts once. */
    DescentCounts counts;
    /** Simulated. */
    double seconds = 0;
  };

  SimulatedSolve(const ImageView & image, const Dictionary & atoms, int workerCount);

  Outcome
  Run(const NetworkModel & model);

  const Dictionary & dictionary;
  Scene              scene;
  int                workers;
  Index              grid;
  Locks              locks = Locks::Soft;
  /** None lets the solver choose. */
  std::optional<Method> method = Method::Table;
  double                regularization = 0.1;
  /** Of learning. With none, it only codes. */
  int iterations = 0;
  /** Whether computing is charged tile by tile. */
  bool chargesOften = false;
  /** By the real clock. */
  Clock::time_point deadline = Clock::time_point::max();
  AtomTableCache    cache;
};
} // namespace truth

#endif

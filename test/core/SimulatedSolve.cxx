#include "SimulatedSolve.h"

#include "geometry/Partition.h"
#include "learning/Learner.h"

namespace truth
{
SimulatedSolve::SimulatedSolve(const ImageView & image, const Dictionary & atoms, int workerCount)
  : dictionary(atoms)
  , scene({ image }, atoms.atomSize, atoms.channels)
  , workers(workerCount)
  , grid(ChooseWorkerGrid(scene.Positions().Size(), atoms.atomSize, workers))
{}

SimulatedSolve::Outcome
SimulatedSolve::Run(const NetworkModel & model)
{
  const Partition  even(scene.Positions(), grid, scene.AtomSize());
  std::vector<Box> boxes(workers);
  for (int worker = 0; worker < workers; ++worker)
  {
    boxes[worker] = even.Of(worker);
  }
  const RegionTable regions(boxes);

  LearningOptions options;
  options.initialDictionary = dictionary;
  options.regularization = regularization;
  options.iterations = iterations;
  options.costTolerance = 0;
  options.threads = 1;
  Driver driver(scene, options, {}, 1);

  Outcome outcome;
  outcome.seconds = Simulate(workers, model, [&](Exchange & exchange) {
    Coder        coder(exchange, scene, regions, cache, [&] {
      if (chargesOften)
      {
        ChargeComputing(exchange);
      }
      return false;
    });
    const double scale = coder.GetScene().Scale();
    coder.SetWorkerGrid(grid);
    if (iterations > 0)
    {
      Learner learner(driver, exchange, coder, options);
      outcome.ending = learner.Run().ending;
      outcome.costs = learner.Costs();
      return;
    }
    coder.SetDictionary(dictionary);
    coder.ChoosePenalty({}, regularization, false);
    const auto record = [&](const SolverState & state) {
      if (exchange.Worker() == 0)
      {
        outcome.costs.push_back(state.cost / scale / scale);
      }
      return true;
    };
    outcome.ending = coder.Solve({ CodingOptions{}.tolerance, deadline, record, locks, method }).ending;
    coder.GetCode().ForEachIn(coder.Region(), [&](const ScaledActivation & activation) {
      outcome.activations.push_back({ activation.corner, activation.atom, activation.value / scale });
    });
    outcome.lambda = coder.Lambda() / scale;
    outcome.counts.moves += coder.GetCounts().moves;
    outcome.counts.refusals += coder.GetCounts().refusals;
    outcome.counts.gradientSteps += coder.GetCounts().gradientSteps;
    outcome.counts.undoneRounds = coder.GetCounts().undoneRounds;
  });
  return outcome;
}
} // namespace truth

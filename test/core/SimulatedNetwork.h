#ifndef dicodile_test_SimulatedNetwork_h
#define dicodile_test_SimulatedNetwork_h

#include "exchange/Exchange.h"

#include <functional>

namespace truth
{
/** Times are in simulated seconds. */
struct NetworkModel
{
  /** How long a worker computed since its last call of the Exchange, given the time that it really took. */
  std::function<double(double seconds)>    computing;
  std::function<double(std::size_t bytes)> message;
  /** From the last worker's share to one worker's result. */
  std::function<double(std::size_t bytes)> reduction;
  /** Updates arrive empty: as if they came too late to matter. */
  bool losesUpdates = false;
};

/** Runs `work` for each worker, one at a time, always the one furthest behind on a simulated clock.
 *
 * Returns the time at which the last ends. Throws on a deadlock, or if a message is never received. */
double
Simulate(int workers, const NetworkModel & model, const std::function<void(dicodile::Exchange &)> & work);

/** Moves a simulated worker's clock on now, and not only at its next message. */
void
ChargeComputing(dicodile::Exchange & exchange);
} // namespace truth

#endif

#ifndef dicodile_Cluster_h
#define dicodile_Cluster_h

#include "coding/Entry.h"

#include <functional>

namespace dicodile
{
/** A few hundred coordinates whose atoms are so alike that moving one at a time gets nowhere. */
struct Cluster
{
  /** With the residual. */
  std::vector<double> correlations;
  std::vector<double> values;
  /** Fills in one coordinate's column of the Gram matrix. Asked only for those that are or become non-zero. */
  std::function<void(int coordinate, float * products)> gramColumn;

  /** Minimises the cost over them, until no violation exceeds `threshold`: Newton steps on the non-zero ones, each cut
   * short where a value reaches zero, with a Cholesky factor in double precision that follows them. This is the
   * feature-sign search of Lee, Battle, Raina and Ng (NIPS 2006). */
  void
  Solve(const Penalty & penalty, double threshold);
};
} // namespace dicodile

#endif

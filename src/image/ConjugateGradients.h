#ifndef dicodile_ConjugateGradients_h
#define dicodile_ConjugateGradients_h

#include <Eigen/Core>

#include <functional>

namespace dicodile
{
/** A symmetric positive definite matrix, given by its product with a vector. */
using LinearOperator = std::function<Eigen::VectorXd(const Eigen::VectorXd &)>;

/** Solves `matrix` x = `right` from x = 0 by Eigen's conjugate gradients. It ends after `mostSteps`, or once the
 * residual's norm is `tolerance` times that of `right`. The preconditioner, if any, approximates the inverse. */
Eigen::VectorXd
SolveByConjugateGradients(const LinearOperator &  matrix,
                          const Eigen::VectorXd & right,
                          int                     mostSteps,
                          double                  tolerance,
                          const LinearOperator &  preconditioner = {});
} // namespace dicodile

#endif

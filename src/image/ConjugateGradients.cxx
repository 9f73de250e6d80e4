// Eigen's solvers take an operator without a matrix through these adapters; see its page "Matrix-free solvers".
#include "image/ConjugateGradients.h"

#include <Eigen/IterativeLinearSolvers>

namespace dicodile
{
namespace
{
struct MatrixFree;
}
} // namespace dicodile

template <>
struct Eigen::internal::traits<dicodile::MatrixFree> : traits<SparseMatrix<double>>
{};

namespace dicodile
{
namespace
{
struct MatrixFree : Eigen::EigenBase<MatrixFree>
{
  using Scalar = double;
  using RealScalar = double;
  using StorageIndex = int;
  enum
  {
    ColsAtCompileTime = Eigen::Dynamic,
    MaxColsAtCompileTime = Eigen::Dynamic,
    IsRowMajor = 0
  };

  MatrixFree(const LinearOperator & givenProduct, Eigen::Index givenSize)
    : product(givenProduct)
    , size(givenSize)
  {}

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): Eigen's base class forwards to these.
  [[nodiscard]] Eigen::Index
  rows() const
  {
    return size;
  }

  [[nodiscard]] Eigen::Index
  cols() const
  {
    return size;
  }

  template <typename TVector>
  Eigen::VectorXd
  operator*(const Eigen::MatrixBase<TVector> & vector) const
  {
    // The solver multiplies its start, which is zero, and a product may be costly.
    if (vector.isZero(0))
    {
      return vector;
    }
    return product(vector.derived());
  }

  const LinearOperator & product;
  Eigen::Index           size;
};

struct Preconditioner : Eigen::IdentityPreconditioner
{
  [[nodiscard]] Eigen::VectorXd
  solve(const Eigen::VectorXd & residual) const
  {
    return inverse ? inverse(residual) : residual;
  }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  LinearOperator inverse;
};
} // namespace

Eigen::VectorXd
SolveByConjugateGradients(const LinearOperator &  matrix,
                          const Eigen::VectorXd & right,
                          int                     mostSteps,
                          double                  tolerance,
                          const LinearOperator &  preconditioner)
{
  const MatrixFree                                                                  adapted(matrix, right.size());
  Eigen::ConjugateGradient<MatrixFree, Eigen::Lower | Eigen::Upper, Preconditioner> solver(adapted);
  solver.preconditioner().inverse = preconditioner;
  solver.setMaxIterations(mostSteps).setTolerance(tolerance);
  return solver.solve(right);
}
} // namespace dicodile

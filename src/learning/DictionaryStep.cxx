#include "learning/DictionaryStep.h"

#include <Eigen/Core>

#include <utility>

namespace dicodile
{
namespace
{
/** One column for each atom. */
using Columns = Eigen::ArrayXXf;

constexpr int MostSteps = 100;
/** The search ends once a step adds less than this to what it has gained: the code is about to change anyway. */
constexpr double LeastGain = 1e-2;
constexpr float  LargestBound = 1e12F;
constexpr float  OverRelaxation = 1.5F;

double
Inner(const Columns & a, const Columns & b)
{
  return (a * b).colwise().sum().cast<double>().sum();
}

/** A change of the shapes, with the Hessian times it. The misfit is quadratic, so both extrapolate alike. */
struct Point
{
  Columns change;
  Columns hessianProduct;
};

class Model
{
public:
  Model(const Shapes & shapes, const Statistics & statistics, const HessianOperator & hessian)
    : m_Shapes(shapes)
    , m_Start(Eigen::Map<const Columns>(shapes.free.values.data(),
                                        static_cast<Eigen::Index>(shapes.free.ValuesPerAtom()),
                                        shapes.free.atoms))
    , m_Factors(Eigen::Map<const Columns>(shapes.factors.data(), m_Start.rows(), m_Start.cols()))
    , m_NegativeGradient(
        Eigen::Map<const Eigen::ArrayXXd>(statistics.negativeGradient.data(), m_Start.rows(), m_Start.cols())
          .cast<float>() *
        m_Factors)
    , m_Lipschitz(shapes.free.atoms)
    , m_Hessian(hessian)
  {
    // Atoms differ widely in use, so each takes steps in inverse proportion to its own curvature.
    for (int atom = 0; atom < shapes.free.atoms; ++atom)
    {
      m_Lipschitz[atom] = static_cast<float>(statistics.lipschitz[atom]) * m_Factors.col(atom).square().maxCoeff();
    }
  }

  [[nodiscard]] Point
  Origin() const
  {
    return { Columns::Zero(m_Start.rows(), m_Start.cols()), Columns::Zero(m_Start.rows(), m_Start.cols()) };
  }

  [[nodiscard]] double
  Gain(const Point & point) const
  {
    return Inner(point.change, m_NegativeGradient - point.hessianProduct / 2);
  }

  [[nodiscard]] Columns
  ShapesAt(const Point & point) const
  {
    return m_Start + point.change;
  }

  /** The point nearest to this change at which every shape is allowed. */
  Point
  Nearest(const Columns & change)
  {
    Columns shapes = m_Start + change;
    for (Eigen::Index atom = 0; atom < shapes.cols(); ++atom)
    {
      m_Shapes.Project(shapes.col(atom).data());
    }
    Point         point{ shapes - m_Start, Columns(change.rows(), change.cols()) };
    const Columns windowed = point.change * m_Factors;
    m_Hessian(windowed.data(), point.hessianProduct.data());
    point.hessianProduct *= m_Factors;
    return point;
  }

  /** A projected gradient step, shortened until the bound on the curvature that it assumes holds. */
  Point
  StepFrom(const Point & from)
  {
    for (m_Bound *= 0.9F;; m_Bound *= 2)
    {
      Columns change = from.change;
      for (Eigen::Index atom = 0; atom < m_Start.cols(); ++atom)
      {
        if (m_Lipschitz[atom] > 1e-30F)
        {
          change.col(atom) +=
            (m_NegativeGradient.col(atom) - from.hessianProduct.col(atom)) / (m_Bound * m_Lipschitz[atom]);
        }
      }
      Point         to = Nearest(change);
      const Columns step = to.change - from.change;
      if (Inner(step, to.hessianProduct - from.hessianProduct) <=
            m_Bound * Inner(step, step.rowwise() * m_Lipschitz.transpose()) ||
          m_Bound > LargestBound)
      {
        return to;
      }
    }
  }

private:
  const Shapes &          m_Shapes;
  Columns                 m_Start;
  Columns                 m_Factors;
  Columns                 m_NegativeGradient;
  Eigen::ArrayXf          m_Lipschitz;
  const HessianOperator & m_Hessian;
  float                   m_Bound = 4;
};
} // namespace

void
StepDictionary(Shapes & shapes, const Statistics & statistics, const HessianOperator & hessian)
{
  Model  model(shapes, statistics, hessian);
  Point  best = model.Origin();
  Point  ahead = best;
  double bestGain = 0;
  for (int step = 0, run = 0; step < MostSteps; ++step)
  {
    Point        next = model.StepFrom(ahead);
    const double gain = model.Gain(next);
    if (!(gain > bestGain))
    {
      if (run == 0)
      {
        break;
      }
      // The momentum overshot: start it anew.
      ahead = best;
      run = 0;
      continue;
    }
    const float momentum = static_cast<float>(run) / static_cast<float>(run + 3);
    ++run;
    ahead = { next.change + momentum * (next.change - best.change),
              next.hessianProduct + momentum * (next.hessianProduct - best.hessianProduct) };
    best = std::move(next);
    if (gain - std::exchange(bestGain, gain) < LeastGain * gain)
    {
      break;
    }
  }
  // The code will follow the atoms, and the best atoms then lie further on. So overshoot, if the misfit still falls.
  if (Point beyond = model.Nearest(OverRelaxation * best.change); model.Gain(beyond) > 0)
  {
    best = std::move(beyond);
  }
  const Columns found = model.ShapesAt(best);
  std::copy_n(found.data(), found.size(), shapes.free.values.begin());
}
} // namespace dicodile

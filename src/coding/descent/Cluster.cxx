#include "coding/descent/Cluster.h"

#include <Eigen/Core>

#include <cmath>

namespace dicodile
{
namespace
{
/** The Cholesky factor of the Gram matrix of the non-zero coordinates. Eigen's cannot gain or lose a row. */
class Factor
{
public:
  void
  Append(Eigen::VectorXd products, double energy)
  {
    // The products are rounded to floats, so a smaller pivot is noise. Raising it only shortens the steps.
    constexpr double LeastPivot = 1e-6;
    Forward(products);
    const double pivot = energy * (1 + LeastPivot) - products.squaredNorm();
    products.conservativeResize(products.size() + 1);
    products[products.size() - 1] = std::sqrt(std::max(pivot, LeastPivot * energy));
    m_Rows.push_back(std::move(products));
  }

  /** The later rows are then one too long, and Givens rotations make them short again. */
  void
  Remove(int place)
  {
    m_Rows.erase(m_Rows.begin() + place);
    std::vector<std::pair<double, double>> turns;
    for (int row = place; row < static_cast<int>(m_Rows.size()); ++row)
    {
      double * values = m_Rows[row].data() + place;
      for (const auto & [cosine, sine] : turns)
      {
        const double first = values[0];
        values[0] = cosine * first + sine * values[1];
        values[1] = cosine * values[1] - sine * first;
        ++values;
      }
      const double length = std::sqrt(values[0] * values[0] + values[1] * values[1]);
      turns.emplace_back(values[0] / length, values[1] / length);
      values[0] = length;
    }
  }

  void
  Solve(Eigen::VectorXd & vector) const
  {
    Forward(vector);
    for (Eigen::Index row = vector.size(); row-- > 0;)
    {
      vector[row] /= m_Rows[row][row];
      vector.head(row) -= vector[row] * m_Rows[row].head(row);
    }
  }

private:
  void
  Forward(Eigen::VectorXd & vector) const
  {
    for (Eigen::Index row = 0; row < vector.size(); ++row)
    {
      vector[row] = (vector[row] - vector.head(row).dot(m_Rows[row].head(row))) / m_Rows[row][row];
    }
  }

  std::vector<Eigen::VectorXd> m_Rows;
};

class ActiveSet
{
public:
  ActiveSet(Cluster & cluster, const Penalty & penalty)
    : m_Cluster(cluster)
    , m_Penalty(penalty)
    , m_Columns(cluster.values.size())
    , m_Correlated(cluster.values)
    , m_Signs(cluster.values.size())
  {}

  void
  Enter(int coordinate, double sign)
  {
    Eigen::VectorXf & column = m_Columns[coordinate];
    if (column.size() == 0)
    {
      column.resize(static_cast<Eigen::Index>(m_Columns.size()));
      m_Cluster.gramColumn(coordinate, column.data());
    }
    m_Factor.Append(column(m_Active).cast<double>(), column[coordinate]);
    m_Active.push_back(coordinate);
    m_Signs[coordinate] = sign;
  }

  /** Goes to the best values with the present signs, dropping each that reaches zero on the way. */
  void
  Descend()
  {
    std::vector<double> & values = m_Cluster.values;
    std::vector<double>   negativeGradient(values.size());
    for (const int coordinate : m_Active)
    {
      negativeGradient[coordinate] = m_Cluster.correlations[coordinate] - m_Signs[coordinate] * m_Penalty.lambda;
    }
    for (int blocked = 0; blocked >= 0;)
    {
      Eigen::VectorXd step = Eigen::Map<Eigen::VectorXd>(negativeGradient.data(),
                                                         static_cast<Eigen::Index>(negativeGradient.size()))(m_Active);
      m_Factor.Solve(step);
      double length = 1;
      blocked = -1;
      for (int place = 0; place < step.size() && (m_Penalty.lambda > 0 || m_Penalty.positive); ++place)
      {
        if (const int at = m_Active[place]; (values[at] + length * step[place]) * m_Signs[at] < 0)
        {
          length = std::max(0.0, -values[at] / step[place]);
          blocked = place;
        }
      }
      for (int place = 0; place < step.size(); ++place)
      {
        const int at = m_Active[place];
        values[at] = place == blocked ? 0 : values[at] + length * step[place];
        negativeGradient[at] *= 1 - length;
      }
      if (blocked >= 0)
      {
        m_Signs[m_Active[blocked]] = 0;
        m_Active.erase(m_Active.begin() + blocked);
        m_Factor.Remove(blocked);
      }
    }
    Eigen::Map<Eigen::VectorXd> correlations(m_Cluster.correlations.data(), static_cast<Eigen::Index>(values.size()));
    for (std::size_t at = 0; at < values.size(); ++at)
    {
      if (values[at] != m_Correlated[at])
      {
        correlations -= (values[at] - m_Correlated[at]) * m_Columns[at].cast<double>();
      }
    }
    m_Correlated = values;
  }

  /** Lets the worst violator in if it is at zero. False if there is none. */
  bool
  Improve(double threshold)
  {
    int worst = -1;
    for (int at = 0; at < static_cast<int>(m_Signs.size()); ++at)
    {
      const double correlation = m_Cluster.correlations[at];
      const double violation = m_Signs[at] != 0
                                 ? std::abs(correlation - m_Signs[at] * m_Penalty.lambda)
                                 : (m_Penalty.positive ? correlation : std::abs(correlation)) - m_Penalty.lambda;
      if (violation > threshold)
      {
        worst = at;
        threshold = violation;
      }
    }
    if (worst >= 0 && m_Signs[worst] == 0)
    {
      Enter(worst, std::copysign(1.0, m_Cluster.correlations[worst]));
    }
    return worst >= 0;
  }

private:
  Cluster &                    m_Cluster;
  Penalty                      m_Penalty;
  std::vector<Eigen::VectorXf> m_Columns;
  /** The values that the correlations belong to. */
  std::vector<double> m_Correlated;
  /** 0 for those that are not active. */
  std::vector<double> m_Signs;
  std::vector<int>    m_Active;
  Factor              m_Factor;
};
} // namespace

void
Cluster::Solve(const Penalty & penalty, double threshold)
{
  ActiveSet set(*this, penalty);
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    if (values[at] != 0)
    {
      set.Enter(static_cast<int>(at), std::copysign(1.0, values[at]));
    }
  }
  // The bound is only against cycles that rounding could cause.
  std::size_t pivots = 0;
  do
  {
    set.Descend();
  } while (++pivots < 3 * values.size() && set.Improve(threshold));
}
} // namespace dicodile

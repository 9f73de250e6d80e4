#include "coding/Channels.h"

#include <Eigen/Core>

namespace dicodile
{
std::vector<float>
SpanOfChannels(const Dictionary & dictionary)
{
  // What is left of an atom, relative to its norm, when its values were exact but for their rounding to floats.
  constexpr double Rounding = 2e-7;
  const int        most = std::min(dictionary.channels / 2, 2 * dictionary.atoms);
  Eigen::MatrixXd  basis(dictionary.channels, 0);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    Eigen::MatrixXd rest =
      Eigen::Map<const Eigen::MatrixXf>(dictionary.Atom(atom), dictionary.channels, Volume(dictionary.atomSize))
        .cast<double>();
    const double norm = rest.norm();
    rest -= basis * (basis.transpose() * rest);
    while (rest.norm() > Rounding * norm)
    {
      if (basis.cols() >= most)
      {
        return {};
      }
      // One step of power iteration from the strongest pixel averages its rounding away.
      Eigen::Index strongest = 0;
      rest.colwise().squaredNorm().maxCoeff(&strongest);
      Eigen::VectorXd direction = rest * (rest.transpose() * rest.col(strongest));
      direction = (direction - basis * (basis.transpose() * direction)).normalized();
      rest -= direction * (direction.transpose() * rest);
      basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
      basis.rightCols(1) = direction;
    }
  }
  return { basis.data(), basis.data() + basis.size() };
}

Dictionary
Projected(const Dictionary & dictionary, const std::vector<float> & basis)
{
  using Matrix = Eigen::Map<const Eigen::MatrixXf>;
  const int             rank = static_cast<int>(basis.size()) / dictionary.channels;
  const Eigen::MatrixXf values =
    Matrix(basis.data(), dictionary.channels, rank)
      .transpose()
      .lazyProduct(
        Matrix(dictionary.values.data(), dictionary.channels, dictionary.atoms * Volume(dictionary.atomSize)));
  return { dictionary.atomSize, rank, dictionary.atoms, { values.data(), values.data() + values.size() } };
}
} // namespace dicodile

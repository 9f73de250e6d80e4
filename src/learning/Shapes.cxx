#include "learning/Shapes.h"

#include "kernels/Loops.h"
#include "coding/Driver.h"

#include <Eigen/Core>

#include <cmath>
#include <utility>

namespace dicodile
{
namespace
{
/** Flat on the middle half. Sampled at the pixels' centres, so that no pixel is lost. */
double
Tukey(int pixel, int size)
{
  const double fromEdge = (std::min(pixel, size - 1 - pixel) + 0.5) / size;
  const double pi = std::acos(-1.0);
  return fromEdge >= 0.25 ? 1 : (1 - std::cos(4 * pi * fromEdge)) / 2;
}

/** One row for each channel, one column for each pixel. */
using Matrix = Eigen::Map<Eigen::MatrixXf>;

/** Keeps the strongest spectrum alone. Power iteration finds it, and keeps non-negative values so. */
void
ReduceToRankOne(Matrix & shape)
{
  constexpr int MostSteps = 100;
  Eigen::Index  strongest = 0;
  if (shape.colwise().squaredNorm().maxCoeff(&strongest) == 0)
  {
    return;
  }
  Eigen::VectorXf    spectrum = shape.col(strongest).normalized();
  Eigen::RowVectorXf pattern = spectrum.transpose().lazyProduct(shape);
  for (int step = 0; step < MostSteps; ++step)
  {
    const Eigen::VectorXf last = std::exchange(spectrum, shape.lazyProduct(pattern.transpose()).normalized());
    pattern = spectrum.transpose().lazyProduct(shape);
    if ((spectrum - last).norm() < 1e-6F)
    {
      break;
    }
  }
  shape = spectrum.lazyProduct(pattern);
}

/** From an atom's centre to that of its energy, in pixels. */
std::array<double, MaximumAxes>
OffsetOf(const Dictionary & dictionary, int atom)
{
  std::array<double, MaximumAxes> offset{};
  double                          total = 1e-300;
  const float *                   values = dictionary.Atom(atom);
  ForEachIndex({ {}, dictionary.atomSize }, [&](const Index & at) {
    const double energy = std::inner_product(values, values + dictionary.channels, values, 0.0);
    values += dictionary.channels;
    total += energy;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      offset[axis] += energy * (at[axis] - dictionary.Half()[axis]);
    }
  });
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    offset[axis] /= total;
  }
  return offset;
}
} // namespace

Shapes::Shapes(const Index & atomSize, int channels, const LearningOptions & options)
  : free{ atomSize, channels, options.CountAtoms(), {} }
  , m_Options(&options)
{
  free.values.resize(free.atoms * free.ValuesPerAtom());
  ForEachIndex({ {}, atomSize }, [&](const Index & at) {
    const double height = Tukey(at[0], atomSize[0]) * Tukey(at[1], atomSize[1]) * Tukey(at[2], atomSize[2]);
    m_Window.push_back(options.window ? static_cast<float>(height) : 1);
  });
  for (int atom = 0; atom < free.atoms; ++atom)
  {
    for (const float height : m_Window)
    {
      factors.insert(factors.end(), channels, height / static_cast<float>(WeightOf(options, atom)));
    }
  }
}

Dictionary
Shapes::Windowed() const
{
  Dictionary dictionary = free;
  std::transform(factors.begin(), factors.end(), free.values.begin(), dictionary.values.begin(), std::multiplies<>());
  return dictionary;
}

void
Shapes::Constrain(float * shape) const
{
  Matrix matrix(shape, free.channels, static_cast<Eigen::Index>(m_Window.size()));
  if (m_Options->zeroMeanAtoms)
  {
    // The windowed atom sums to 0 if the shape is at right angles to the window.
    const Eigen::Map<const Eigen::RowVectorXf> window(m_Window.data(), matrix.cols());
    const Eigen::VectorXf                      along = matrix.lazyProduct(window.transpose()) / window.squaredNorm();
    matrix -= along.lazyProduct(window);
  }
  if (m_Options->nonNegativeAtoms)
  {
    matrix = matrix.cwiseMax(0.0F);
  }
  if (m_Options->rankOneAtoms && free.channels > 1)
  {
    ReduceToRankOne(matrix);
  }
}

void
Shapes::Project(float * shape) const
{
  // Each constraint is a cone, so scaling keeps it.
  Constrain(shape);
  Eigen::Map<Eigen::VectorXf> values(shape, static_cast<Eigen::Index>(free.ValuesPerAtom()));
  values /= std::max(1.0F, values.norm());
}

void
Shapes::Extrapolate(const Dictionary & former, float momentum)
{
  const std::size_t  length = free.ValuesPerAtom();
  std::vector<float> ahead(length);
  for (int atom = 0; atom < free.atoms; ++atom)
  {
    std::transform(
      free.Atom(atom), free.Atom(atom + 1), former.Atom(atom), ahead.begin(), [&](float now, float before) {
        return now + momentum * (now - before);
      });
    Constrain(ahead.data());
    if (const double squares = loops::SumOfSquares(ahead.data(), length); squares > 0)
    {
      const double factor = std::sqrt(loops::SumOfSquares(free.Atom(atom), length) / squares);
      loops::CopyScaled(free.Atom(atom), static_cast<float>(factor), ahead.data(), length);
    }
  }
}

bool
Shapes::Centre()
{
  // Above a half, so that a pattern between two pixels is not moved to and fro.
  constexpr double Slack = 0.6;
  const Dictionary atoms = Windowed();
  const Box        box{ {}, free.atomSize };
  bool             moved = false;
  for (int atom = 0; atom < free.atoms; ++atom)
  {
    const auto  offset = OffsetOf(atoms, atom);
    const Index shift = PerAxis(
      [&](int axis) { return std::abs(offset[axis]) > Slack ? -static_cast<int>(std::lround(offset[axis])) : 0; });
    if (shift != Index{})
    {
      const Box           shifted{ shift, Add(shift, box.upper) };
      std::vector<double> values(free.ValuesPerAtom());
      CopyBox(free.Atom(atom), shifted, values.data(), box, shifted.Intersection(box), free.channels);
      moved = Assign(atom, values.data()) || moved;
    }
  }
  return moved;
}

bool
Shapes::Assign(int atom, const double * values)
{
  // Of a flat patch, removing the mean leaves only rounding errors.
  constexpr float                         LeastRemainder = 1e-5F;
  const Eigen::Map<const Eigen::VectorXd> given(values, static_cast<Eigen::Index>(free.ValuesPerAtom()));
  const bool      flips = m_Options->nonNegativeAtoms && !m_Options->positive && given.dot(given.cwiseAbs()) < 0;
  Eigen::VectorXf shape = ((flips ? -1.0 : 1.0) * given.normalized()).cast<float>();
  Constrain(shape.data());
  if (shape.norm() < LeastRemainder)
  {
    return false;
  }
  shape.normalize();
  Project(shape.data());
  std::copy(shape.begin(), shape.end(), free.Atom(atom));
  return true;
}
} // namespace dicodile

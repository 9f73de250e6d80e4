#include "jobs/restore/Interpolation.h"

#include "image/ConjugateGradients.h"
#include "image/CoarseImage.h"
#include "jobs/restore/Constants.h"

#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** The squared Laplacian at the holes of one channel, on a box whose edges mirror. */
class Bilaplacian
{
public:
  Bilaplacian(const Image & pixels, int channel)
    : m_Laplacian(pixels.box.Count())
  {
    const Index  size = pixels.box.Size();
    const auto   isHole = [&](std::size_t at) { return std::isnan(pixels.values[at * pixels.channels + channel]); };
    std::int32_t at = 0;
    ForEachIndex({ {}, size }, [&](const Index & pixel) {
      Stencil stencil{ at, {} };
      for (int axis = 0, stride = 1; axis < MaximumAxes; stride *= size[axis++])
      {
        stencil.neighbours[axis] = pixel[axis] > 0 ? at - stride : at;
        stencil.neighbours[MaximumAxes + axis] = pixel[axis] + 1 < size[axis] ? at + stride : at;
      }
      if (isHole(at))
      {
        m_Holes.push_back(stencil);
      }
      else if (std::any_of(stencil.neighbours.begin(), stencil.neighbours.end(), isHole))
      {
        m_Rim.push_back(stencil);
      }
      ++at;
    });
  }

  [[nodiscard]] Eigen::Index
  CountHoles() const
  {
    return static_cast<Eigen::Index>(m_Holes.size());
  }

  [[nodiscard]] std::size_t
  PixelOf(Eigen::Index hole) const
  {
    return m_Holes[hole].centre;
  }

  /** From a value for each pixel to one for each hole. */
  Eigen::VectorXd
  Apply(const std::vector<double> & values)
  {
    for (const std::vector<Stencil> * stencils : { &m_Holes, &m_Rim })
    {
      for (const Stencil & stencil : *stencils)
      {
        m_Laplacian[stencil.centre] = stencil.Laplacian(values);
      }
    }
    Eigen::VectorXd result(CountHoles());
    std::transform(
      m_Holes.begin(), m_Holes.end(), result.data(), [&](const Stencil & hole) { return hole.Laplacian(m_Laplacian); });
    return result;
  }

private:
  struct Stencil
  {
    std::int32_t                              centre;
    std::array<std::int32_t, 2 * MaximumAxes> neighbours;

    [[nodiscard]] double
    Laplacian(const std::vector<double> & values) const
    {
      double sum = 0;
      for (const std::int32_t neighbour : neighbours)
      {
        sum += values[neighbour] - values[centre];
      }
      return sum;
    }
  };

  std::vector<Stencil> m_Holes;
  /** The known pixels that touch a hole. */
  std::vector<Stencil> m_Rim;
  std::vector<double>  m_Laplacian;
};

/** `filled` comes with the guide in the holes. The normal equations are solved for the change from that. */
void
InpaintChannel(const Image & pixels, int channel, const Poll & poll, Image & filled)
{
  Bilaplacian         bilaplacian(pixels, channel);
  std::vector<double> values(pixels.box.Count());
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    values[at] = filled.values[at * pixels.channels + channel];
  }
  const Eigen::VectorXd negativeGradient = -bilaplacian.Apply(values);

  std::fill(values.begin(), values.end(), 0.0);
  const double guideWeight = GuideWeight.For(pixels.box.Size());
  const auto   hessianProduct = [&](const Eigen::VectorXd & direction) {
    poll();
    for (Eigen::Index hole = 0; hole < direction.size(); ++hole)
    {
      values[bilaplacian.PixelOf(hole)] = direction[hole];
    }
    Eigen::VectorXd product = bilaplacian.Apply(values);
    product += guideWeight * direction;
    return product;
  };
  const Eigen::VectorXd change =
    SolveByConjugateGradients(hessianProduct, negativeGradient, MostInpaintingSteps, InpaintingTolerance);
  for (Eigen::Index hole = 0; hole < change.size(); ++hole)
  {
    float & value = filled.values[bilaplacian.PixelOf(hole) * pixels.channels + channel];
    value = static_cast<float>(value + change[hole]);
  }
}

/** Fills each level of a pyramid of means by `fill(level, guide)`, where the guide is the next coarser level. */
Image
FromCoarseToFine(const Image & pixels, const std::function<Image(const Image &, const Image &)> & fill)
{
  const Index        two{ 2, 2, 2 };
  std::vector<Image> pyramid{ pixels };
  pyramid.front().box = { {}, pixels.box.Size() };
  while (pyramid.back().HasNaN() && pyramid.back().box.Count() > 1)
  {
    pyramid.push_back(CellSums(pyramid.back(), two).Means());
  }
  CoarseImage coarser{ two, {} };
  for (; !pyramid.empty(); pyramid.pop_back())
  {
    const Image & level = pyramid.back();
    coarser.means = level.HasNaN() ? fill(level, coarser.Over(level.box, pixels.channels)) : level;
  }
  coarser.means.box = pixels.box;
  return coarser.means;
}
} // namespace

Image
Interpolated(const Image & pixels, const Image & guide, const Poll & poll)
{
  Image filled = KnownOr(pixels, guide);
  for (int channel = 0; channel < pixels.channels; ++channel)
  {
    InpaintChannel(pixels, channel, poll, filled);
  }
  return filled;
}

Image
Interpolated(const Image & pixels, const Poll & poll)
{
  return FromCoarseToFine(pixels,
                          [&](const Image & level, const Image & guide) { return Interpolated(level, guide, poll); });
}

Image
Extended(const Image & pixels)
{
  return FromCoarseToFine(pixels, KnownOr);
}
} // namespace dicodile::restoration

#include "jobs/restore/Interpolation.h"

#include <cmath>
#include <utility>

namespace dicodile::restoration
{
namespace
{
/** The Laplacian on a box whose edges mirror, as a list of the pixels at which it is wanted. */
class Stencils
{
public:
  Stencils(const Box & box, const std::vector<bool> & wanted)
  {
    const Index  size = box.Size();
    std::int32_t at = 0;
    ForEachIndex({ {}, size }, [&](const Index & pixel) {
      if (wanted[at])
      {
        Stencil & stencil = list.emplace_back(Stencil{ at, {} });
        for (int axis = 0, stride = 1; axis < MaximumAxes; stride *= size[axis++])
        {
          stencil.around[axis] = pixel[axis] > 0 ? at - stride : at;
          stencil.around[MaximumAxes + axis] = pixel[axis] + 1 < size[axis] ? at + stride : at;
        }
      }
      ++at;
    });
  }

  void
  Apply(const std::vector<double> & from, std::vector<double> & to) const
  {
    for (const auto & [at, around] : list)
    {
      double sum = 0;
      for (const std::int32_t neighbour : around)
      {
        sum += from[neighbour] - from[at];
      }
      to[at] = sum;
    }
  }

  struct Stencil
  {
    std::int32_t                at;
    std::array<std::int32_t, 6> around;
  };
  std::vector<Stencil> list;
};

/** Minimises |Laplacian|^2 + pull |values - start|^2 over the missing values, by conjugate gradients. */
void
Relax(const Box & box, const std::vector<bool> & missing, std::vector<double> & values)
{
  // A change dies out within about 6 pixels, or 3 in a volume, whose panels have narrower halos.
  const double      pull = CountLongAxes(box.Size()) == MaximumAxes ? 1e-2 : 5e-4;
  const Stencils    holes(box, missing);
  std::vector<bool> touched = missing;
  for (const auto & stencil : holes.list)
  {
    for (const std::int32_t neighbour : stencil.around)
    {
      touched[neighbour] = true;
    }
  }
  const Stencils      near(box, touched);
  std::vector<double> laplacian(values.size());
  std::vector<double> bend(values.size());
  std::vector<double> direction(values.size());
  std::vector<double> residual(values.size());
  near.Apply(values, laplacian);
  holes.Apply(laplacian, bend);
  const auto sumOverHoles = [&](const auto & term) {
    double sum = 0;
    for (const auto & stencil : holes.list)
    {
      sum += term(stencil.at);
    }
    return sum;
  };
  double       left = sumOverHoles([&](int at) { return std::pow(direction[at] = residual[at] = -bend[at], 2); });
  const double enough = 1e-9 * left;
  for (int steps = 0; left > enough && steps < 3000; ++steps)
  {
    near.Apply(direction, laplacian);
    holes.Apply(laplacian, bend);
    const double step = left / sumOverHoles([&](int at) { return direction[at] * (bend[at] += pull * direction[at]); });
    const double before = std::exchange(left, sumOverHoles([&](int at) {
                                          values[at] += step * direction[at];
                                          return std::pow(residual[at] -= step * bend[at], 2);
                                        }));
    for (const auto & stencil : holes.list)
    {
      direction[stencil.at] = residual[stencil.at] + left / before * direction[stencil.at];
    }
  }
}
} // namespace

Image
Sketch::Over(const Box & box, int channels) const
{
  Image   result(box, channels);
  float * to = result.values.data();
  ForEachIndex(means.values.empty() ? Box{} : box, [&](const Index & at) {
    std::array<double, MaximumAxes> beyond{};
    Box                             cells;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      const double place = std::clamp((at[axis] + 0.5) / step[axis] - 0.5, 0.0, means.box.upper[axis] - 1.0);
      cells.lower[axis] = static_cast<int>(place);
      beyond[axis] = place - cells.lower[axis];
      cells.upper[axis] = cells.lower[axis] + (beyond[axis] > 0 ? 2 : 1);
    }
    ForEachIndex(cells, [&](const Index & cell) {
      double share = 1;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        share *= cell[axis] == cells.lower[axis] ? 1 - beyond[axis] : beyond[axis];
      }
      for (int channel = 0; channel < channels; ++channel)
      {
        to[channel] += static_cast<float>(share) * means.values[means.box.Offset(cell) * channels + channel];
      }
    });
    to += channels;
  });
  return result;
}

void
AddToCells(const Image & pixels, const Index & step, Image & sums, Image & counts)
{
  const float * value = pixels.values.data();
  ForEachIndex(pixels.box, [&](const Index & at) {
    const std::int64_t first =
      sums.box.Offset(PerAxis([&](int axis) { return at[axis] / step[axis]; })) * sums.channels;
    for (std::int64_t place = first; place < first + sums.channels; ++place, ++value)
    {
      sums.values[place] += std::isnan(*value) ? 0 : *value;
      counts.values[place] += std::isnan(*value) ? 0.0F : 1.0F;
    }
  });
}

Image
Interpolated(const Image & pixels, const Image & guide)
{
  Image result = pixels.With(guide, [](float value, float otherwise) { return std::isnan(value) ? otherwise : value; });
  std::vector<bool>   missing(pixels.box.Count());
  std::vector<double> values(missing.size());
  for (int channel = 0; channel < pixels.channels; ++channel)
  {
    for (std::size_t at = 0; at < values.size(); ++at)
    {
      missing[at] = std::isnan(pixels.values[at * pixels.channels + channel]);
      values[at] = result.values[at * pixels.channels + channel];
    }
    Relax(pixels.box, missing, values);
    for (std::size_t at = 0; at < values.size(); ++at)
    {
      result.values[at * pixels.channels + channel] = static_cast<float>(values[at]);
    }
  }
  return result;
}

Image
Interpolated(const Image & pixels)
{
  std::vector<Image> levels{ pixels };
  levels.front().box = { {}, pixels.box.Size() };
  const Index two{ 2, 2, 2 };
  while (levels.back().HasNaN() && levels.back().box.Count() > 1)
  {
    Image sums({ {}, PerAxis([&](int axis) { return DivideUp(levels.back().box.upper[axis], 2); }) }, pixels.channels);
    Image counts = sums;
    AddToCells(levels.back(), two, sums, counts);
    levels.push_back(sums.With(counts, std::divides<>()));
  }
  Sketch coarser{ two, {} };
  for (; !levels.empty(); levels.pop_back())
  {
    const Image & level = levels.back();
    coarser.means = level.HasNaN() ? Interpolated(level, coarser.Over(level.box, pixels.channels)) : level;
  }
  coarser.means.box = pixels.box;
  return coarser.means;
}
} // namespace dicodile::restoration

#include "coding/refresh/Residual.h"

#include "kernels/Patch.h"

#include <cmath>

namespace dicodile
{
Buckets<ScaledActivation>
IndexCode(const Code & code, const Box & region, const Index & atomSize)
{
  constexpr int SmallestBlock = 8;
  const Index   reach = Subtract(atomSize, Ones);
  const Index   block = PerAxis([&](int axis) { return std::max(SmallestBlock, atomSize[axis] / 2); });
  const Box     box = region.Grown(reach, reach);
  return { Grid(box, BlockForItems(box, block, code.size())), code };
}

void
Residual::Draw(const Scene &                     scene,
               const Scene::Frame &              frame,
               const Dictionary &                dictionary,
               const Buckets<ScaledActivation> & code,
               const Box &                       box,
               bool                              ofBlank)
{
  m_Box = box;
  m_Channels = scene.Channels();
  m_Pixels.resize(box.Count() * m_Channels);
  if (ofBlank && !scene.HasMissingPixels())
  {
    std::fill(m_Pixels.begin(), m_Pixels.end(), 0.0F);
  }
  else
  {
    scene.Read(frame, box, m_Pixels.data());
  }
  if (ofBlank && scene.HasMissingPixels())
  {
    // NaN stays.
    loops::CopyScaled(m_Pixels.data(), 0, m_Pixels.data(), m_Pixels.size());
  }
  code.ForEachIn(box.Grown(dictionary.Reach(), {}), [&](const ScaledActivation & activation) {
    AddPatch(m_Pixels.data(),
             box,
             -activation.value,
             dictionary.Atom(activation.atom),
             Support(dictionary, activation.corner),
             m_Channels);
  });
  if (scene.HasMissingPixels())
  {
    std::replace_if(m_Pixels.begin(), m_Pixels.end(), [](float value) { return std::isnan(value); }, 0.0F);
  }
  if (scene.HasPrecisions())
  {
    m_Precisions.resize(m_Pixels.size());
    scene.ReadPrecisions(frame, box, m_Precisions.data());
    m_Plain = m_Pixels;
    std::transform(m_Plain.begin(), m_Plain.end(), m_Precisions.begin(), m_Pixels.begin(), std::multiplies<>());
  }
}

double
Residual::SumOfSquares(const Box & part) const
{
  double sum = 0;
  ForEachRow(part, [&](const Index & row) {
    const std::int64_t first = m_Box.Offset(row) * m_Channels;
    sum += loops::SumOfProducts(Pixels() + first,
                                (m_Plain.empty() ? Pixels() : m_Plain.data()) + first,
                                static_cast<std::size_t>(part.Size()[0]) * m_Channels);
  });
  return sum;
}

Residual::Patch
Residual::StrongestPatch(const Index & size)
{
  // Sliding sums, one axis after another, in place: running totals, then their differences.
  const Index       shape = m_Box.Size();
  const std::size_t count = m_Box.Count();
  m_Sums.resize(count);
  for (std::size_t pixel = 0; pixel < count; ++pixel)
  {
    float energy = 0;
    for (std::size_t at = pixel * m_Channels; at < (pixel + 1) * m_Channels; ++at)
    {
      energy += m_Pixels[at] * m_Pixels[at];
    }
    m_Sums[pixel] = energy;
  }
  std::size_t stride = 1;
  for (int axis = 0; axis < MaximumAxes; stride *= shape[axis++])
  {
    const std::size_t span = stride * shape[axis];
    const std::size_t window = stride * size[axis];
    for (double * sums = m_Sums.data(); size[axis] > 1 && sums < m_Sums.data() + count; sums += span)
    {
      for (std::size_t at = span - stride; at-- > 0;)
      {
        sums[at] += sums[at + stride];
      }
      for (std::size_t at = 0; at + window < span; ++at)
      {
        sums[at] -= sums[at + window];
      }
    }
  }

  Patch     strongest{ m_Box.lower, 0 };
  const Box corners = m_Box.Grown({}, Subtract(Ones, size));
  ForEachRow(corners, [&](const Index & row) {
    const double * sums = m_Sums.data() + m_Box.Offset(row);
    const double * best = std::max_element(sums, sums + corners.Size()[0]);
    if (*best > strongest.energy)
    {
      strongest = { Add(row, { static_cast<int>(best - sums), 0, 0 }), *best };
    }
  });
  return strongest;
}

std::optional<double>
Residual::BoundPatches(const Index & size, double limit)
{
  // Each block of a grid lies in some patch, and each patch in two blocks along each axis.
  const Grid          grid(m_Box, size);
  const Box           blocks{ {}, grid.Shape() };
  std::vector<double> energies(grid.Count());
  for (std::size_t block = 0; block < grid.Count(); ++block)
  {
    const Box         part = grid.Block(block);
    const float *     first = Pixels() + m_Box.Offset(part.lower) * m_Channels;
    const loops::Rows rows = RowsOf(part, m_Box, m_Channels);
    energies[block] = loops::Dot(first, rows, first, rows);
    if (energies[block] > limit)
    {
      return {};
    }
  }
  double bound = 0;
  ForEachIndex(blocks, [&](const Index & block) {
    double sum = 0;
    ForEachIndex(Around(block, {}).Grown({}, Ones).Intersection(blocks),
                 [&](const Index & near) { sum += energies[blocks.Offset(near)]; });
    bound = std::max(bound, sum);
  });
  if (bound > limit)
  {
    bound = StrongestPatch(size).energy;
  }
  return bound <= limit ? std::optional(bound) : std::nullopt;
}
} // namespace dicodile

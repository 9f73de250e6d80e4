#include "jobs/Tiling.h"

#include "geometry/Canvas.h"

namespace dicodile
{
Tiling::Tiling(const Index & imageSize, const Index & coreSize, const Index & halo)
  : m_Image{ {}, imageSize }
  , m_Halo(halo)
{
  if (m_Image.Empty())
  {
    throw std::invalid_argument("the image is empty");
  }
  m_Cores = EvenGrid(m_Image, coreSize);
}

std::vector<std::size_t>
Tiling::PanelsIn(const Box & box) const
{
  std::vector<std::size_t> panels;
  m_Cores.ForEachRun(box, [&](std::size_t first, std::size_t end) {
    for (; first < end; ++first)
    {
      panels.push_back(first);
    }
  });
  return panels;
}

Demand
Tiling::DemandOf(const Problem & problem, double fixedBytes, double bytesPerPixel) const
{
  // The ranks share the grid of cores as they would share an image with one pixel for each.
  const Box grid{ {}, m_Cores.Shape() };
  const Box own = Canvas({ m_Cores.Shape() }, Ones).PartOf(grid, problem.team.Size(), problem.team.Rank());
  Box       piece;
  if (!own.Empty())
  {
    piece = Hull(m_Cores.Block(grid.Offset(own.lower)), m_Cores.Block(grid.Offset(Subtract(own.upper, Ones))));
  }
  const Box  middle = m_Cores.Block(m_Cores.BlockOf(PerAxis([&](int axis) { return (m_Image.upper[axis] - 1) / 2; })));
  const auto pixels = static_cast<double>(WithHalo(middle).Count());
  return { { { piece, problem.preparesWhole ? m_Image : WithHalo(piece) } },
           { pixels, fixedBytes + bytesPerPixel * pixels } };
}
} // namespace dicodile

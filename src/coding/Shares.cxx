#include "coding/Shares.h"

namespace dicodile
{
namespace
{
/** On the canvas. */
Share
ShareOf(const Canvas & canvas, const Box & region, const Box & extent)
{
  const Box piece = canvas.CentresOf(region).Intersection(extent);
  if (piece.Empty())
  {
    return {};
  }
  return { piece, piece.Grown(canvas.half, Subtract(Subtract(canvas.atom, Ones), canvas.half)).Intersection(extent) };
}

void
CheckTiling(const Canvas & canvas, const std::vector<Box> & regions, int firstOwn, int threads)
{
  if (canvas.extents.size() > 1)
  {
    throw std::invalid_argument("a rank's own piece can be given only for a single image");
  }
  const Box    whole = canvas.CornersOf(canvas.pixels);
  std::int64_t covered = 0;
  for (int worker = 0; worker < static_cast<int>(regions.size()); ++worker)
  {
    if (!whole.Encloses(regions[worker]))
    {
      throw std::invalid_argument("a rank's piece reaches outside the image");
    }
    covered += regions[worker].Count();
    for (int own = firstOwn; own < firstOwn + threads; ++own)
    {
      if (own != worker && regions[own].Overlaps(regions[worker]))
      {
        throw std::invalid_argument("the pieces of two ranks overlap");
      }
    }
  }
  if (covered < whole.Count())
  {
    throw std::invalid_argument("the ranks' pieces leave part of the image uncovered");
  }
}

/** The corners that a rank owns: from its own piece if it has one, else its part of the grid. */
Box
RegionOfRank(const Canvas & canvas, const Team & team, const std::optional<Box> & piece)
{
  return piece ? canvas.CornersOf(*piece) : canvas.PartOf(canvas.CornersOf(canvas.pixels), team.Size(), team.Rank());
}
} // namespace

std::vector<Share>
SharesOf(const std::vector<Index> & sizes,
         const Index &              atomSize,
         const Team &               team,
         const std::optional<Box> & piece,
         bool                       overhang)
{
  const Canvas       canvas(sizes, atomSize, overhang);
  const Box          region = RegionOfRank(canvas, team, piece);
  std::vector<Share> shares;
  for (const Box & extent : canvas.extents)
  {
    const auto inImage = [&](const Box & box) {
      return box.Empty() ? Box{} : Box{ Subtract(box.lower, extent.lower), Subtract(box.upper, extent.lower) };
    };
    const Share share = ShareOf(canvas, region, extent);
    shares.push_back({ inImage(share.piece), inImage(share.needed) });
  }
  return shares;
}

RegionTable
RegionsOfWorkers(const Scene & scene, const Team & team, WorkerPool & pool, const std::optional<Box> & piece)
{
  const Canvas &   canvas = scene.GetCanvas();
  const Box        own = RegionOfRank(canvas, team, piece);
  std::vector<Box> regions(pool.Threads());
  for (int thread = 0; thread < pool.Threads(); ++thread)
  {
    regions[thread] = canvas.PartOf(own, pool.Threads(), thread);
  }
  regions = pool.Gather(std::move(regions));
  team.Together([&] {
    if (piece)
    {
      CheckTiling(canvas, regions, team.Rank() * pool.Threads(), pool.Threads());
    }
    for (const Scene::Frame & frame : scene.Frames())
    {
      if (!frame.stored.Encloses(ShareOf(canvas, own, frame.extent).needed))
      {
        throw std::invalid_argument("rank " + std::to_string(team.Rank()) +
                                    " does not hold all the pixels that its piece needs");
      }
    }
  });
  return RegionTable(regions);
}
} // namespace dicodile

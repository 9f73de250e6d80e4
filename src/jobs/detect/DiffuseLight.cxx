#include "jobs/detect/DiffuseLight.h"

#include "kernels/Patch.h"

namespace dicodile::detection
{
DiffuseLight::DiffuseLight(const Panel & panel, const Box & ownCore, const std::vector<Source> & parts)
  : core(ownCore)
  , knotSpacing(panel.sources.Background().Spacing())
  , heights(panel.sources.Background().Over(core).heights)
  , offsets(panel.data.GetOffsets())
{
  std::copy_if(parts.begin(), parts.end(), std::back_inserter(sources), [&](const Source & part) {
    return panel.sources.PatternOf(part).Support(part.centre).Overlaps(core);
  });
  if (!panel.sources.GetStructure().Exists())
  {
    return;
  }
  const Image light = panel.sources.StructureLight();
  const Grid  grid(core, OnLongAxes(core.Size(), sizes::StructureBlock.For(core.Size()), 1));
  for (std::size_t number = 0; number < grid.Count(); ++number)
  {
    if (Image block = light.Over(grid.Block(number));
        std::any_of(block.values.begin(), block.values.end(), [](float value) { return value != 0; }))
    {
      blocks.push_back(std::move(block));
    }
  }
}

void
DiffuseLight::AddTo(Image & image, const Patterns & patterns) const
{
  const Box part = core.Intersection(image.box);
  if (part.Empty())
  {
    return;
  }
  Surface spline(core, knotSpacing, image.channels);
  spline.heights = heights;
  Image      light = spline.Over(part).Draw();
  const auto add = [](Image & to, const Image & from) {
    AddPatch(to.values.data(), to.box, 1, from.values.data(), from.box, to.channels);
  };
  offsets.AddTo(light);
  for (const Image & block : blocks)
  {
    add(light, block);
  }
  for (const Source & source : sources)
  {
    patterns[source.atom].AddTo(light, source);
  }
  add(image, light);
}

double
DiffuseLight::Bytes() const
{
  std::size_t bytes = sources.size() * sizeof(Source);
  for (const Image & block : blocks)
  {
    bytes += block.values.size() * sizeof(float);
  }
  return static_cast<double>(bytes);
}
} // namespace dicodile::detection

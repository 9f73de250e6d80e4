#include "jobs/detect/SaturatedSources.h"

#include "image/Robust.h"
#include "jobs/detect/Morphology.h"

namespace dicodile::detection
{
namespace
{
/** The value at which a source explains the pixels that touch a plateau. Beyond its pattern's reach it is at least that
 * of the light that the plateau hides. */
double
ValueFromRim(const Panel & panel, const PanelData::Plateau & plateau, const Hills & hills, const Image & rest)
{
  const Pattern & pattern = panel.sources.AllPatterns().front();
  const Source    unit{ 0, plateau.centre, 1 };
  Image           drawn(pattern.Support(unit.centre), panel.data.Channels());
  pattern.AddTo(drawn, unit);
  const Image profile = hills.Grey(drawn);
  const float faintest = saturated::FaintestWing * *std::max_element(profile.values.begin(), profile.values.end());
  std::vector<double> ratios;
  std::vector<double> heights;
  for (const std::size_t pixel : plateau.pixels)
  {
    ForEachNeighbour(rest, pixel, [&](std::size_t near) {
      if (const Index at = IndexAt(rest.box, static_cast<std::int64_t>(near)); !std::isnan(rest.values[near]))
      {
        heights.push_back(rest.values[near]);
        if (profile.box.Contains(at) && profile.values[profile.box.Offset(at)] > faintest)
        {
          ratios.push_back(rest.values[near] / profile.values[profile.box.Offset(at)]);
        }
      }
    });
  }
  return 2 * ratios.size() > heights.size() ? Quantile(ratios, 0.5)
                                            : Quantile(heights, 0.5) * static_cast<double>(plateau.pixels.size());
}
} // namespace

void
SeatSaturatedSources(Panel & panel)
{
  const auto &               plateaus = panel.data.Plateaus();
  const std::optional<Hills> hills = Hills::Of(panel.sources.AllPatterns());
  if (plateaus.empty() || !hills)
  {
    return;
  }
  std::vector<Source> sources;
  std::vector<Source> seated(plateaus.size());
  for (const Source & source : panel.sources.List())
  {
    if (const int plateau = panel.data.PlateauAt(source.centre); plateau < 0)
    {
      sources.push_back(source);
    }
    else if (source.value > seated[plateau].value)
    {
      seated[plateau] = source;
    }
  }
  const Image rest = hills->Grey(panel.sources.KnownRest());
  for (std::size_t plateau = 0; plateau < plateaus.size(); ++plateau)
  {
    if (seated[plateau].value == 0 && panel.data.PlateauAt(plateaus[plateau].centre) == static_cast<int>(plateau))
    {
      seated[plateau] = { 0, plateaus[plateau].centre, ValueFromRim(panel, plateaus[plateau], *hills, rest) };
    }
    seated[plateau].flags |= Source::Saturated;
  }
  sources.insert(sources.end(), seated.begin(), seated.end());
  panel.sources.Replace(std::move(sources));
}
} // namespace dicodile::detection

#include "jobs/detect/PanelSources.h"

#include "jobs/detect/Background.h"

#include <cmath>

namespace dicodile::detection
{
PanelSources::PanelSources(const PanelData & data, const Patterns & patterns, Surface background)
  : m_Data(data)
  , m_Patterns(patterns)
  , m_Background(std::move(background))
  , m_Light(data.Extent(), data.Channels())
  , m_Residual(m_Light)
{
  Redraw();
}

void
PanelSources::Replace(std::vector<Source> sources)
{
  if (Take(std::move(sources)))
  {
    Redraw();
  }
}

void
PanelSources::ReplaceAndFitBackground(std::vector<Source> sources, const Image & precisions)
{
  ImproveBackground(m_Background, m_Residual, precisions);
  Take(std::move(sources));
  Redraw();
}

void
PanelSources::FollowPattern(int atom, const Pattern::Change & change)
{
  for (Source & source : m_Sources)
  {
    if (source.atom == atom)
    {
      source.value *= change.factor;
      std::transform(
        source.centre.begin(), source.centre.end(), change.shift.begin(), source.centre.begin(), std::plus<>());
    }
  }
  Redraw();
}

bool
PanelSources::Take(std::vector<Source> sources)
{
  const auto isEmpty = [](const Source & source) { return !(source.value > 0); };
  const auto lookAlike = [](const Source & a, const Source & b) {
    return a.atom == b.atom && a.centre == b.centre && a.value == b.value && a.stretch == b.stretch;
  };
  sources.erase(std::remove_if(sources.begin(), sources.end(), isEmpty), sources.end());
  m_Sources.swap(sources);
  return !std::equal(sources.begin(), sources.end(), m_Sources.begin(), m_Sources.end(), lookAlike);
}

void
PanelSources::Redraw()
{
  std::fill(m_Light.values.begin(), m_Light.values.end(), 0.0F);
  for (const Source & source : m_Sources)
  {
    PatternOf(source).AddTo(m_Light, source);
  }
  const Image                background = m_Background.Draw();
  const std::vector<float> & pixels = m_Data.Pixels().values;
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float residual = pixels[at] - background.values[at] - m_Light.values[at];
    m_Residual.values[at] = std::isnan(residual) ? 0 : residual;
  }
}
} // namespace dicodile::detection

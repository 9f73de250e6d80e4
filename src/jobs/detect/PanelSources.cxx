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
  ImproveBackground(m_Background, m_Residual, precisions, m_Data.Quantum());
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
    return a.atom == b.atom && a.centre == b.centre && a.value == b.value && a.stretch == b.stretch &&
           a.aspect == b.aspect && a.shear == b.shear;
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
  UpdateResidual();
}

Image
PanelSources::KnownRest() const
{
  return m_Data.Pixels() - m_Background.Draw() - m_Light;
}

Image
PanelSources::StructureLight() const
{
  return m_Structure.Estimate(KnownRest());
}

Image
PanelSources::Diffuse() const
{
  Image diffuse = m_Structure.Exists() ? m_Background.Draw() + StructureLight() : m_Background.Draw();
  m_Data.GetOffsets().AddTo(diffuse);
  return diffuse;
}

void
PanelSources::UpdateResidual()
{
  m_Residual = KnownRest();
  if (m_Structure.Exists())
  {
    m_Residual = m_Residual - m_Structure.Estimate(m_Residual);
  }
  std::replace_if(m_Residual.values.begin(), m_Residual.values.end(), [](float value) { return std::isnan(value); }, 0);
}

void
PanelSources::AdaptStructure(const Image & precisions)
{
  if (const std::optional<Hills> hills = Hills::Of(m_Patterns); hills && m_Structure.Exists())
  {
    m_Structure.Adapt(KnownRest(), precisions, *hills);
    UpdateResidual();
  }
}
} // namespace dicodile::detection

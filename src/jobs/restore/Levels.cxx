#include "jobs/restore/Levels.h"

#include "jobs/restore/Rician.h"

#include <bitset>
#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** The Walsh transform of two pixels on each long axis, or of four samples of a signal. Under white noise its parts are
 * independent. */
struct Cell
{
  float mean;
  /** The size of the finest detail, which pictures have least of. */
  float finest;
  /** The energy of the other details. */
  float texture;
};

/** Leaves out cells that lack a value or are flat: padding, and a blanked background, say nothing about the noise. */
template <typename TTransform>
std::vector<Cell>
CellsOf(const std::vector<Image> & windows, int channel, int stride, const TTransform & transform)
{
  std::vector<Cell>  cells;
  std::vector<float> values;
  for (const Image & window : windows)
  {
    const int   side = CountLongAxes(window.box.Size()) == 1 ? 4 : 2;
    const Index size = OnLongAxes(window.box.Size(), side, 1);
    ForEachIndex(
      window.box.Grown({}, OnLongAxes(window.box.Size(), (1 - side) * stride, 0)), [&](const Index & corner) {
        values.clear();
        ForEachIndex({ {}, size }, [&](const Index & step) {
          const Index at = PerAxis([&](int axis) { return corner[axis] + stride * step[axis]; });
          values.push_back(transform(window.values[window.box.Offset(at) * window.channels + channel]));
        });
        const auto count = static_cast<float>(values.size());
        const auto [least, most] = std::minmax_element(values.begin(), values.end());
        Cell cell{ std::accumulate(values.begin(), values.end(), 0.0F) / count, 0, 0 };
        if (std::isnan(cell.mean) || *least == *most)
        {
          return;
        }
        // Two values alone are the edge of a drawing.
        bool isDrawn = values.size() > 2;
        for (std::size_t at = 0; at < values.size(); ++at)
        {
          const float detail = values[at] - cell.mean;
          cell.finest += (std::bitset<MaximumAxes>(at).count() % 2 == 0 ? detail : -detail) / std::sqrt(count);
          cell.texture += detail * detail;
          isDrawn = isDrawn && (values[at] == *least || values[at] == *most);
        }
        cells.push_back({ cell.mean,
                          isDrawn ? 0 : std::abs(cell.finest),
                          values.size() > 2 ? cell.texture - cell.finest * cell.finest : 0 });
      });
  }
  return cells;
}

/** From the plainer half of the cells. */
double
NoiseIn(const std::vector<Cell> & cells)
{
  constexpr double   MedianSizeOfAGaussian = 0.6744897501960817;
  std::vector<float> values(cells.size());
  std::transform(cells.begin(), cells.end(), values.begin(), std::mem_fn(&Cell::texture));
  const double plain = Quantile(values, 0.5);
  values.clear();
  for (const Cell & cell : cells)
  {
    if (cell.texture <= plain)
    {
      values.push_back(cell.finest);
    }
  }
  return Quantile(values, 0.5) / MedianSizeOfAGaussian;
}

/** The noise at which the stabilised magnitudes have a noise of 1. */
double
RicianNoiseFrom(double noise, const std::vector<Image> & windows, int channel)
{
  for (int round = 0; round < 4 && noise > 0; ++round)
  {
    const auto              unit = static_cast<float>(noise);
    const std::vector<Cell> cells = CellsOf(windows, channel, 1, [&](float value) { return Stabilised(value / unit); });
    // The stabilisation is nearly exact there.
    std::vector<Cell> bright;
    std::copy_if(
      cells.begin(), cells.end(), std::back_inserter(bright), [](const Cell & cell) { return cell.mean > 3; });
    noise *= NoiseIn(10 * bright.size() > cells.size() ? bright : cells);
  }
  return noise;
}
} // namespace

std::vector<float>
KnownValues(const std::vector<Image> & windows, int channel)
{
  std::vector<float> known;
  for (const Image & window : windows)
  {
    for (std::size_t at = channel; at < window.values.size(); at += window.channels)
    {
      if (!std::isnan(window.values[at]))
      {
        known.push_back(window.values[at]);
      }
    }
  }
  return known;
}

Levels
LevelsOf(const std::vector<Image> & windows, int channel, bool rician)
{
  std::vector<float> known = KnownValues(windows, channel);
  const auto         unchanged = [](float value) { return value; };
  const double       noise = NoiseIn(CellsOf(windows, channel, 1, unchanged));
  const double       range = Quantile(known, 1) - Quantile(known, 0);
  // White noise is the same between every second pixel, and a picture's detail is greater. The bounds part fourteen
  // pictures and scans from their copies with a noise of 5 grey levels.
  const bool isClean = noise <= std::max<double>((Quantile(known, 0.9) - Quantile(known, 0.1)) / 80, range / 1e6) ||
                       NoiseIn(CellsOf(windows, channel, 2, unchanged)) > 1.65 * noise;
  return { rician ? RicianNoiseFrom(noise, windows, channel) : noise, range, isClean };
}
} // namespace dicodile::restoration

#include "jobs/code/NoiseCheck.h"

#include "exchange/Gather.h"
#include "image/NoiseModel.h"
#include "image/Robust.h"
#include "image/Windows.h"

#include <sstream>

namespace dicodile
{
namespace
{
/** They take about 40 ms. */
constexpr std::int64_t SampleValues = 1 << 16;
/** A threshold of 5 deviations that is this much too low passes noise a thousand times as often. */
constexpr double FarTooLow = 1.4;

/** The standard deviation that smooth atoms see in the louder parts of a box, as a root mean square over the channels.
 */
double
NoiseAsAtomsSeeIt(const ImageView & view, const Box & box, const Spacing & spacing)
{
  std::vector<WeightedImage> sample;
  double                     unit = 0;
  for (const Box & window : SpreadWindows(box, std::max<std::int64_t>(1, SampleValues / view.channels)))
  {
    const ImageView held = view.Over(window);
    Image &         pixels = sample.emplace_back(WeightedImage{ Image(window, view.channels), {} }).pixels;
    held.Read(window, pixels.values.data());
    unit = unit > 0 ? unit : held.unit;
    std::transform(pixels.values.begin(), pixels.values.end(), pixels.values.begin(), [&](float value) {
      return value * (held.unit / unit);
    });
  }
  // Squares of squares must fit a float.
  const double size = RobustScale(KnownValues(PixelsOfEach(sample)));
  for (WeightedImage & window : sample)
  {
    window.pixels = window.pixels / Image(window.pixels.box, view.channels, size > 0 ? static_cast<float>(size) : 1);
  }
  double squares = 0;
  for (const ChannelNoise & own : NoiseModel(sample, { box.Size(), spacing }, [] {}).channels)
  {
    squares += own.isClean ? 0 : std::pow(own.loud * own.plateau * own.shared, 2);
  }
  return unit * size * std::sqrt(squares / view.channels);
}
} // namespace

void
CheckSignificance(CodingResult &                 result,
                  const Problem &                problem,
                  const std::vector<ImageView> & views,
                  const std::vector<Share> &     shares)
{
  const std::optional<double> & significance = problem.options.As<CodingOptions>().significance;
  if (!significance || !(result.certificate.noise > 0) || result.ending == Ending::Aborted)
  {
    return;
  }
  std::vector<double> levels;
  problem.team.Together([&] {
    const auto largest = std::max_element(
      shares.begin(), shares.end(), [](const Share & a, const Share & b) { return a.piece.Count() < b.piece.Count(); });
    if (const std::size_t image = largest - shares.begin(); !largest->piece.Empty())
    {
      levels.push_back(NoiseAsAtomsSeeIt(views[image], largest->piece, problem.inputs[image].spacing));
    }
  });
  levels = GatherItems(problem.team, std::move(levels));
  if (const double factor = Quantile(levels, 0.5) / result.certificate.noise; factor > FarTooLow)
  {
    std::ostringstream text;
    text.precision(2);
    text << "the noise is correlated or uneven, so atoms see up to " << factor
         << " times the white noise that the significance refers to, and much of the code may be noise; allow for it "
            "with ";
    result.Warn(text.str() +
                Spell(problem.frontEnd, "significance", std::to_string(std::lround(*significance * factor))));
  }
}
} // namespace dicodile

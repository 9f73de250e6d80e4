// The noise's model in plain words.
#include "image/NoiseModel.h"

#include <cmath>
#include <sstream>

namespace dicodile
{
std::string
NoiseModel::Describe(double unit) const
{
  const auto           any = [&](const auto & holds) { return std::any_of(channels.begin(), channels.end(), holds); };
  const ChannelNoise & loudest =
    *std::max_element(channels.begin(), channels.end(), [](const auto & a, const auto & b) {
      return std::pair(!a.isClean, a.typical) < std::pair(!b.isClean, b.typical);
    });
  std::ostringstream text;
  text.precision(3);
  if (loudest.isClean)
  {
    text << "none that can be told from the picture's own detail, whose finest part has a standard deviation of "
         << unit * loudest.typical;
    return text.str();
  }
  if (isGiven)
  {
    text << "as the variance gives it"
         << (any([](const auto & own) { return own.slope > 0; }) ? ", which follows the brightness" : "");
  }
  else
  {
    text << (any([](const auto & own) { return own.plateau > 1; }) ? "correlated between pixels" : "white")
         << (loudest.shared > 1 ? ", alike in the channels" : "") << (rician ? ", Rician" : "")
         << (any([](const auto & own) { return own.slope > 0; }) ? ", grows with brightness" : "")
         << (NeedsMap() ? ", varies with place" : "");
  }
  text << "; a pixel's standard deviation is ";
  if (loudest.variesWithPlace || loudest.slope > 0 || (isGiven && loudest.loud > loudest.quiet))
  {
    text << "typically " << unit * loudest.typical << ", and from " << unit * loudest.quiet << " to "
         << unit * loudest.loud;
  }
  else
  {
    text << unit * loudest.typical;
  }
  text << (channels.size() > 1 ? " in the noisiest channel" : "");
  if (loudest.plateau > 1)
  {
    text.precision(2);
    text << "; smooth patterns see " << loudest.plateau << " times that";
  }
  return text.str();
}
} // namespace dicodile

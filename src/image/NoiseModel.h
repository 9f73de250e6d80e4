#ifndef dicodile_NoiseModel_h
#define dicodile_NoiseModel_h

#include "image/CoarseImage.h"

#include <string>

namespace dicodile
{
/** The noise of one channel. Its power is (1 + slope * (brightness - dark)) * map(place) * spectrum(frequency), and
 * each factor is flat unless the data show otherwise. */
struct ChannelNoise
{
  /** The standard deviation of a pixel, where the first two factors are 1. */
  double deviation = 0;
  /** The spectrum's plateau, as a multiple of that deviation. It is what smooth atoms see, and 1 for white noise. */
  double plateau = 1;
  /** How much more an atom that is alike in all channels sees, if their noise is alike too. */
  double shared = 1;
  double slope = 0;
  double dark = 0;
  bool   variesWithPlace = false;
  /** The pixels that the image has for each one that its sharpness needs. */
  Index oversampling = Ones;
  /** A pixel's standard deviation in the quiet, the typical and the loud parts of the image. */
  double quiet = 0;
  double typical = 0;
  double loud = 0;
  /** Whether the noise is next to nothing, or is rather the picture's own fine detail. */
  bool isClean = true;

  /** The first factor. */
  [[nodiscard]] double
  Line(double brightness) const
  {
    return 1 + slope * std::max(brightness - dark, 0.0);
  }
};

/** What a user or a file says of an image. */
struct NoiseHints
{
  /** Of the whole image. */
  Index size = Ones;
  /** All zero if it is not known. */
  Lengths spacing{};
  /** Whether the pixels are magnitudes. The deviations are then those of each part of the complex values. */
  bool rician = false;
  /** What the first channel's pixels are where the instrument measured 0. */
  double zero = 0;
};

/** The noise of an image, found from the image alone. */
class NoiseModel
{
public:
  NoiseModel() = default;

  /** From windows of the image. If they have a variance it is believed, and otherwise the map is flat until SetMap. */
  NoiseModel(const std::vector<WeightedImage> & sample, const NoiseHints & hints, const Poll & poll);

  [[nodiscard]] bool
  NeedsMap() const;

  /** What a part of the image says of the map, over cells of `step` pixels. The sums of all parts go to SetMap. */
  [[nodiscard]] CellSums
  MapSums(const Image & part, const Index & step, const Poll & poll) const;

  void
  SetMap(const CellSums & whole, const Index & step);

  /** The second factor as it was found, for each channel. Empty if it is flat. */
  [[nodiscard]] Image
  Map(const Box & box) const;

  /** The second factor for a part of the image, from its variance if it has one. Empty if it is flat. */
  [[nodiscard]] Image
  MapOf(const WeightedImage & part) const;

  /** In plain words, with the deviations times `unit`. */
  [[nodiscard]] std::string
  Describe(double unit) const;

  std::vector<ChannelNoise> channels;
  /** The image's size, but 1 along an axis whose slices are so thick that they have little in common. */
  Index shape = Ones;
  bool  rician = false;
  bool  isGiven = false;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(channels, shape, rician, isGiven, m_Gauges, m_Map.step, m_Map.means);
  }

  /** How to read the level of a block. A series has one, and other images one for each channel. */
  struct Gauge
  {
    Index side = Ones;
    /** The noise's power at each cosine, over its mean. */
    std::vector<float> spectrum;
    /** Each cosine's weight. */
    std::vector<float> band;
    /** The power at each cosine of a block that skips no pixel, as a share of the plateau. Empty for white noise. */
    std::vector<float> shares{};
    /** If the blocks of air were left out, the zero that they were told by. */
    std::optional<float> zeroOfAir{};

    auto
    Fields()
    {
      return std::tie(side, spectrum, band, shares, zeroOfAir);
    }
  };

  [[nodiscard]] const Gauge &
  GaugeOf(int channel) const
  {
    return m_Gauges[m_Gauges.size() > 1 ? channel : 0];
  }

private:
  void
  Fit(const std::vector<Image> & windows, const NoiseHints & hints, const Poll & poll);

  void
  CheckAgainstChannels(const std::vector<Image> & windows);

  std::vector<Gauge> m_Gauges;
  /** The logarithm, with a channel for each gauge. */
  CoarseImage m_Map;
};
} // namespace dicodile

#endif

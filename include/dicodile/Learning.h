#ifndef dicodile_Learning_h
#define dicodile_Learning_h

#include "dicodile/Coding.h"

namespace dicodile
{
/** Where the first atoms come from when no dictionary is given. */
enum class Start : std::uint8_t
{
  Patches,
  Noise
};

constexpr int DefaultAtoms = 25;

struct LearningOptions : CodingOptions
{
  /** By default DefaultAtoms, or as many as the initial dictionary has. More than that makes it grow. */
  std::optional<int> atoms;
  /** Must be set, with 1 on the axes that the images lack, unless there is an initial dictionary. */
  Index atomSize{};
  Start start = Start::Patches;
  /** Overrides `atomSize` and `start`. Atoms of norm above 1 are scaled down to it. */
  std::optional<Dictionary> initialDictionary;
  std::uint64_t             seed = 0;
  int                       iterations = 40;
  /** Learning ends when an iteration lowers the cost by less than this fraction. */
  double costTolerance = 1e-4;
  /** Tapers the atoms with a Tukey window, which draws each pattern to the middle of its atom. */
  bool window = false;
  /** Moves each pattern back to the middle of its atom as it drifts. The cost may rise when it does. */
  bool centredAtoms = false;
  /** Each channel of each atom sums to 0. */
  bool zeroMeanAtoms = false;
  bool nonNegativeAtoms = false;
  /** Each atom is one spectrum, over the channels, times one shape. */
  bool rankOneAtoms = false;
  /** Below 1, the iterations run on seeded random windows that cover this fraction of the pixels, and one more then
   * runs on everything. Only that one counts in the result's `iterations` and `costs`. At 1, a large
   * image may still start on such windows, and then has all its iterations on everything. */
  double sample = 1;
  /** Finds the patterns that recur, and how many there are, in place of the atoms that lower the cost most. `atoms` is
   * then the most to find, and each occurrence gets one activation. */
  bool discover = false;

  [[nodiscard]] int
  CountAtoms() const
  {
    return atoms.value_or(initialDictionary ? initialDictionary->atoms : DefaultAtoms);
  }
};

/** The code and its certificate belong to `dictionary`. */
struct LearningResult : CodingResult
{
  /** The most used atom, by the sum of its |values|, comes first, unless the atoms have lambda weights. */
  Dictionary dictionary;
  /** One for each iteration, never rising unless atoms are centred; the last is the certificate's. */
  std::vector<double> costs;
  /** The activations come image by image: those of image i end at `imageEnds[i]`. */
  std::vector<std::size_t> imageEnds;
  /** Each atom's sum of |values|. */
  std::vector<double> use;
};

void
Validate(const LearningOptions & options);

/** Collective. Minimises the coding cost, summed over the images, over the code and over atoms of norm at most 1. */
LearningResult
Learn(const std::vector<ImageView> & images, const LearningOptions & options, const Team & team = {});
} // namespace dicodile

#endif

#ifndef dicodile_restoration_Constants_h
#define dicodile_restoration_Constants_h

#include "geometry/Grid.h"

namespace dicodile::restoration
{
// Every tuned number of the restoration. "Tuned" means that it gave the least error over eight pictures and scans under
// noise of 10 to 30 grey levels, where the neighbouring values were within 0.2 dB. A number that cites no measurement
// follows from the reasoning beside it.

/** A setting for signals, one for images and one for volumes. */
template <typename TValue>
struct ByDimension
{
  TValue signal;
  TValue image;
  TValue volume;

  [[nodiscard]] const TValue &
  For(const Index & size) const
  {
    const int axes = CountLongAxes(size);
    if (axes <= 1)
    {
      return signal;
    }
    return axes == 2 ? image : volume;
  }
};

// Panels and the sample

/** The pixels around a core that are read with it. They cover a large atom and most of its background's blur. */
constexpr ByDimension<int> Halo{ 400, 40, 14 };
/** A given dictionary widens the halo to this many sigmas of its high-pass, which is where a blur of twice that sigma
 * ends, and to this many atoms. */
constexpr double HaloInHighPasses = 8;
constexpr int    HaloInAtoms = 2;
/** The side of a core, which is at least so many halos, so that the halo adds at most half to each side. */
constexpr ByDimension<int> CoreSide{ 1 << 16, 320, 80 };
constexpr int              LeastCoreInHalos = 4;
/** With this many panels for each thread, the threads share out panels and few idle at the end. With fewer they share
 * out each panel's codings. */
constexpr std::size_t PanelsPerThread = 4;
/** A thread's memory, as measured on pictures and scans, with room to spare. */
constexpr double BytesPerThread = 32e6;
constexpr double BytesPerValue = 90;
/** The share of the progress that is shown for learning, whose cost does not grow with the image. */
constexpr double LearningProgress = 0.1;

/** The side of a window of the sample, which holds several large atoms. */
constexpr ByDimension<int> WindowSide{ 1 << 13, 128, 40 };
/** The pixels in the sample; more gave no better atoms. It has fewer if there are more channels than a colour image's,
 * which bounds the time of learning. */
constexpr std::int64_t SamplePixels = 300'000;
constexpr int          ChannelsOfFullSample = 3;

/** In ranking the windows, a step between neighbours of more than this many working units counts as one unit, so that
 * an extreme pixel does not change the sample. No step in a picture of eight bits is so large. */
constexpr float LargestRankedStep = 256;
/** A window's level is the median of one pixel in so many, which leaves hundreds. It is prime, to stay out of step with
 * the rows. */
constexpr std::size_t LevelThinning = 17;

/** Filling more than this share of the values earns a warning, since a mask of a head or an organ is then more likely
 * meant as a region. Hiding half of the pixels at random is a usual task, and in 2500 pixels or more it stays five
 * standard deviations below this. */
constexpr double MostFilledWithoutWarning = 0.55;

// Extreme values

/** The bulk of a channel's values leaves out this share, at each end, of those that differ from the one before, so that
 * padding of any area is not part of it; and at least the second share of all values, so that a lone spike in a blank
 * channel is not either. */
constexpr double BulkTailOfChanges = 0.1;
constexpr double BulkTailOfAll = 0.02;
/** If the values between the outer two of those quantiles span this many times more, the bulk ends on the flank of a
 * star, and not on a plateau such as a body in air. It is then cut back to Tukey's outer fences, which lie this many
 * interquartile ranges beyond the quartiles. So a star may cover up to a quarter of the sample. */
constexpr double HeavyTailInSpreads = 4;
constexpr double BulkFence = 3;
/** A value is extreme if it lies outside the bulk by this many standard deviations of the noise, and by this many
 * lengths of the bulk. On 96 x 96 pixels, coding a spike or a star of 90 deviations took no noticeable time, and a disc
 * of 500 took over ten times as long as the image without it. The second bound leaves alone any picture whose contrast
 * is spread over its area. */
constexpr double ExtremeInNoise = 100;
constexpr double ExtremeInSpreads = 3;
/** Gaussian noise reaches this many standard deviations once in 500 million values. */
constexpr double CertainInDeviations = 6;

/** The pixels at up to `steps` strides from a centre on each axis. */
struct Lattice
{
  int steps;
  int stride;
};

/** Where a variance is given, the noise around a pixel is its median over these. They reach about as far as a large
 * atom is long, which is beyond the core of a star, and stay within the halo. */
constexpr ByDimension<Lattice> Surroundings{ { 12, 4 }, { 3, 4 }, { 2, 3 } };
/** Narrower runs of extreme values are hot pixels or bad rows, which often come in pairs. */
constexpr int LeastFeatureWidth = 3;
/** A feature takes in flanks of this width down to this share of the bound. A Gaussian star with a sigma of up to 3
 * pixels falls tenfold within that width. */
constexpr int    FlankWidth = 3;
constexpr double FlankShare = 0.1;

// The noise's level

/** The noise is read in this share of the blocks, those with the least texture. */
constexpr double PlainShare = 0.5;
/** An image's contrast runs from this quantile of its values to the opposite one. */
constexpr double ContrastQuantile = 0.1;
/** An image is clean if its contrast is this many times its noise, or if the noise reads so much higher between every
 * second pixel, as a picture's own detail does and white noise does not. The two bounds part fourteen pictures and
 * scans from their copies with a noise of 5 grey levels. */
constexpr double CleanContrastToNoise = 80;
constexpr double CleanCoarseToFine = 1.65;
/** Noise this many times smaller than the bulk's length is the rounding of floats, which hold seven digits. */
constexpr double SpreadToRounding = 1e6;
/** A channel without noise is given a noise this many times smaller than its bulk's length. With less it would outweigh
 * the noisy channels and take all the atoms. */
constexpr double SpreadToAssumedNoise = 100;
/** A clean image's unit is the root mean square of what a blur of this sigma takes off. It is the small atoms'
 * high-pass in images. */
constexpr double CleanDetailSigma = 1.5;
/** Bounds on a channel's unit, and on a pixel's standard deviation in typical ones. They keep weighted sums of squares
 * within the range of floats. */
constexpr double LeastUnit = 1e-6;
constexpr double GreatestUnit = 1e6;
constexpr double LeastDeviation = 1e-3;
constexpr double GreatestDeviation = 1e6;

// Rician noise, in standard deviations of the complex noise

/** Magnitudes below this are stretched. Their standard deviation is then within 9% of 1, where it would fall to 0.66.
 */
constexpr float RicianKnee = 2;
/** Above this the transform is nearly exact, so the noise is read there if at least the given share of blocks is. */
constexpr float  RicianBright = 3;
constexpr double LeastBrightShare = 0.1;
/** Rounds of the fixed-point iteration between the noise and the transform, which depends on it only weakly. */
constexpr int RicianRounds = 4;
/** The table of the inverse. Beyond its end the mean is the root of the true square plus 1, to within 0.0003. */
constexpr double RicianTableStep = 0.02;
constexpr double RicianTableEnd = 10;
/** The table's quadrature over the noise: fine enough for the magnitude's kink at zero, and out to 5 deviations. */
constexpr double RicianQuadratureStep = 0.125;
constexpr int    RicianQuadratureSteps = 40;

// Inpainting

/** The weight that draws a hole's surface towards its guide. A change then dies out within about 6 pixels, or 3 in a
 * volume, whose panels have narrower halos. */
constexpr ByDimension<double> GuideWeight{ 5e-4, 5e-4, 1e-2 };
/** The relative residual at which conjugate gradients end. The guide's weight bounds the condition number by about
 * 130,000, for which theory asks some 2000 steps. */
constexpr double InpaintingTolerance = 3.16e-5;
constexpr int    MostInpaintingSteps = 3000;
/** The most values in the coarse copy of the image that guides wide holes: a megabyte, which every rank holds. */
constexpr std::int64_t CoarseValues = 1 << 18;
/** Before noisy pixels are interpolated, they are shrunk towards their local mean. These are the sigmas of the blurs
 * for that mean, which spans the nearest neighbours, and for the local variance, which needs more pixels. */
constexpr double LocalMeanSigma = 1;
constexpr double LocalVarianceSigma = 3;

// Dictionaries and codings

struct DictionaryShape
{
  int    atoms;
  int    side;
  double highPass;
};

/** Tuned. */
constexpr ByDimension<DictionaryShape> SmallAtoms{ { 16, 15, 3 }, { 32, 7, 1.5 }, { 16, 5, 1.25 } };
constexpr ByDimension<DictionaryShape> LargeAtoms{ { 16, 49, 8 }, { 32, 13, 2.5 }, { 16, 7, 1.6 } };
/** Wider atoms are tapered by a Tukey window. Narrower ones have too few pixels to spare for it. */
constexpr int WidestUntaperedAtom = 10;

/** How to code with one dictionary, and the weight of its result in the mean. */
struct CodingRule
{
  /** In standard deviations of the noise, or in a clean image of its detail. */
  double lambda;
  bool   refit;
  double weight;
};

/** Tuned. Few activations, refitted to their full values, keep edges. Many shrunken ones keep faint texture. The pilot
 * also restores the sample that the others are learned from. */
constexpr CodingRule PilotRule{ 3.75, true, 0.25 };
constexpr CodingRule TextureRule{ 2.25, false, 0.3 };
constexpr CodingRule EdgeRule{ 3.75, true, 0.45 };
constexpr CodingRule InpaintingRule{ 0.5, false, 1 };
/** Learning from noisy pixels needs a lambda that noise rarely reaches. The pilot's result has little noise left, and a
 * clean image none, so lower ones let the atoms learn fainter detail. */
constexpr double LambdaOnNoisy = 3.5;
constexpr double LambdaOnPilot = 1.5;
constexpr double LambdaOnClean = 1;
/** Finer codings and longer learning gained under 0.05 dB; 15 iterations began to fit the noise. */
constexpr double CodingTolerance = 0.075;
constexpr double LearningTolerance = 0.05;
constexpr int    LearningIterations = 5;
/** The orientations in which a dictionary is used: all that a square has, and all of a cube's flips. */
constexpr unsigned MostOrientations = 8;
/** A signal has only two orientations, so it gets as many codings from dictionaries of several seeds. */
constexpr ByDimension<std::size_t> SeedsPerRule{ MostOrientations / 2, 1, 1 };
} // namespace dicodile::restoration

#endif

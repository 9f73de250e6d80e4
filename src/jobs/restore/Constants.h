#ifndef dicodile_restoration_Constants_h
#define dicodile_restoration_Constants_h

#include "image/NoiseConstants.h"

namespace dicodile::restoration
{
// Every tuned number of the restoration. "Tuned" means that it gave the least error over eight pictures and scans under
// noise of 10 to 30 grey levels, where the neighbouring values were within 0.2 dB. A number that cites no measurement
// follows from the reasoning beside it.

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

/** A channel without noise is given a noise this many times smaller than its bulk's length. With less it would outweigh
 * the noisy channels and take all the atoms. */
constexpr double SpreadToAssumedNoise = 100;
/** A clean image's unit is the root mean square of what a blur of this sigma takes off. It is the small atoms'
 * high-pass in images. */
constexpr double CleanDetailSigma = 1.5;
/** Bounds on a channel's unit, and on a pixel's variance in typical ones. They keep weighted sums of squares
 * within the range of floats. */
constexpr double LeastUnit = 1e-6;
constexpr double GreatestUnit = 1e6;
constexpr float  LeastVariance = 1e-6F;
constexpr float  GreatestVariance = 1e12F;

/** The light is kept over a blur this many times wider than that for the variance, whose noise is then negligible. */
constexpr double LightInVarianceSigmas = 3;

// Contrast

/** Detail whose local root mean square is more than this many times the noise is scaled down. At 10 a head under Rician
 * noise lost 0.1 dB, and at 20 nothing. The blur for that mean spans a small atom. */
constexpr float               MostContrast = 20;
constexpr ByDimension<double> ContrastSigma{ 8, 3, 2 };

// Correlated noise

/** At a frequency, the codings are taken to lose this many times the power that they keep, but no more than the second
 * share of the plateau. Tuned on six CT scans and on six pictures with correlated noise. */
constexpr float LostPerKept = 30;
constexpr float MostLost = 0.12F;
/** Blocks overlap this many times along each axis, so that their edges do not show. */
constexpr ByDimension<int> BlocksOverAPixel{ 4, 4, 2 };
/** Correlated noise that varies with place also varies in direction, as a CT's streaks do, and an atom along them sees
 * more than the plateau. Six scans were best at factors of 1 to 1.3. */
constexpr double StreakedStrength = 1.15;

// Series of channels

/** A series with a greater share of missing values is coded with all its channels in each atom, which is slower but
 * lets each channel have holes of its own. */
constexpr double MostMissingInSeries = 0.05;
/** The room above the Marchenko-Pastur edge, for the largest eigenvalue's fluctuation and the error of the noise. */
constexpr double EdgeAllowance = 1.05;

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
/** A signal has only two orientations, so it gets as many codings as an image from dictionaries of several seeds. */
constexpr ByDimension<std::size_t> SeedsPerRule{ 4, 1, 1 };
} // namespace dicodile::restoration

#endif

#ifndef dicodile_NoiseConstants_h
#define dicodile_NoiseConstants_h

#include "geometry/Grid.h"

#include <cmath>

namespace dicodile
{
// Every tuned number of the noise's model. "Tuned" means that it gave the truest level and the fewest wrong verdicts
// over 25 clean pictures and scans, and over their copies with white, correlated, uneven and photon noise. Frequencies
// are in cycles per 16 pixels, so 8 is the highest.

// Samples

/** The side of a window of the sample, which holds several large atoms and many blocks. */
constexpr ByDimension<int> WindowSide{ 1 << 13, 128, 40 };

// The bulk of the values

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

// White noise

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

// Rician noise, in standard deviations of the complex noise

/** Magnitudes below this are stretched. Their standard deviation is then within 9% of 1, where it would fall to 0.66.
 */
constexpr float RicianKnee = 2;
/** Above this the transform is nearly exact, so the noise is read there if at least the given share of blocks is. */
constexpr float  RicianBright = 3;
constexpr double LeastBrightShare = 0.1;
/** Rounds of the fixed-point iteration between the noise and the transform, which depends on it only weakly. */
constexpr int RicianRounds = 4;
/** The mean of Rayleigh's distribution over its deviation, and how far that of a block strays. An image has air if this
 * share of its blocks are like that, and at most this many times brighter than the darkest. */
constexpr float  RayleighRatio = 1.913F;
constexpr float  RayleighRatioRoom = 0.35F;
constexpr double LeastAirShare = 0.08;
constexpr float  MostAirSpread = 1.6F;
/** The table of the inverse. Beyond its end the mean is the root of the true square plus 1, to within 0.0003. */
constexpr double RicianTableStep = 0.02;
constexpr double RicianTableEnd = 10;
/** The table's quadrature over the noise: fine enough for the magnitude's kink at zero, and out to 5 deviations. */
constexpr double RicianQuadratureStep = 0.125;
constexpr int    RicianQuadratureSteps = 40;

// Blocks

/** A block's side. Longer blocks resolve the spectrum better, but fewer of them fit between a picture's edges. */
constexpr ByDimension<int> BlockSide{ 32, 8, 8 };
/** The most cosine coefficients that are held, which is 8 MB. That is enough to know a level to 1%. */
constexpr std::int64_t MostCoefficients = 2'000'000;
/** Fewer blocks do not show a spectrum. */
constexpr int LeastBlocks = 50;
/** A block may lack this share of its values, which are interpolated. That lowers its power by about as much. */
constexpr double MostMissingInBlock = 0.05;
/** The blur that interpolates them, which takes the nearest neighbours. */
constexpr double FillSigma = 0.7;
/** The side of the least constant area that is blank. Noise of two grey levels makes one in a billion places. */
constexpr ByDimension<int> BlankSide{ 16, 4, 4 };
/** After a blur of this sigma against the noise, a brain is 5 to 20 times rougher across slices of three pixels than
 * within them, and up to 3.4 times with cubic voxels. If the spacing says that slices are thick, it need only be no
 * smoother. Slices of two pixels are better taken together. */
constexpr double RoughnessSigma = 2;
constexpr double ThickRoughness = 5;
constexpr double ThickSpacing = 2.5;
/** An axis is oversampled if the lower half of its frequencies has this many times the power of the upper half. Sharp
 * pictures have up to 15. Blocks then skip every second pixel, at most twice over, and what they see counts if it is
 * this much louder. */
constexpr double OversampledSteepness = 30;
constexpr int    MostOctavesSkipped = 2;
constexpr double CoarserGain = 1.5;

// The spectrum

/** It is measured in this share of the blocks, tuned, but in no fewer than would cover so many without overlap. */
constexpr double PlainBlockShare = 0.2;
constexpr double LeastPlainBlocks = 25;
/** Blocks are ranked by their frequencies below this. The plateau is read from the second frequency on, and a block's
 * level from the third, since the picture dominates those below. A signal's longer blocks resolve lower ones. */
constexpr float              TextureBelow = 3.7F;
constexpr ByDimension<float> PlateauFrom{ 1, 2, 2 };
constexpr float              LevelFrom = 2.9F;
/** From a frequency to half of it, the power on a plateau rises by up to the first factor. A picture's rises by at
 * least the second, which serves to decide that there is a plateau, and usually by the third, which serves to measure
 * it. */
constexpr float NoiseRise = 1.2F;
constexpr float LeastPictureRise = 3;
constexpr float UsualPictureRise = 5;
/** White noise is read in this share of the cosines, the finest. */
constexpr double FinestShare = 0.4;
/** The plateau of correlated noise has at least this many times their power; white noise under a picture gave up to
 * 1.4. The lowest frequencies have at most the second factor more than the plateau. Tuned. */
constexpr float LeastCorrelatedFall = 1.5F;
constexpr float SteepestAbovePlateau = 5;
/** A frequency counts less in a block's level once its noise is under this share of the plateau. Tuned. */
constexpr float AudibleShare = 0.1F;

// Dependence between even and odd cosines

/** The plainest blocks, which are compared with the rest of the plainer half. Fewer would be too few in 256 x 256. */
constexpr double PlainestShare = 0.125;
/** Each ring has at least eight cosines of a square block. */
constexpr std::array<float, 5> RingEdges{ 2, 3.2F, 4.6F, 6.3F, INFINITY };
/** In 256 x 256 pixels, noise gives 0 within about 0.04, and the finest textures of grass and gravel 0.14 or more. A
 * wave gives -0.28. */
constexpr float MostDependence = 0.12F;
constexpr float WaveDependence = 0.2F;
/** Rings of a brain's MRI with more than this had twice the noise's power, or more. */
constexpr float PictureDependence = 0.3F;
/** Without a plateau, noise is still correlated if an independent ring has this many times the power of the finest
 * cosines; white noise under an even texture gave 2. This share of that power is then taken for noise. */
constexpr float LeastIndependentFall = 4;
constexpr float IndependentShare = 0.7F;

// The line and the map

/** The spectrum, the line and the map each need the others, so they are fitted in turn. */
constexpr int FitRounds = 4;
/** The line starts at this quantile of the blocks' brightness. Its slopes are tried in half octaves, up to a variance
 * that grows 360-fold. It must leave at most this share of the misfit that is not chance; photon noise left 0.1 to 0.6.
 */
constexpr double DarkQuantile = 0.01;
constexpr int    SlopeSteps = 17;
constexpr float  MostLineMisfit = 0.75F;
/** The sigma of the map's blur, in pixels. Tuned; narrower maps follow the texture. */
constexpr ByDimension<double> MapSigma{ 200, 10, 4 };
/** On a coarse grid it is at least this many cells, so that a cell without blocks takes its neighbours' level. */
constexpr double LeastMapSigmaInCells = 0.7;
/** The weight of the overall mean in a local one, as a share of a typical block's. It only fills gaps. */
constexpr float PriorWeight = 0.01F;
/** A block with this many times more power at low frequencies than in its level holds an edge. */
constexpr float EdgeFrom = 2;
/** The least standard deviation of a map's logarithm. Even noise under a picture gave up to 0.14. */
constexpr float LeastMapSpread = 0.15F;
/** The map rises at most this many times above its low quantile. A CT's spans about 6. */
constexpr double MapFloorQuantile = 0.1;
constexpr float  MostMapRange = 16;
/** The least agreement of a line and of a map of white noise. Texture gave up to 0.85 for maps. */
constexpr float LeastLineAgreement = 0.8F;
constexpr float LeastMapAgreement = 0.95F;
/** Under correlated noise, texture shows in the finer frequencies first: it gave an agreement of 1.5 or more, and CT up
 * to 1.3. Or it shows as dependence in the share of the blocks where the factor is highest. */
constexpr float  MostAgreement = 1.4F;
constexpr double HighestShare = 1.0 / 3;
constexpr float  MostDependenceWhereLoud = 0.25F;
/** Without their maps, CT scans have a dependence of 0.4 to 0.9, and pictures under even noise up to 0.2. */
constexpr float UnevenDependence = 0.3F;
/** The quantile of the noise that is reported as that of the quiet parts, and the opposite one for the loud. */
constexpr double QuietQuantile = 0.05;

// The verdict

/** The dependence that is allowed grows by these as the noise's share of the image's standard deviation falls from the
 * first number to 0. A CT's streaks give up to 0.45, at a share of 0.05. Tuned. */
constexpr float ShareWithoutSlack = 0.5F;
constexpr float WhiteSlack = 0.2F;
constexpr float CorrelatedSlack = 0.5F;
/** The least plateau, as a share of the root mean square of the blocks' detail. The sensor noise of clean photographs
 * is nearly white, and has up to 0.08. A CT's is faint beside its bones. */
constexpr float LeastLoudness = 1.0F / 15;
constexpr float LeastCorrelatedLoudness = 1.0F / 50;
/** Doubtful noise is removed only if its share is large enough to matter, and if so many blocks fit without overlap
 * that the dependence is known to about 0.1. There must also be a picture: the strongest cosine has this many times
 * less power than the blocks' means, or this many times more than in the plainest blocks. A random field gives 1 to 3.
 */
constexpr float               LeastDoubtfulShare = 0.06F;
constexpr float               LeastPictureOverField = 4;
constexpr ByDimension<double> LeastDoubtfulBlocks{ 100, 100, 40 };

// Channels

/** From this many channels on, they are a series: one spectrum, one line and one map serve them all. */
constexpr int LeastSeries = 8;
/** The channels whose principal components are taken together. The eigenvectors of more would take seconds. */
constexpr int MostChannelsTogether = 128;
/** With fewer pixels for each channel, the eigenvalues of noise spread too widely to be told from a picture's. */
constexpr double LeastPixelsPerChannel = 10;
/** The room below the least eigenvalue that noise has, for its correlation between pixels and its unevenness. */
constexpr double MostSeriesSpread = 1.5;
/** The eigenvalues overrule the blocks if those read this much more. */
constexpr double MostOverSeriesNoise = 1.3;
/** Eigenvalues find noise far fainter than blocks do. Fainter than this, it is the rounding of eight bits. */
constexpr double CleanContrastToSeriesNoise = 300;
/** The channels' noise counts as alike from this factor on. That leaves room for the picture's own detail. */
constexpr double LeastShared = 1.1;

// A given variance

/** A variance follows its pixels' noise if the signs of their details agree this much more often than they differ. */
constexpr double LeastFollowing = 0.5;
/** The sigma of a blur over about 150 pixels, in which one pixel's noise counts for under 1%. */
constexpr ByDimension<double> VarianceSigma{ 30, 4, 2 };
/** The line starts at this many photons, so that its variance is never 0. */
constexpr double LeastLineAtDark = 0.02;
} // namespace dicodile

#endif

#ifndef dicodile_detection_Constants_h
#define dicodile_detection_Constants_h

#include <array>
#include <cstddef>

/** Every tuned number of detection, grouped by step.
 *
 * Each comment says what the number does, and then how it was chosen. "By trial" means that it was set by trial on
 * simulated star fields and recordings, and that no measurement of its effect is recorded. A sigma is a standard
 * deviation of the noise unless it is a blur's. Tables are indexed by the image's number of axes. */
namespace dicodile::detection
{
/** Sizes of panels, patterns and the background's cells. */
namespace sizes
{
/** The side of a panel's core. A panel's arrays then stay near the cache, and its halo adds about a third. */
constexpr std::array<int, 4> CoreSide{ 1, 1 << 17, 400, 96 };
/** A core is at least this many given patterns wide, so that its halo of three patterns does not outweigh it. */
constexpr int LeastPatternsPerCore = 4;
/** The halo, in patterns. Every source that overlaps a source of the core is then seen whole, or nearly. */
constexpr double HaloInPatterns = 1.5;
/** A learned pattern's side in FWHMs. By trial: a signal's events ring for long, and a volume's wings are costly. */
constexpr std::array<double, 4> SideInFwhms{ 4, 10, 6.5, 4 };
/** The bounds on that side. By trial. */
constexpr int                LeastLearnedSide = 7;
constexpr std::array<int, 4> LargestLearnedSide{ 1, 255, 63, 21 };
/** The spacing of the background's knots, in patterns, and its least value in pixels. By trial: closer knots take the
 * sources' own light, and in a signal each knot has few samples. */
constexpr std::array<double, 4> KnotSpacingInPatterns{ 1.5, 6, 1.5, 1.5 };
constexpr int                   LeastKnotSpacing = 8;
/** Two panels have found the same source if they place it within this many pixels. They agree far better than this, and
 * resolve no pair that is much closer. */
constexpr double SameSourceDistance = 0.5;
/** The side of the cells in which such pairs are looked up. It affects only the speed. */
constexpr int StitchingCell = 32;
} // namespace sizes

/** What a job is expected to take. */
namespace budget
{
/** The memory of one thread. Measured on crowded fields and volumes, with room to spare. */
constexpr double BytesPerThread = 12e6;
constexpr double BytesPerPixel = 45;
constexpr double BytesPerValue = 45;
/** The sum over all copies of a source that exist at one time, from the panel's to the catalogue's text. */
constexpr double BytesPerSource = 450;
/** The factor on the memory that an error advises, since the panels still to come may hold more sources. A guess. */
constexpr double AdviceMargin = 1.2;
/** The progress once the panels' peaks are counted, and once the patterns are learned. Only observers see them. */
constexpr double ProgressAfterCounting = 0.1;
constexpr double ProgressAfterLearning = 0.3;
} // namespace budget

/** Pixels that are not measurements. */
namespace defects
{
/** A channel is saturated if this many pairs of neighbours share its largest value. Counts tie once or twice by chance.
 */
constexpr std::size_t LeastSaturatedPairs = 3;
/** A run of this many equal values is padding. Noise of a count or more hardly ever gives one. */
constexpr std::size_t LeastPaddingRun = 64;
/** Neither is masked unless this share of the other values differ from the one before, and padding covers less than
 * this share of all. Otherwise the image is taken to be free of noise, or to have few counts. By trial. */
constexpr double LeastChangingShare = 0.5;
constexpr double LargestPaddedShare = 0.9;
/** A value is a sentinel if it is this many times a neighbour's size plus the noise. The steepest such step of a
 * Gaussian star with a FWHM of 2 pixels reaches it only at a peak of about 1e8 sigmas. */
constexpr float SentinelRatio = 1e3F;
/** A given variance is a sentinel below the first share of the typical one, or above the second multiple of the
 * lowest ones. These are a thousandth of the usual sigma, and the photon noise of a trillion counts. */
constexpr float LeastRelativeVariance = 1e-6F;
constexpr float LargestRelativeVariance = 1e12F;
/** The quantile that stands for the lowest variances. It holds while a twentieth of a panel has data. */
constexpr double LowVarianceQuantile = 0.05;
/** A value this many sigmas from the model may be an outlier. Noise gives one in 500 million values. */
constexpr float OutlierSigmas = 6;
/** That test allows for a pattern that is wrong by at least this share, to spare bright sources' cores. By trial. */
constexpr float OutlierMisfit = 0.1F;
} // namespace defects

/** The model of the noise: variance + gain |light| + (misfit light)^2. */
namespace noise
{
/** The values in each cell of the map of the variance. They give a sigma to 1 / sqrt(2 * 2000), or under 2%. */
constexpr double ValuesPerCell = 2000;
/** A cell of any map is ignored unless one in this many of its values is known. By trial. */
constexpr int SparsestCell = 20;
/** A cell's variance is the mean of the squares within this many sigmas. Normal noise has 0.1% of its variance beyond.
 */
constexpr double ClippingSigmas = 4;
/** That mean is at most this many times the variance that a quantile gives, since sources inflate it. By trial. */
constexpr double LargestVarianceOverRobust = 1.2;
/** The least sigma, as a share of the height of a typical local extreme. It is about a hundred roundings of a float.
 * In noise such extremes are the noise's own, so it matters only to images that have none. */
constexpr float LeastRelativeSigma = 1e-5F;
/** An image that turns at fewer of its values than this has no noise. Its first list is made as if it had this many
 * times the least. By trial: with less, stars were split in a third of such fields. */
constexpr double LeastTurns = 0.25;
constexpr float  FirstSigmaOverLeast = 10000;
/** The quantile of those heights that is typical. Without noise, up to half are mere hollows between sources. */
constexpr double ExtremeQuantile = 0.75;
/** Typical values are taken from one in this many, for speed. It is prime, to stay out of step with the rows. */
constexpr std::size_t Thinning = 7;
/** Correcting a variance that was computed from the pixels changes it by at most this factor. By trial. */
constexpr float LargestVarianceCorrection = 2;
/** The misfit until it is measured. By trial. */
constexpr float FirstMisfit = 0.05F;
/** Light of more than this many sigmas tells of the gain and the misfit; fainter pixels tell of the variance. By trial.
 */
constexpr float LitSigmas = 4;
/** An octave of brightness counts as at most this many values, so that faint ones do not outvote the rest. By trial. */
constexpr double LargestOctaveWeight = 100;
/** The geometric series that are searched: misfits from 0.1% to 26%, and gains over three decades below the one at
 * which the light's variance would equal its square. The steps change a sigma by at most a quarter. By trial. */
constexpr double SeriesStart = 1e-3;
constexpr int    MisfitCount = 26;
constexpr double MisfitRatio = 1.25;
constexpr int    GainCount = 30;
constexpr double GainRatio = 1.3;
/** Correlated noise is measured from one in this many outputs of the matched filter, as neighbours tell much the same.
 */
constexpr std::size_t InflationThinning = 3;
/** It needs this many outputs, and counts only above this factor on the variance, which chance could give. By trial. */
constexpr std::size_t LeastInflationSample = 300;
constexpr float       LeastInflation = 1.3F;
} // namespace noise

/** The background. */
namespace sky
{
/** The first guess starts from this quantile of each cell, which crowding lifts less than the median. By trial. */
constexpr double LowQuantile = 0.1;
/** That quantile of normal noise lies this many sigmas below its mean. */
constexpr float LowQuantileSigmas = 1.28F;
/** A residual of this many sigmas has half the weight in the background's fit. Noise hardly ever reaches it. */
constexpr float HalfWeightSigmas = 5;
} // namespace sky

/** A pattern's spline. */
namespace spline
{
/** Coefficients to a pixel. Two follow a pattern that the pixels undersample; a volume would take 8 times as many. */
constexpr int Fineness = 2;
constexpr int FinenessInVolumes = 1;
/** The reach of the Lanczos kernel that resamples a pattern. By trial. */
constexpr double LanczosRadius = 5;
/** The reach of the interpolation prefilter, whose weights have fallen to 7e-6 there. */
constexpr double PrefilterRadius = 9;
/** The share of a pattern's energy that its core leaves out on each side, without and with its wings. By trial: they
 * are small because a position depends on the slopes, which lie further out than the energy. */
constexpr std::array<double, 2> EnergyOutsideCore{ 0.002, 0.0001 };
} // namespace spline

/** The peaks from which the first patterns are made. */
namespace peaks
{
/** The sigmas of the blurs, in pixels. They span the widths that the largest patterns hold. By trial. */
constexpr std::array<double, 3> BlurSigmas{ 1, 2.5, 6 };
/** A wider blur is tried while there are fewer peaks than this, and kept if it finds this many times more. By trial. */
constexpr std::size_t Enough = 10;
constexpr std::size_t LeastGainOfWiderBlur = 2;
/** A peak exceeds the root of the number of channels by this many sigmas: once in a billion pixels for noise. */
constexpr double LeastHeight = 5.3;
/** Heights are measured with this quantile of the precisions, which is that of pixels without light. By trial. */
constexpr double DarkPrecisionQuantile = 0.9;
/** A peak's own variance counts only beyond this many times that of such pixels. By trial. */
constexpr float ToleratedVarianceRatio = 4;
/** A peak is the highest value within this many sigmas of the blur, within which the blur resolves no second one. */
constexpr double ReachInSigmas = 2;
/** It rises by this many sigmas over the values this many reaches away, which noise on a swell does not. By trial. */
constexpr float LeastRise = 5;
constexpr int   RiseDistance = 4;
/** Its two neighbours on each axis sum to this share of it. A Gaussian with a FWHM of 1.3 pixels gives 0.39. */
constexpr float LeastNeighbourShare = 0.35F;
/** A lower peak within a pattern's side over this is taken for a side lobe. By trial. */
constexpr int SideLobeDivisor = 3;
/** Before the patterns' size is known, panels take the largest size over these: to count peaks, and to measure their
 * FWHM. By trial. */
constexpr int CountingSizeDivisor = 3;
constexpr int MeasuringSizeDivisor = 2;
/** That FWHM is read from this quantile of the peaks' profiles; below the median, as neighbours widen some. By trial.
 */
constexpr double ProfileQuantile = 0.4;
/** The most that are compared. Their Gram matrix then takes 9 MB. */
constexpr std::size_t Most = 1500;
/** Shapes are compared under a Gaussian taper that falls to 1/e at a pattern's side over this. By trial. */
constexpr double TaperDivisor = 5;
/** The rounds in which the commonest shape moves to its members' mean, and the cosine with it that a member needs. By
 * trial. */
constexpr int   ClusteringRounds = 10;
constexpr float LeastMemberCosine = 0.5F;
/** A first pattern is the median of its cluster's higher half, but of this many peaks if there are. By trial. */
constexpr std::ptrdiff_t LeastForMedian = 9;
} // namespace peaks

/** Learning the patterns. */
namespace learning
{
/** More rounds gained under 0.003 in F1 on star fields. */
constexpr int Rounds = 5;
/** Panels are taken until they have this many peaks for each pattern, or are this many. By trial. */
constexpr std::size_t EnoughPeaks = 200;
constexpr std::size_t MostPanels = 8;
/** The threshold starts at the first, and falls by 1 in each round to the last. By trial: faint sources would grow in
 * the errors of a rough pattern, and preserve them. */
constexpr double FirstSignificance = 6;
constexpr double LastSignificance = 3.75;
/** A pattern is fitted to at most this many sources, which reach this significance or half the highest. By trial:
 * fainter ones add little but their blends and the noise in which they were found. */
constexpr std::size_t MostSources = 300;
constexpr float       LeastSourceSignificance = 8;
/** The weights allow for an error of this share of the light, so that no one source outweighs many. By trial. */
constexpr float Misfit = 0.01F;
/** A residual of this many sigmas has half the weight. By trial. */
constexpr float HalfWeightSigmas = 4;
/** Conjugate gradients settle smooth changes first, so few steps keep noise out of the finest ones. By trial. */
constexpr int SolverSteps = 5;
/** The share of its mean that is added to the preconditioner's diagonal, which keeps the barely seen outer coefficients
 * from taking large steps. By trial. */
constexpr float PreconditionerRidge = 0.05F;
/** The bands of the Wiener filter: a blur's sigma in coefficients, and the detail that a profile which the pixels
 * barely resolve has in that band, as a share of its height. */
struct Band
{
  double sigma;
  float  share;
};
constexpr std::array<Band, 2> WienerBands{ { { 1, 0.2F }, { 2, 0.5F } } };
} // namespace learning

/** The search for sources. */
namespace search
{
/** The threshold in an empty field. Noise reaches it about once in three million pixels. */
constexpr double SureSignificance = 5;
/** The prior odds of a source at the threshold are the crowding times exp(-this / 2), or 3% of it. By trial. */
constexpr double ThresholdOffset = 7;
/** The tolerance of the sparse coding, as a share of lambda. By trial: it is loose because a fit follows. */
constexpr double CodingTolerance = 0.3;
/** Rounds of refinement, by trial. At or below this crowding, the smaller number does as well. */
constexpr int    Rounds = 4;
constexpr int    RoundsIfSparse = 2;
constexpr double SparseCrowding = 0.04;
/** Steps of the fit: of the first list, and after its pruning; after new peaks are added; and before each of the last
 * prunings. By trial. */
constexpr int StepsOfFirstList = 3;
constexpr int StepsAfterFirstPruning = 2;
constexpr int StepsAfterAdding = 4;
constexpr int StepsOfSettling = 2;
/** A peak of the residual is tried at this share of the threshold; under a source's light at the smaller one, since
 * that source's fit hides most of a close neighbour. By trial. */
constexpr double TrialShare = 0.8;
constexpr double TrialShareUnderLight = 0.3;
/** An FFT spreads about 1e-7 of its largest input over its whole tile. So the matched filter clips residuals at this
 * many sigmas, and precisions at this many times their median, which keeps that rounding near 1e-3 of the noise. */
constexpr float LargestSigmas = 1e4F;
constexpr float LargestRelativePrecision = 1e4F;
/** Its Hessian is at least this share of the typical one, since in a hole only that rounding is left. By trial. */
constexpr float LeastRelativeHessian = 1e-5F;
/** Its outputs measure the noise only at this many times that floor, which leaves out those in holes. By trial. */
constexpr float SampledOverLeastHessian = 1000;
} // namespace search

/** The least squares of all sources. */
namespace fit
{
/** A step moves a source by at most this share of its FWHM, since the linear model holds no further. By trial. */
constexpr double LongestShift = 0.25;
/** The damping of Levenberg and Marquardt, as a share of the Hessian's diagonal. By trial. */
constexpr double Damping = 0.0005;
/** The share of a value's Hessian that is added to each diagonal entry, to keep it regular: a float's rounding. */
constexpr double Ridge = 1e-7;
/** A source's centre may lie this many pixels beyond the outermost pixel's. By trial. */
constexpr double LongestOverhang = 1.4;
/** Above this significance a source is fitted on its wings too, which tell much under photon noise. By trial. */
constexpr double WingSignificance = 8;
/** Conjugate gradients end after these steps, or once the chi-square still to gain has fallen by this factor and below
 * 1. By trial: the next step of the fit mends what they leave. */
constexpr int    MostSolverSteps = 40;
constexpr double SolverReduction = 1e-5;
/** Matching a value to the sum of its pixels changes it by at most this share. By trial. */
constexpr double LargestFluxCorrection = 0.5;
} // namespace fit

/** Errors, flags and pruning. A cosine is that between two sources' whitened patterns. */
namespace errors
{
/** A source's errors leave free at most this many neighbours, with at least this cosine. One at that cosine changes a
 * variance by 0.1%; the count bounds the cost, and is by trial. */
constexpr std::size_t MostNeighbours = 7;
constexpr double      LeastNeighbourCosine = 0.03;
/** The prior on a position is this many times less precise than in the fit, so that it barely changes the errors of a
 * significant source. By trial. */
constexpr double PriorWeakening = 16;
/** The flags: a blend keeps less than this share of its value's information, and a bad fit has a reduced chi-square
 * above this. They are conventions that the catalogue's users rely on. */
constexpr double BlendInformation = 0.8;
constexpr double BadFitChiSquare = 3;
/** The errors of this many of a panel's brightest sources reach beyond their neighbours. By trial. */
constexpr std::size_t BrightestSources = 20;
/** A pattern is wrong by max(Least, Share * (the noise's misfit - OfCompanions)) of its height. Hidden companions alone
 * give a misfit of up to 1%, and no pattern is known better than to 0.5%. The share is by trial. */
constexpr double LeastPatternError = 0.005;
constexpr double PatternErrorShare = 0.6;
constexpr double MisfitOfCompanions = 0.01;
/** Beyond a source's support, that error is at most this many times the one that this quantile of the pixels around the
 * support shows. Noise alone then keeps the bound from acting on sources below some 30 000 sigmas. */
constexpr double ErrorOverObserved = 10;
constexpr double ObservedErrorQuantile = 0.9;
/** Two sources closer than this many FWHMs, with a cosine above this, are one. The limit is wider during learning, when
 * pairs would make up for a pattern that is too narrow, and keep it so. By trial. */
constexpr double LeastSeparation = 0.25;
constexpr double LeastSeparationInLearning = 0.35;
constexpr double UnresolvedCosine = 0.7;
/** A dropped source's neighbour is kept until the next fit above the first cosine, and takes its light above the
 * second. By trial. */
constexpr double SparedCosine = 0.15;
constexpr double HeirCosine = 0.6;
/** Crowding widens errors at most until they would hold this share of isolated sources, so by 1.96. By trial. */
constexpr double LargestCoverage = 0.95;
} // namespace errors

/** The drift of the sources' width across a panel. Widths are in natural logarithms. */
namespace drift
{
/** It is fitted only to this many sources or more, each above this significance. By trial. */
constexpr std::size_t LeastSources = 20;
constexpr double      LeastSignificance = 10;
/** The step of the finite difference by the width. Its error is then 1%, and far above a float's rounding. */
constexpr float DifferenceStep = 0.01F;
/** Hidden companions widen even the brightest sources by about this much. */
constexpr double Scatter = 0.005;
/** The rounds of reweighted least squares. By trial. */
constexpr int Rounds = 10;
/** A term counts beyond this many standard errors, which chance gives once in 370. */
constexpr double LeastSigmas = 3;
/** A term's largest size. By trial. */
constexpr double Largest = 0.2;
} // namespace drift

/** Not tuned: properties of the normal law, and a size that only keeps a divisor from being zero. */
constexpr double ShareWithinOneSigma = 0.683;
constexpr double ShareBelowMinusOneSigma = 0.1587;
constexpr double MedianOfNormalSquare = 0.4549;
constexpr float  Tiny = 1e-30F;
} // namespace dicodile::detection

#endif

#ifndef dicodile_detection_Constants_h
#define dicodile_detection_Constants_h

#include "geometry/Grid.h"

#include <array>
#include <cstddef>

/** Every tuned number of detection, grouped by step.
 *
 * Each comment says what the number does, and then how it was chosen. "By trial" means that it was set by trial on
 * real and simulated frames and recordings, and that no measurement of its effect is recorded. A sigma is a standard
 * deviation of the noise unless it is a blur's. Tables are indexed by the image's number of axes. */
namespace dicodile::detection
{
/** Sizes of panels, patterns and the background's cells. */
namespace sizes
{
/** The side of a panel's core. A panel's arrays then stay near the cache, and its halo adds about a third. */
constexpr std::array<int, 4> CoreSide{ 1, 1 << 17, 400, 112 };
/** A core is at least this many given patterns wide, so that its halo of three patterns does not outweigh it. */
constexpr int LeastPatternsPerCore = 4;
/** The halo, in patterns. Every source that overlaps a source of the core is then seen whole, or nearly. In
 * a volume that would triple the work, so there only the sources that reach the core are. */
constexpr ByDimension<double> HaloInPatterns{ 6, 1.5, 0.7 };
/** A learned pattern's side in FWHMs. By trial: a signal's events ring for long, and a volume's wings are costly. */
constexpr std::array<double, 4> SideInFwhms{ 4, 10, 6.5, 4 };
/** A given FWHM raises the largest side to this many of it, which holds a Gaussian. */
constexpr double LeastSideInFwhms = 4;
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
/** The side of the blocks in which structure is kept. It affects only the memory. */
constexpr ByDimension<int> StructureBlock{ 1024, 32, 12 };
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
/** The copies of the structure that exist while the ranks exchange it. */
constexpr double DiffuseCopies = 3;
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
/** After a flat field the saturated values differ. They are then those within one of these shares of the top, if they
 * are this many times those within the next such share. A peak that is not cut off gives at most 1 in an image. */
constexpr std::array<float, 4> PlateauShares{ 0.03F, 0.06F, 0.1F, 0.15F };
constexpr double               LeastPileUp = 3;
/** Such a plateau is this many sigmas high, and this many times the area of the pattern's own top, which is its part
 * above this share of its peak. Otherwise a defocused star would be saturated. */
constexpr float  LeastPlateauSigmas = 30;
constexpr double LeastPlateauOverTop = 2;
constexpr double TopShare = 0.75;
/** A run of this many equal values is padding. Noise of a count or more hardly ever gives one. */
constexpr std::size_t LeastPaddingRun = 64;
/** Saturation, padding and dark pixels are looked for only if this share of the values outside such runs differ from
 * the one before, and the runs cover less than this share of all. Otherwise the image is taken to be free of noise, or
 * to have few counts. By trial. */
constexpr double LeastChangingShare = 0.5;
constexpr double LargestPaddedShare = 0.9;
/** A pixel is dark if it lies this many sigmas below its neighbours, and this many times their own depth more. A dark
 * Gaussian with a FWHM of 2 pixels or more has no such pixel. */
constexpr double DarkSigmas = 3;
constexpr float  DarkSlopes = 1.2F;
/** They are masked if they are this share of all, and this many times the pixels that are as far above. That is judged
 * from one pixel in this many. By trial. */
constexpr double      LeastDarkShare = 0.005;
constexpr double      LeastDarkOdds = 3;
constexpr std::size_t DarkThinning = 17;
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
/** In a zone a source that has lost its coarse bands looks sharper by up to this share. By trial. */
constexpr float OutlierAllowanceInZones = 0.4F;
} // namespace defects

/** The model of the noise: variance + gain |light| + (misfit light)^2. */
namespace noise
{
/** The values in each cell of the map of the variance. They give a sigma to 1 / sqrt(2 * 2000), or under 2%. */
constexpr double ValuesPerCell = 2000;
/** A cell of any map is ignored unless one in this many of its values is known. By trial. */
constexpr int SparsestCell = 20;
/** A larger cell is sampled down to between one and two times as many, for speed. */
constexpr int SampledPerCell = 2500;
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
/** The sigma in pixels over which the misfit's light is spread. By trial on stars with a FWHM of one pixel. */
constexpr double MisfitBlur = 0.6;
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
/** Coefficients to a pixel. Two follow a pattern that the pixels undersample; a volume would take 8 times as
 * many, and has two only along an axis on which it is as narrow as can be. */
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

/** The level of a pixel's surroundings. */
namespace levels
{
/** The spacing of the window's knots, in widths of what is measured. The window then holds about a hundred independent
 * values, and a lone source's own negative ring leaves it a score of 20 or more. */
constexpr ByDimension<double> KnotSpacing{ 150, 12, 6 };
} // namespace levels

/** Hills of light, at any scale. */
namespace blobs
{
/** Between the sigmas of successive blurs. A blob then loses at most 4% of its answer. */
constexpr double ScaleRatio = 1.5;
/** The level is at least this share of the blurred noise. White noise gives 0.3 in a signal and 0.6 in a volume. */
constexpr double LeastLevel = 0.3;
constexpr double UsualOverLeastLevel = 2;
/** A fit takes the pixels within this many sigmas, blurred by this sigma, which keeps the fit of an undersampled blob
 * regular, and in bins such that a sigma spans this many or more. */
constexpr double WindowSigmas = 3;
constexpr double Smoothing = 0.7;
constexpr double SigmaInBins = 1.5;
/** It takes a new window at most this often, makes this many steps in each, and ends at a step of this length. A step
 * is measured in sigmas, and cut to the longest. By trial. */
constexpr int    MostWindows = 4;
constexpr int    StepsInAWindow = 4;
constexpr double Tolerance = 0.03;
constexpr double LongestStep = 0.8;
/** It is given up if its variance grows by this factor, or its centre moves this far. By trial. */
constexpr double LargestGrowth = 12;
constexpr double FurthestSquaredSigmas = 2;
/** Keeps the terms of an axis that the image lacks regular. */
constexpr double Ridge = 1e-6;
/** The variance that a pixel's own width adds to a blob's. */
constexpr double PixelVariance = 1.0 / 12;
} // namespace blobs

/** The point sources from which a single pattern is learned. All by trial, on real and simulated frames. */
namespace points
{
/** The sigma of the narrowest blur, and the largest pattern's side over that of the widest. */
constexpr double FirstSigma = 0.7;
constexpr double SideInSigmas = 5;
/** The least score of a blob, and how many of a panel are tried and kept. */
constexpr double      LeastScore = 4.5;
constexpr std::size_t MostTried = 600;
constexpr std::size_t Most = 200;
/** A blob this near to a better one is a part of it, and one this near to a higher one of the other sign is its lobe.
 */
constexpr double PartSquaredSigmas = 4;
constexpr double LobeSquaredSigmas = 16;
/** A source's sigma, before the pixels widen it, is at least LeastSigma + FaintSigma / score^2. */
constexpr double LeastSigma = 0.2;
constexpr double FaintSigma = 10;
/** A blob's weight rises with its score from the first to the second. */
constexpr double WeightlessScore = 4;
constexpr double FullScore = 25;
/** Smaller variances are not told apart: a point that lies between two pixels has this one. */
constexpr double LeastFormVariance = 0.35;
/** Widths are alike within this, in natural logarithms. The modes are found in this many rounds, and a group's members
 * are at least this like its mode. */
constexpr double Bandwidth = 0.07;
constexpr int    ShiftRounds = 10;
constexpr double LeastLikeness = 0.1;
/** A group is rare below this share of the heaviest one's weight, and counts only with this many members. */
constexpr double      LeastShare = 1.0 / 3;
constexpr std::size_t Least = 3;
/** With fewer the pattern is doubtful. */
constexpr std::size_t Sure = 4;
/** No more panels are searched once it has this many, and then only they teach the pattern. */
constexpr std::size_t Enough = 40;
/** Sources are taken to be dark only if those weigh this many times more than bright ones. */
constexpr double DarkOdds = 3;
/** How far a width may lie from a given FWHM, in natural logarithms. */
constexpr double FwhmTolerance = 0.25;
/** The first pattern is the best of the Moffat profiles with these powers and these factors on the blobs' width. */
constexpr std::array<double, 3> Powers{ 2.5, 4, 40 };
constexpr std::array<double, 5> WidthFactors{ 0.8, 0.87, 0.93, 1, 1.07 };
/** It is summed over this many parts of a pixel along each axis, and has at least this variance before that. */
constexpr ByDimension<int> PixelParts{ 3, 3, 2 };
constexpr double           LeastVariance = 0.02;
/** It takes the values in which the sources' median differs from it by this many standard errors. */
constexpr float DeviationSigmas = 2.5F;
/** With this many sources those errors are themselves so unsure that they count double. */
constexpr float FewMembers = 8;
/** If those differences exceed this share of the profile, as for a ring or a trail, the median alone is taken. */
constexpr float LargestDeviation = 0.15F;
} // namespace points

/** Diffuse light that is finer than the background's spline. A width is a pattern's sigma. */
namespace structure
{
/** A pattern can mimic such light if its sum is this share of the sum of its sizes. A spike's is far less. */
constexpr double LeastNetShare = 0.6;
/** The blurs that take it from the residual, in turn and in widths. They leave a source a fifth of its information. */
constexpr std::array<double, 4> Stages{ 8, 4, 2, 1 };
/** A stage acts where its power exceeds this many times that of noise. By trial. */
constexpr float LeastExcess = 1.2F;
/** The least spread of significances in a zone, below what the blurs leave of white noise. It serves data without any.
 */
constexpr float LeastLevel = 0.15F;
/** A step of the fit is lengthened for what the structure takes back, but by less than 2, which could diverge. */
constexpr double LargestBoost = 1.8;
/** A stage's power is measured in a window this much narrower than a level's, to follow an object's edge. By trial. */
constexpr double PowerWindow = 0.5;
/** A zone fades as its marks do under a blur of this width, times the steepness and less the foot. It then reaches
 * about 5 widths beyond them. */
constexpr double EdgeWidth = 3;
constexpr float  EdgeSteepness = 4;
constexpr float  EdgeFoot = 0.05F;
/** The pixels within this many widths of the marks take part, which is nearly two sigmas of the widest blur. */
constexpr double Margin = 14;
/** Deep in a hole a blur fades once less than this share of it is known, so that it does not follow a few pixels. */
constexpr float LeastKnownShare = 0.02F;
/** The errors of a source's light exceed the noise above this many sigmas of it. By trial. */
constexpr float BrightSigmas = 20;
/** Above this inflation of the noise, zones are looked for again without the sources. Resampling gives less. */
constexpr float SuspectInflation = 6;
} // namespace structure

/** Where structure is modelled. Lengths are in widths. */
namespace zones
{
/** The reach of the opening. A box of that size fits between the sources of the densest real field tried. */
constexpr ByDimension<double> OpeningReach{ 8, 3, 2.5 };
/** The second blur of the band-pass whose level stands for the noise and the confusion. By trial. */
constexpr double BandBlur = 1.4;
/** The floor is measured from this quantile of it in each of the background's cells. By trial. */
constexpr double BaseQuantile = 0.15;
/** A rise counts as at most this many levels, so that a bright object's zone does not grow with its brightness. */
constexpr float LargestRise = 12;
/** That level's window is this much narrower than usual, so that a bright star hides less. By trial. */
constexpr double LevelWindow = 0.7;
/** The mean rise under a blur of some width starts a zone above one level, which then goes on while that is above
 * another. In crowds and in noise the means stay below 5 and 2.3, and mostly below 2 and 1.2. */
struct Test
{
  double width;
  float  starts;
  float  goesOn;
};
constexpr Test Near{ 2, 5, 2.5F };
constexpr Test Far{ 8, 2.4F, 1.3F };
/** A zone has at least the area of a blur of this width. The sources draw anything smaller as well, and faster. */
constexpr double LeastWidth = 4;
/** Gaps between zones are closed within this reach, since a nebula's hollows are part of it. By trial. */
constexpr ByDimension<double> ClosingReach{ 100, 10, 10 };
} // namespace zones

/** Saturated sources. */
namespace saturated
{
/** A pattern's wing tells a flux only above this share of its peak, below which it is mostly the learning's noise. */
constexpr float FaintestWing = 0.003F;
} // namespace saturated

/** Offsets that a detector adds. */
namespace offsets
{
/** A step shows in each of this many parts of its line, by this many standard errors. Noise then gives one in 1e13
 * lines, and an object that crosses half of the line gives none. */
constexpr int    Parts = 4;
constexpr double LeastSigmas = 3.5;
/** It is at least this share of the spread of the differences. The spline hides a lower one, and a slope could pass. */
constexpr double LeastShare = 0.25;
/** A part needs this many values. */
constexpr std::size_t LeastValues = 8;
/** A step is this many times the differences two pixels away, which a slope or a swell's flank is not. */
constexpr float LeastSharpness = 3;
} // namespace offsets

/** The light of an extended object. Lengths are in its own sigmas. */
namespace photometry
{
/** The aperture grows from the first to the second by this ratio, which is also its ring's, while the next ring is
 * lower by this share of its spread. The first holds nine tenths of an exponential disc. */
constexpr double LeastAperture = 4.5;
constexpr double LargestAperture = 15;
constexpr double RingRatio = 1.33;
constexpr double LeastFall = 0.5;
/** A ring's roughness is read between sky::LowQuantile and this one, which in normal noise lie this many sigmas apart.
 * It needs this share of the ring. */
constexpr double RoughQuantile = 0.7;
constexpr double RoughSigmas = 1.8;
constexpr double LeastRingShare = 0.2;
/** A dip parts two peaks if it is this share of the height, and this many sigmas of the noise. By trial. */
constexpr double LeastDip = 0.1;
constexpr double DipSigmas = 4;
} // namespace photometry

/** Objects that are wider than the pattern. All by trial. */
namespace extended
{
/** They are looked for at up to this many times the pattern's width, and must reach this many sigmas of the noise. One
 * that no source draws must also reach this score. */
constexpr double LargestSize = 14;
constexpr double LeastSigmas = 3.5;
constexpr double LeastScore = 3;
/** Or its answer is this many times a pixel's noise, since a far brighter object nearby lowers any score. */
constexpr double ClearHeight = 2;
/** An object is at least this many times as wide as a point, and by more than this over its significance. A pair a
 * quarter of a FWHM apart gives 1.04 along it. */
constexpr double LeastSize = 1.12;
constexpr double SizeError = 4;
/** A source is no lone point if one with this share of its flux lies within this many sigmas. */
constexpr double LeastNeighbourShare = 0.04;
constexpr double NeighbourSigmas = 4.5;
/** The density of sources is measured by the share of places that have none within this many sigmas. */
constexpr double VoidSigmas = 2.5;
/** An object takes any source within this many of its own sigmas and of a point's. */
constexpr double CentreSigmas = 0.8;
constexpr double CentreInPointSigmas = 2.5;
/** It is judged by the sources within the first of these sigmas, and takes those within the second, unless they are
 * higher than this many times its light. */
constexpr double MemberSigmas = 2.5;
constexpr double OutskirtSigmas = 4.5;
constexpr double LargestHeight = 2;
/** A source is a point of its own above this significance; in a pair above the second; and in a zone beyond this many
 * of its sigmas from an object's centre. */
constexpr double ProvenSignificance = 50;
constexpr double ProvenInPair = 15;
constexpr double BulgeInPointSigmas = 6;
/** Up to this many sources with two peaks stay apart, and from this many on they may be a clump. */
constexpr std::size_t FewMembers = 4;
/** In a zone, the ring around an object varies by less than this share of its height. A nebula's hills give 0.1 to 0.3.
 */
constexpr double LargestRoughness = 0.05;
/** A blob without a source is listed above this significance, if it is this wide in every direction. */
constexpr double LostSignificance = 30;
constexpr double LostSize = 0.9;
/** The share of the joined objects that may be chance groups of points. */
constexpr double FalseShare = 0.2;
/** In a crowd no blob is fitted to sources that chance would gather this often. It only saves time. */
constexpr double HopelessChance = 0.02;
/** No second object starts within this square of its sigmas. */
constexpr double OwnSquaredSigmas = 4;
/** The floor is what an opening of this reach leaves, in the pattern's sigmas. */
constexpr double FloorReach = 2.5;
/** A knot has less than this share of its object's flux, and is lower than this many times the floor; a significant
 * one than the second. At these places on the way to the centre the floor keeps this share of its height. */
constexpr double                KnotShare = 0.1;
constexpr double                KnotHeight = 10;
constexpr double                ProvenKnotHeight = 3;
constexpr std::array<double, 4> PathShares{ 0.2, 0.4, 0.6, 0.8 };
constexpr double                LeastPathFloor = 0.7;
/** In a zone, a source is a knot too if its size exceeds this, by this many standard errors. */
constexpr double KnotSize = 1.1;
constexpr double KnotSigmas = 2;
/** An object's flux is held between these multiples of the fitted Gaussian's, in case of neighbours. */
constexpr double LeastFluxShare = 0.8;
constexpr double LargestFluxShare = 8;
} // namespace extended

/** A warning is given if, of this many brightest sources, this many and this share do not fit. By trial. */
namespace warnings
{
constexpr std::ptrdiff_t Brightest = 30;
constexpr std::ptrdiff_t LeastMisfits = 3;
constexpr double         MisfitShare = 0.6;
} // namespace warnings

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
/** The rounds that follow the first one. More gained under 0.003 in F1 on star fields. */
constexpr int Rounds = 5;
/** They end early once a round changes a pattern of norm 1 by less than this, but not before this many. By trial. */
constexpr double LeastChange = 0.002;
constexpr int    LeastRounds = 2;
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
/** The detail that the Wiener filter expects in a band, as a share of the pattern's local height: the first times the
 * band's sigma over the pattern's, but at most the second. That is what a Moffat profile has. */
constexpr double Detail = 0.56;
constexpr double LargestDetail = 0.5;
/** With a prior it expects this share of that, but believes what exceeds this many times the variance. By trial. */
constexpr double DetailOverPrior = 0.3;
constexpr float  ProvenSquare = 16;
/** A band this many times finer than the pattern's sigma holds next to nothing but noise. */
constexpr double EmptyBandRatio = 2;
/** A pattern whose FWHM leaves its prior's by this much, in natural logarithms, has learned something else. Sound ones
 * move by up to 0.12. */
constexpr double LargestStray = 0.3;
} // namespace learning

/** The search for sources. */
namespace search
{
/** The threshold in an empty field. Noise reaches it about once in three million pixels. */
constexpr double SureSignificance = 5;
/** The prior odds of a source at the threshold are the crowding times exp(-this / 2), or 3% of it. By trial. */
constexpr double ThresholdOffset = 7;
/** That offset is higher in a volume, where noise has more peaks to a beam, and in a zone. By trial. */
constexpr double OffsetInVolumes = 3;
constexpr double OffsetInZones = 5;
/** The tolerance of the sparse coding, as a share of lambda. By trial: it is loose because a fit follows. */
constexpr double CodingTolerance = 0.3;
/** A panel is coded only if this share of it is known and outside the zones, since the coding samples its noise. The
 * rounds find the sources of any other. */
constexpr double LeastCodedShare = 0.02;
/** Rounds of refinement, by trial. At or below this crowding, the smaller number does as well. */
constexpr ByDimension<int> Rounds{ 4, 4, 2 };
constexpr int              RoundsIfSparse = 2;
constexpr double           SparseCrowding = 0.04;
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
/** Above this significance a source is fitted on its wings too, which tell much under photon noise. In a
 * volume they would take five times the work. By trial. */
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
/** A source is balanced against its residual on the values above this share of its peak, if its chi exceeds this. */
constexpr double CoreShare = 0.03;
constexpr double TrackChi = 1.3;
/** It is then a particle's track if it leaves this share of what it explains. If it leaves less than the second, and
 * explains this many thresholds, it stays whatever its errors. By trial. */
constexpr double TrackResidual = 0.4;
constexpr double BrightResidual = 0.15;
constexpr double BrightThresholds = 4;
/** In a zone the level already holds this share of a source's chi-square, as an exponent. By trial. */
constexpr double ChiInLevel = 0.7;
/** The errors of this many of a panel's brightest sources reach beyond their neighbours. By trial. */
constexpr std::size_t BrightestSources = 20;
/** A pattern is wrong by max(Least, Share * (the noise's misfit - OfCompanions)) of its height. Hidden companions alone
 * give a misfit of up to 1%, and no pattern is known better than to 0.5%. The share is by trial. */
constexpr double LeastPatternError = 0.005;
constexpr double PatternErrorShare = 1.1;
constexpr double MisfitOfCompanions = 0.01;
/** While it is being learned, it is wrong by this share of the misfit. With less, stars kept their rings as sources. */
constexpr double PatternErrorInLearning = 0.7;
/** Beyond a source's support, that error is at most this many times the one that this quantile of the pixels around the
 * support shows. Noise alone then keeps the bound from acting on sources below some 10 000 sigmas. */
constexpr double ErrorOverObserved = 3;
constexpr double ObservedErrorQuantile = 0.9;
/** Two sources closer than this many FWHMs, with a cosine above this, are one. The limit is wider during learning, when
 * pairs would make up for a pattern that is too narrow, and keep it so. By trial. */
constexpr double LeastSeparation = 0.25;
constexpr double LeastSeparationInLearning = 0.35;
constexpr double UnresolvedCosine = 0.7;
/** The limit grows by this many times the pattern's error, up to the second. By trial on light curves. */
constexpr double SeparationByError = 7;
constexpr double LargestSeparation = 0.5;
/** A dropped source's neighbour is kept until the next fit above the first cosine, and takes its light above the
 * second. By trial. */
constexpr double SparedCosine = 0.15;
constexpr double HeirCosine = 0.6;
/** Crowding widens errors at most until they would hold this share of isolated sources, so by 1.96. By trial. */
constexpr double LargestCoverage = 0.95;
} // namespace errors

/** The drift of the sources' shape across a panel. Widths are in natural logarithms. */
namespace drift
{
/** It is fitted only to this many sources or more, each above this significance. By trial. */
constexpr std::size_t LeastSources = 20;
constexpr double      LeastSignificance = 10;
/** Its size is within this of 1, in natural logarithms, which leaves out galaxies. By trial. */
constexpr double LargestOwnSize = 0.12;
/** Each has this share of the light on its core. By trial. */
constexpr double LeastOwnShare = 0.7;
/** Terms of the second degree need this many sources for each term. By trial. */
constexpr std::size_t SourcesForEachTerm = 10;
/** The step of the finite difference by the width. Its error is then 1%, and far above a float's rounding. */
constexpr float DifferenceStep = 0.01F;
/** Hidden companions widen even the brightest sources by about this much. */
constexpr double Scatter = 0.005;
/** The rounds of reweighted least squares. By trial. */
constexpr int Rounds = 10;
/** A term counts beyond this many standard errors, which chance gives once in 2000. A volume has 60 terms. */
constexpr double LeastSigmas = 3.5;
/** A term's largest size. By trial. */
constexpr double Largest = 0.2;
} // namespace drift

/** Not tuned: properties of the normal law, and a size that only keeps a divisor from being zero. */
constexpr double Pi = 3.141592653589793;
constexpr double FwhmInSigmas = 2.3548;
constexpr double ShareWithinOneSigma = 0.683;
constexpr double ShareBelowMinusOneSigma = 0.1587;
constexpr double MedianOfNormalSquare = 0.4549;
constexpr float  Tiny = 1e-30F;
} // namespace dicodile::detection

#endif

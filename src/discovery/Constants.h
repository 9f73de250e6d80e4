#ifndef dicodile_discovery_Constants_h
#define dicodile_discovery_Constants_h

#include "geometry/Grid.h"

namespace dicodile::discovery
{
// Every tuned number of discovery. "Tuned" means that it was chosen on nine kinds of planted patterns, with five seeds
// of each, and on an ECG, six photographs and six kinds of noise.

// The sample

/** The search looks at up to this many atoms' volumes, and values. Patterns that are 1% of a crowded field then occur
 * ten times or more. A budget may lower that, to no less than the third number. */
constexpr double SampleAtomVolumes = 4000;
constexpr double SampleValues = 1e6;
constexpr double LeastSampleAtomVolumes = 100;
/** The search holds about ten copies of the sample, and the solver needs as much again. */
constexpr double BytesPerSampleValue = 80;
/** The side of a window of the sample, and of a part that is thinned alone. Its edge cuts few of its occurrences. */
constexpr ByDimension<int> WindowInAtoms{ 100, 16, 6 };
/** Around such a part. An occurrence's value hardly depends on those that do not touch its neighbours. */
constexpr int HaloInAtoms = 2;

/** A value this many times larger than that at this quantile is a hot pixel or a sentinel. The solver's time grows with
 * a value's height over lambda, and the artefacts of the tuning were at most 20 times as strong as the patterns. */
constexpr double DefectInBrightValues = 300;
constexpr double BrightQuantile = 0.999;

// The noise

/** The model of the noise needs no more values than this, and a robust scale from so many places is known to 4%. */
constexpr int ModelValues = 100'000;
constexpr int NoisePlaces = 1000;
/** Five standard errors of the skewness and of the kurtosis of that many Gaussian values. */
constexpr double MostSkew = 0.4;
constexpr double MostKurtosis = 0.8;
/** The room for the error of the model's deviation, before a residual counts as more than noise. */
constexpr double FloorAllowance = 1.1;

// Thresholds

/** Noise passes five standard deviations once in three million places. */
constexpr double Significance = 5;
/** An occurrence must also reach a share of a strong event, the one at this quantile, since real occurrences differ
 * from their atom by about that much. The share falls over the first cycles, so that the first atoms come from the
 * clearest events. Tuned. */
constexpr double StrongQuantile = 0.9;
constexpr double FirstShare = 0.3;
constexpr double LastShare = 0.12;
/** In the end, an activation of less than this share of its atom's usual size must explain this many times what is left
 * around it. Tuned on the ECG; a true occurrence leaves only noise. */
constexpr double DoubtfulSize = 0.6;
constexpr double LeastOverMisfit = 8;

// Thinning

/** Lambda lies below the threshold, and the code is loose, since it only has to include the occurrences. */
constexpr double LambdaInThresholds = 0.8;
constexpr double CandidateTolerance = 0.1;
/** This bounds the time on textures. Dense text has under half as many. */
constexpr double MostCandidatesPerAtomVolume = 30;
/** In thresholds: smaller values are dropped at the start, and after each fit. They would not come back. */
constexpr double FaintestCandidate = 0.05;
constexpr double FaintestKept = 0.1;
/** A value below its threshold dies within about this many fits, each of which starts from the last. */
constexpr int    Reweightings = 8;
constexpr int    RefitSteps = 30;
constexpr double RefitTolerance = 1e-3;
/** Activations within this share of an atom are a huddle. It becomes one occurrence unless the others add this share
 * of its value. Tuned. */
constexpr double Huddle = 0.2;
constexpr double HuddleGain = 0.4;
/** A crowd has this many times more activations within half an atom than is usual, with one to spare. */
constexpr int CrowdFactor = 3;
/** An atom's footprint is where its blurred power exceeds this share of the peak. An occurrence corrects a stronger one
 * if this share of its energy lies on that one's footprint, times the ratio of their energies. Tuned. */
constexpr double FootprintLevel = 0.1;
constexpr double HostShare = 0.5;

// Births

/** The events and the peaks that are compared, each with each. With 120 in all, one page of text in eight lost letters.
 */
constexpr int MostEvents = 120;
constexpr int MostPeaks = 50;
/** They are matched over shifts of up to an atom's side over this. */
constexpr int MatchReachDivisor = 3;
/** Two atoms are joined if this share of the rarer one's occurrences has the other at one offset, within this share of
 * an atom. Two equal parts give a half, and neighbours in random text of four letters a seventh. */
constexpr double LeastTogether = 0.3;
constexpr double UnionReach = 0.6;
/** A cycle adds up to this share of the atoms, so that 26 letters are found in about six cycles. */
constexpr double BirthsPerAtom = 0.75;
constexpr int    LeastBirths = 4;

// Deaths

/** Fewer than three trusted occurrences are no pattern. */
constexpr double LeastCount = 2.5;
/** An event counts if its box has this share of the usual known pixels. What an edge leaves of a pattern had up to 0.9.
 */
constexpr double LeastWhole = 0.92;
/** What an atom must save for each of its values, in variances of the noise. The pairs that chance makes of spikes
 * saved about 2.4, and the faintest true patterns 8. */
constexpr double PriceOfValue = 3;
/** Saying which values are zero costs about as much as this share of them would. */
constexpr double LeastDescribed = 0.1;
/** Atoms that differ by less than this share of their energy are the same; the closest letters differ by more. In the
 * end it is this many times the misfit of a typical occurrence, up to the third number. Tuned. */
constexpr double SameShare = 0.04;
constexpr double SameInVariations = 2.5;
constexpr double MostSameShare = 0.12;
/** What two atoms side by side leave of a pair of letters, beside its noise. */
constexpr double SumShare = 0.08;
/** What two atoms, or three, leave of an overlap by chance. The second must have this share of its usual size, and the
 * count be within this factor of what chance gives. Tuned. */
constexpr double CoincidenceShare = 0.15;
constexpr double TripleShare = 0.06;
constexpr double LeastPartOfSize = 0.6;
constexpr double ChanceFactor = 3;
/** Under a high-pass, an atom with more than this share of its energy in its mean is background. */
constexpr double MostFlatness = 0.5;

// The search

/** Plain learning gives the first atoms. Ten iterations found no more patterns than four. */
constexpr int FirstAtoms = 8;
constexpr int FirstIterations = 4;
/** The cycles over which the threshold falls, and the most in all. */
constexpr int FallingCycles = 4;
constexpr int MostCycles = 12;
/** The codings between a birth and the deaths; three were no better. Each is followed by so many steps of a fit. */
constexpr int SettlingSteps = 2;
constexpr int FitSteps = 5;
/** The most that are looked for, unless the user asks for more. */
constexpr int MostPatterns = 100;
/** In pixels. Occurrences that lie anywhere between the pixels spread by 0.29. */
constexpr double LeastShiftSpread = 0.2;

// The verdict

/** Planted patterns and heartbeats left up to 0.25 of their energy beside them, and photographs 0.4 or more. An atom
 * that leaves more than this, and this many times what the others do, is no pattern. */
constexpr double MostUnexplained = 0.35;
constexpr double WorstOverTypical = 4;
/** Letters in a line continue by 0.4, and the edges of photographs by 0.7 to 1.6. */
constexpr double MostContinuation = 0.65;
} // namespace dicodile::discovery

#endif

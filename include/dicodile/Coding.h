#ifndef dicodile_Coding_h
#define dicodile_Coding_h

#include "dicodile/Allowance.h"
#include "dicodile/Model.h"
#include "dicodile/Team.h"

#include <functional>
#include <limits>
#include <optional>
#include <string>

namespace dicodile
{
/** Why a run ended. */
enum class Ending : std::uint8_t
{
  Converged,
  /** The empty code is optimal: the image is zero, or lambda is at or above lambda max. */
  NothingToCode,
  TimeLimit,
  /** Learning used all its iterations; or coding made no more progress, though rounding is not the cause. */
  IterationLimit,
  /** The tolerance is finer than single precision resolves. */
  Stalled,
  /** The observer or the heartbeat asked to stop. */
  Aborted,
  /** No run has ended: there was none yet, or the last one failed. */
  NotRun
};

/** As reports write it. */
inline const char *
NameOf(Ending ending)
{
  return std::array{ "converged", "nothing_to_code", "time_limit", "iteration_limit", "stalled", "aborted", "not_run" }
    .at(static_cast<std::size_t>(ending));
}

/** The state after a refresh (coding) or an iteration (learning). */
struct Progress
{
  int iteration = 0;
  /** An estimate between 0 and 1 that never falls. */
  double       fraction = 0;
  double       cost = 0;
  double       dualityGap = 0;
  double       violation = 0;
  std::int64_t activations = 0;
};

/** How any job runs. */
struct RunOptions
{
  /** Threads in each process; 0 takes the cores that are free. */
  int threads = 0;
  /** Bounds how many of the free cores that is. */
  int mostThreads = std::numeric_limits<int>::max();
  /** Called on the calling thread of every rank. Returning false on any rank stops all of them. */
  std::function<bool(const Progress &)> observer;
  /** Like the observer, but called about ten times a second. A run that it stops has no certificate: its cost is NaN.
   */
  std::function<bool()> heartbeat;
  /** Gives every rank the whole result. */
  bool gather = false;
};

struct CodingOptions : RunOptions
{
  /** Lambda as a fraction of lambda max. */
  double regularization = 0.1;
  /** Overrides `regularization`. */
  std::optional<double> lambda;
  /** Lambda in standard deviations of the estimated noise's correlation with an atom. Overrides `regularization`. */
  std::optional<double> significance;
  /** If not empty, one for each atom, which multiplies its lambda. */
  std::vector<double> lambdaWeights;
  /** The largest violation, as a fraction of lambda, at which coding ends. */
  double tolerance = 0.01;
  bool   positive = false;
  /** Any pixel can be an atom's centre, and what falls outside the image does not count. */
  bool overhang = false;
  /** Weights each channel by the inverse variance of its estimated noise. */
  bool weighChannels = false;
  /** At the end, fits the activations' values again without the penalty, which shrinks them. */
  bool refit = false;
  /** Seconds. */
  double    timeLimit = std::numeric_limits<double>::infinity();
  Allowance allowance;

  /** The pixels that this rank owns, if the caller has its own partition. The ranks' pieces must tile the one image. */
  std::optional<Box> piece;

  /** A file to resume from if it exists, and to save to at intervals, when stopped, and at the end. */
  std::string checkpoint;
  /** Seconds. */
  double checkpointInterval = 60;
};

/** What a fresh residual proves about a code, before any refit. */
struct Certificate
{
  double lambda = 0;
  double lambdaMax = 0;
  double cost = 0;
  /** (cost - dual) / cost: the cost is within this fraction of the optimum. */
  double dualityGap = 0;
  /** The largest |change of a coordinate| * |atom|^2 that is still on offer, as a fraction of lambda. */
  double violation = 0;
  /** Whether both violations are within the tolerance. */
  bool converged = false;
  /** After a refit, the violation of least squares among the activations. */
  double refitViolation = 0;
  /** The noise's standard deviation, if lambda came from it. */
  double noise = 0;
  /** Each channel's, if the channels were weighed by it. */
  std::vector<double> channelNoise{};
};

/** The same on every rank, but for `activations`. */
struct CodingResult
{
  /** Sorted by z, y, x and atom. Unless gathered: those centred in this rank's piece or within an atom's size of it. */
  std::vector<Activation> activations;
  /** Over all ranks. */
  std::int64_t activationCount = 0;
  Certificate  certificate;
  Ending       ending = Ending::NotRun;
  /** For the user: why the code is empty or did not converge. Otherwise empty. */
  std::string warning;
  /** Threads, over all ranks, idle ones included. */
  int workers = 0;
  /** Half the weighted sum of the squared residual, after any refit. */
  double misfit = 0;
  /** Refreshes (coding) or dictionary steps (learning). */
  int    iterations = 0;
  double seconds = 0;

  /** Adds to the warning. */
  void
  Warn(const std::string & text)
  {
    warning += (warning.empty() ? "" : "; also, ") + text;
  }
};

/** One rank's part of one image. Either box may be empty. */
struct Share
{
  /** The pixels that it owns, along with the activations centred on them. */
  Box piece;
  /** The pixels that it must hold: the piece and a halo of half an atom. */
  Box needed;
};

/** This rank's share of each image, with no message sent. */
std::vector<Share>
SharesOf(const std::vector<Index> & sizes,
         const Index &              atomSize,
         const Team &               team,
         const std::optional<Box> & piece = {},
         bool                       overhang = false);

/** Throws std::invalid_argument, naming the option, if one is out of range. */
void
Validate(const RunOptions & options);
void
Validate(const CodingOptions & options);

/** Collective. Minimises 1/2 sum of precision * (image - sum of activations)^2 + lambda |values|_1, starting from
 * `warmStart`.
 *
 * Bad input throws a std::exception that names the cause, on every rank. */
CodingResult
Encode(const ImageView &               image,
       const Dictionary &              dictionary,
       const CodingOptions &           options = {},
       const std::vector<Activation> & warmStart = {},
       const Team &                    team = {});
} // namespace dicodile

#endif

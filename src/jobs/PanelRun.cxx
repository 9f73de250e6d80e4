#include "jobs/PanelRun.h"

#include "exchange/WorkerPool.h"
#include "exchange/Gather.h"
#include "image/Robust.h"

#include <cmath>
#include <condition_variable>
#include <stdexcept>

namespace dicodile
{
namespace
{
constexpr std::chrono::milliseconds BeatInterval(100);

/** What one core shows. Cores do not depend on the ranks, so neither does what follows from these. */
struct CoreCensus
{
  /** Each channel's first known value, and the median of its values that differ from the one before. Either is NaN if
   * there is none. */
  std::vector<double> firsts;
  std::vector<double> medians;
  /** Of the steps between neighbours that differ. */
  double       medianStep = NAN;
  std::int64_t values = 0;
  std::int64_t missing = 0;
  /** How many steps there are, and how many of them reverse the one before. */
  double steps = 0;
  double reversals = 0;
  /** The largest size that two successive steps in one direction both reach. A lone wild value gives no such pair. */
  double steepestSlope = 0;

  auto
  Fields()
  {
    return std::tie(firsts, medians, medianStep, values, missing, steps, reversals, steepestSlope);
  }
};

double
MedianOf(std::vector<double> values)
{
  values.erase(std::remove_if(values.begin(), values.end(), [](double value) { return std::isnan(value); }),
               values.end());
  return values.empty() ? NAN : Quantile(values, 0.5);
}

CoreCensus
CensusOf(const std::vector<double> & values, std::size_t channels)
{
  // Of the changes, only every so many count, which saves time. It is prime, to stay out of step with the rows.
  constexpr std::size_t Thinning = 7;
  CoreCensus            census{ std::vector<double>(channels, NAN), {} };
  std::vector<double>   steps;
  census.values = static_cast<std::int64_t>(values.size());
  for (std::size_t channel = 0; channel < channels; ++channel)
  {
    // Runs of one value are padding or emptiness, and may cover most of an image.
    std::vector<double> changed;
    std::size_t         changes = 0;
    double              last = NAN;
    double              lastStep = 0;
    for (std::size_t at = channel; at < values.size(); at += channels)
    {
      const double value = values[at];
      if (std::isinf(value))
      {
        throw std::invalid_argument("the image has infinite pixels");
      }
      if (std::isnan(value))
      {
        ++census.missing;
        continue;
      }
      if (std::isnan(last))
      {
        census.firsts[channel] = value;
      }
      else if (value != last)
      {
        ++changes;
        if (changes < 100 * Thinning || changes % Thinning == 0)
        {
          changed.push_back(value);
          steps.push_back(std::min(std::abs(value - last), std::numeric_limits<double>::max()));
        }
      }
      if (const double step = value - last; std::isfinite(step) && step != 0)
      {
        const bool reverses = (step > 0) != (lastStep > 0);
        ++census.steps;
        census.reversals += reverses;
        census.steepestSlope =
          std::max(census.steepestSlope, reverses ? 0 : std::min(std::abs(step), std::abs(lastStep)));
        lastStep = step;
      }
      last = value;
    }
    census.medians.push_back(MedianOf(std::move(changed)));
  }
  census.medianStep = MedianOf(std::move(steps));
  return census;
}

/** Drops the pixels at which `inside` is 0, unless that is empty. */
void
KeepInside(const Image & inside, std::size_t channels, std::vector<double> & values)
{
  if (inside.values.empty())
  {
    return;
  }
  std::size_t kept = 0;
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    if (inside.values[at / channels] != 0)
    {
      values[kept++] = values[at];
    }
  }
  values.resize(kept);
}

/** In an image without noise, most steps may lie in tails that are next to nothing, and the median step would then
 * leave no room for the peaks below WorkingScale::Largest. This is the least unit that does; 0 for a noisy image. */
double
LeastUnitOf(const std::vector<CoreCensus> & cores)
{
  // White noise reverses two steps in three. The tail of a Gaussian underflows a float only after dozens of steps.
  constexpr double FewReversals = 0.1;
  // Half way, in digits, from 1 to WorkingScale::Largest.
  constexpr double SlopeInUnits = 1e6;
  double           steps = 0;
  double           reversals = 0;
  double           slope = 0;
  for (const CoreCensus & core : cores)
  {
    steps += core.steps;
    reversals += core.reversals;
    slope = std::max(slope, core.steepestSlope);
  }
  return reversals < FewReversals * steps ? slope / SlopeInUnits : 0;
}
} // namespace

PanelRun::PanelRun(const Problem & stated,
                   Demand (*demandOf)(const Problem &),
                   Tiling (*tilingOf)(const Problem &),
                   bool keepsZero)
  : Run(stated, demandOf)
  , tiling(tilingOf(problem))
  , ownPanels(tiling.PanelsIn(demand.shares.front().piece))
  , threads(WorkerPool(team, problem.options.As<RunOptions>().threads, MostThreads()).Threads())
{
  MeasurePixels(keepsZero);
}

void
PanelRun::MeasurePixels(bool keepsZero)
{
  const std::size_t       channels = View().channels;
  std::vector<CoreCensus> cores(ownPanels.size());
  team.Together([&] {
    ForEach(cores.size(), [&](std::size_t own) {
      const Box           core = tiling.Cores().Block(ownPanels[own]);
      std::vector<double> values(core.Count() * channels);
      std::vector<double> variances(View().HasPrecisions() ? values.size() : 0);
      images.front()->Read(core, values.data(), variances.empty() ? nullptr : variances.data());
      for (std::size_t at = 0; at < variances.size(); ++at)
      {
        if (variances[at] == 0)
        {
          values[at] = NAN;
        }
      }
      KeepInside(ReadWithin(core), channels, values);
      cores[own] = CensusOf(values, channels);
    });
  });
  cores = GatherItems(team, std::move(cores));
  for (const CoreCensus & core : cores)
  {
    valueCount += core.values;
    missingCount += core.missing;
  }
  hasMissingPixels = missingCount > 0;
  if (valueCount == 0)
  {
    throw std::invalid_argument("the region to restore is empty: no pixel of the image lies within it");
  }
  const auto medianOverCores = [&](const auto & get) {
    std::vector<double> values(cores.size());
    std::transform(cores.begin(), cores.end(), values.begin(), get);
    return MedianOf(std::move(values));
  };
  // Cores that are each constant may still differ from each other.
  std::vector<double> stepsBetweenCores;
  for (std::size_t channel = 0; channel < channels; ++channel)
  {
    const double first = medianOverCores([&](const CoreCensus & core) { return core.firsts[channel]; });
    const double median = medianOverCores([&](const CoreCensus & core) { return core.medians[channel]; });
    const double typical = std::isnan(median) ? first : median;
    scale.offsets.push_back(keepsZero || std::isnan(typical) ? 0 : typical);
    for (const CoreCensus & core : cores)
    {
      if (const double step = std::abs(core.firsts[channel] - first); step > 0)
      {
        stepsBetweenCores.push_back(step);
      }
    }
  }
  double step = medianOverCores(std::mem_fn(&CoreCensus::medianStep));
  if (std::isnan(step))
  {
    step = MedianOf(std::move(stepsBetweenCores));
  }
  isConstant = std::isnan(step);
  if (isConstant)
  {
    step = std::abs(medianOverCores([](const CoreCensus & core) { return core.firsts.front(); }));
  }
  step = std::max(step, LeastUnitOf(cores));
  scale.unit = step > 0 && std::isfinite(step) ? std::ldexp(1.0, std::ilogb(step)) : 1;
}

WeightedImage
PanelRun::Read(const Box & box) const
{
  const int           channels = View().channels;
  std::vector<double> pixels(box.Count() * channels);
  std::vector<double> variances(View().HasPrecisions() ? pixels.size() : 0);
  images.front()->Read(box, pixels.data(), variances.empty() ? nullptr : variances.data());

  constexpr double Largest = WorkingScale::Largest;
  WeightedImage    part{ Image(box, channels), {} };
  for (std::size_t first = 0; first < pixels.size(); first += channels)
  {
    for (int channel = 0; channel < channels; ++channel)
    {
      const double value = (pixels[first + channel] - scale.offsets[channel]) / scale.unit;
      part.pixels.values[first + channel] = static_cast<float>(std::clamp(value, -Largest, Largest));
    }
  }
  if (!variances.empty())
  {
    // Precisions times squares of values must fit a float as well.
    constexpr double LeastVariance = 1e-12;
    part.variance = Image(box, channels);
    std::transform(variances.begin(), variances.end(), part.variance.values.begin(), [&](double variance) {
      return variance == 0
               ? 0
               : static_cast<float>(std::clamp(variance / scale.unit / scale.unit, LeastVariance, Largest * Largest));
    });
  }
  return part;
}

void
PanelRun::Report(double fraction, std::int64_t found)
{
  if (IsOnCallersThread())
  {
    ++m_Progress.iteration;
    m_Progress.fraction = std::max(m_Progress.fraction, fraction);
    m_Progress.activations = found;
    Observe(m_Progress);
  }
  Poll();
}

void
PanelRun::Poll()
{
  if (IsOnCallersThread() && Clock::now() >= m_NextBeat)
  {
    Beat();
    m_NextBeat = Clock::now() + BeatInterval;
  }
  if (m_Stopped)
  {
    throw Stopped();
  }
}

void
PanelRun::ForEach(std::size_t count, const std::function<void(std::size_t)> & work)
{
  const auto               pool = static_cast<int>(std::clamp<std::size_t>(count, 1, threads));
  std::atomic<std::size_t> next = 0;
  std::mutex               mutex;
  std::condition_variable  oneEnded;
  int                      working = pool;
  WorkerPool({}, pool).Run([&](Exchange &) {
    std::exception_ptr failure;
    try
    {
      for (std::size_t number = next++; number < count; number = next++)
      {
        work(number);
        plan.allowance.Trim();
      }
    }
    catch (...)
    {
      next = count;
      failure = std::current_exception();
    }
    std::unique_lock lock(mutex);
    --working;
    oneEnded.notify_all();
    // Only the caller's thread can hear of an abort, so it listens until the others are done.
    while (IsOnCallersThread() && !oneEnded.wait_for(lock, BeatInterval, [&] { return working == 0; }))
    {
      Beat();
    }
    if (failure)
    {
      std::rethrow_exception(failure);
    }
  });
}

void
PanelRun::Together(const std::function<void()> & step)
{
  team.Together([&] {
    try
    {
      step();
    }
    catch (const Stopped &)
    {
      m_Stopped = true;
    }
  });
  if (!team.Agree(m_Stopped ? "stopped" : "") || m_Stopped)
  {
    throw Stopped();
  }
}

void
PanelRun::Summarise(CodingResult & summary) const
{
  summary.workers = threads * team.Size();
  summary.seconds = std::chrono::duration<double>(Clock::now() - m_Start).count();
}
} // namespace dicodile

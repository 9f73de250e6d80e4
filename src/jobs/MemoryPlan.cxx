#include "jobs/MemoryPlan.h"

#include "coding/Budget.h"
#include "kernels/Correlator.h"
#include "dicodile/Jobs.h"
#include "dicodile/Limits.h"
#include "exchange/Launch.h"
#include "exchange/Resources.h"
#include "geometry/Grid.h"
#include "jobs/PagedImage.h"

#include <stdexcept>

namespace dicodile
{
namespace
{
/** Code and buffers that the libraries have yet to touch. */
constexpr double LibraryBytes = 10e6;
/** Larger slabs fall out of the cache, and gain nothing. */
constexpr double SlabValues = 1 << 22;

/** Of this rank's part of the images, if it is prepared whole. */
struct ImageLoad
{
  explicit ImageLoad(const Problem & problem)
  {
    const bool isFiltered = problem.HighPass() != 0;
    for (const Input & input : problem.inputs)
    {
      const auto & [pixels, mask, variance, quality, within, spacing] = input;
      const double all = 1.0 * pixels.size[0] * pixels.size[1] * pixels.size[2];
      const double count = all / (problem.preparesWhole ? 1 : problem.team.Size());
      const double floats = count * pixels.channels * sizeof(float);
      const bool   asDoubles = PreparationOf(problem).KeepsDoublesOf(input);
      const double copy = floats * (asDoubles ? 2 : 1);
      const double background = isFiltered ? copy : 0;
      kept += (IsBorrowed(input, problem.HighPass()) ? 0 : copy) + (variance ? floats : 0) + (asDoubles ? floats : 0) +
              (problem.keepsBackground ? background : 0);
      // A region is kept as one byte for each pixel.
      kept += within && !within->inMemory ? count : 0;
      unkept = std::max(unkept, problem.keepsBackground ? 0 : background);
      sweeps += floats * (variance || mask ? 2 : 1);

      // A reader may hold the stored values beside the converted ones, and a blur its weights.
      double reading = 0;
      for (const Raster * raster : { &pixels,
                                     mask ? &*mask : nullptr,
                                     variance ? &*variance : nullptr,
                                     quality ? &*quality : nullptr,
                                     within ? &*within : nullptr })
      {
        if (raster != nullptr && !raster->inMemory)
        {
          const double each = raster->channels * (raster == &pixels ? (asDoubles ? 8 : 4) : 16);
          reading = std::max(reading, each * (raster->whyWhole.empty() ? count : all));
          decoding = std::max(decoding, raster->decoderBytes);
          if (whyWhole.empty())
          {
            whyWhole = raster->whyWhole;
          }
          isLazy = isLazy || raster->isLazy;
        }
      }
      passing = std::max({ passing, reading + decoding, background });
      slabBytes = std::max(
        slabBytes,
        pixels.channels * ((pixels.precise ? 8.0 : 4.0) * (isFiltered ? 3 : 2) + (variance ? 4 : 0)) +
          (variance ? 8.0 * (pixels.channels + variance->channels) : 0) +
          16.0 *
            std::max({ mask ? mask->channels : 0, quality ? quality->channels : 0, within ? within->channels : 0 }));
      size = PerAxis([&](int axis) { return std::max(size[axis], input.pixels.size[axis]); });
    }
  }

  [[nodiscard]] double
  Least() const
  {
    return kept + unkept;
  }

  [[nodiscard]] double
  Most() const
  {
    return kept + unkept + passing;
  }

  double kept = 0;
  /** A background that is dropped at once. */
  double unkept = 0;
  /** What preparing may take beside those. */
  double passing = 0;
  /** What a reader takes, however little it reads. One reads at a time. */
  double decoding = 0;
  /** What sweeps over the whole image would take, or a restored image. */
  double sweeps = 0;
  /** For each pixel of a slab. */
  double      slabBytes = 0;
  Index       size{};
  std::string whyWhole;
  bool        isLazy = false;
};

double
BytesOfMachine()
{
  return AllowedBytes(Launcher::Find().processesOnMachine);
}

/** The pixels of a box so many atoms wide, with a margin on both sides. */
double
CountPixels(const Problem & problem, const ImageLoad & images, double atoms, double margin = 0)
{
  double pixels = 1;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    pixels *= std::clamp<double>(atoms * problem.AtomSize()[axis] + 2 * margin, 1, images.size[axis]);
  }
  return pixels;
}

/** How a budget is spent, with the images whole or in slabs. */
struct Spending
{
  Spending(const Problem &   problem,
           const ImageLoad & load,
           const Workload &  workload,
           const PanelLoad & panel,
           bool              paged)
    : images(load)
    , isPaged(paged)
    , isOfPanels(panel.pixels > 0)
    , margin(4 * problem.HighPass() + 1)
    , tileBytes(40 + 32.0 * workload.channels)
    , leastTile(CountPixels(problem, load, workload.learning ? 5 : 3))
    , leastSlab(std::max(panel.pixels, CountPixels(problem, load, workload.learning ? 5 : 3, margin)))
    , fixed(workload.AtomBytes() + Budget::BytesPerActivation * static_cast<double>(problem.activations.size()) +
            (paged ? load.decoding : load.kept))
    , passing(std::max(problem.outputBytes, paged ? 0 : load.Most() - load.kept))
    , threads(problem.options.As<RunOptions>().threads)
  {
    const double window = 8.0 * workload.channels * CountPixels(problem, load, Budget::LeastAtomsAcrossWindow + 1);
    // Each thread that learns holds its own shapes and sums. Measured with 600 atoms of 100 x 100.
    constexpr double BytesPerLearnedValue = 55;
    const double     shapes = workload.learning ? BytesPerLearnedValue * workload.atoms * workload.channels *
                                                static_cast<double>(Volume(workload.atomSize))
                                                : 0;
    // A signal's tile cannot be shorter than this, and takes its pixels and their spectrum.
    const double line = CountLongAxes(load.size) <= 1 ? 12.0 * workload.channels * Fourier::LeastLine : 0;
    const double solving =
      problem.GetTask() == Task::Reconstruct ? 0 : 2e6 + tileBytes * leastTile + window + shapes + line;
    perThread = (isOfPanels ? panel.bytes : solving) + (paged ? leastSlab * load.slabBytes : 0);
  }

  /** The threads may have this part of what is free, and the rest is for the code or the catalogue. */
  [[nodiscard]] double
  ThreadsPart() const
  {
    return isOfPanels ? 0.8 : 0.5;
  }

  /** Beside what the process has already. */
  [[nodiscard]] double
  Need() const
  {
    constexpr double BytesOfWriting = 10e6;
    return fixed + std::max(passing + BytesOfWriting, std::max(1, threads) * perThread / ThreadsPart());
  }

  [[nodiscard]] MemoryPlan
  Plan(double available, double budget, const Problem & problem) const
  {
    const double free = available - fixed;
    const double cores = std::min(problem.options.As<RunOptions>().mostThreads, CountFreeCores());
    const double count = threads > 0 ? threads : std::clamp(std::floor(ThreadsPart() * free / perThread), 1.0, cores);
    // What each thread may take beyond its least for its tile. A slab gets more, the wider its margin is.
    const double spare = isOfPanels ? 0 : 0.1 * (free / count - perThread);
    const double slabSpare = spare * (problem.HighPass() != 0 ? 3 : 1);
    const int    axes = std::max(1, CountLongAxes(images.size));
    const double ample = std::max(SlabValues / problem.inputs.front().pixels.channels, std::pow(16 * margin, axes));
    const double slab = std::max(leastSlab, std::min(leastSlab + slabSpare / images.slabBytes, ample));
    const double inSlab = isPaged ? std::pow(std::max(0.0, std::pow(slab, 1.0 / axes) - 2 * margin), axes) : INFINITY;
    const double tile = std::max(leastTile, std::min(leastTile + spare / tileBytes, inSlab));
    const double usualTile =
      std::max({ leastTile, CountPixels(problem, images, 8), std::pow(axes == 1 ? UsualLine : UsualSide, axes) });
    const double taken = perThread + (isPaged ? (slab - leastSlab) * images.slabBytes : 0) +
                         (std::min(tile, usualTile) - leastTile) * tileBytes;
    return { isPaged ? static_cast<std::int64_t>(slab) : 0,
             static_cast<int>(count),
             { free - count * taken, tile, budget } };
  }

  const ImageLoad & images;
  bool              isPaged;
  bool              isOfPanels;
  double            margin;
  /** For each pixel of a tile. */
  double tileBytes;
  double leastTile;
  double leastSlab;
  double fixed;
  /** Taken only before the solve, or after it. */
  double passing;
  int    threads;
  double perThread = 0;
};

/** What a user can do about the largest part of a need that cannot be met; may be empty. */
std::string
Advise(const Problem & problem, const Spending & spending)
{
  if (problem.outputBytes > spending.Need() / 2)
  {
    return problem.outputAdvice;
  }
  if (!spending.images.whyWhole.empty() && spending.images.Most() > spending.Need() / 2)
  {
    return spending.images.whyWhole;
  }
  return spending.threads > 1 ? "fewer threads need less" : "";
}
} // namespace

bool
IsShortOfMemory(const Problem & problem)
{
  // Small jobs are many, and asking the system takes longer than some of them.
  constexpr double SurelyFits = 1e7;
  const ImageLoad  images(problem);
  const double     bytes = images.Most() + images.sweeps + problem.outputBytes;
  return std::isfinite(ParseBytes(problem.options.As<JobOptions>().memory)) ||
         (bytes > SurelyFits && bytes > 0.7 * (BytesOfMachine() - ResidentBytes()));
}

MemoryPlan
PlanMemory(const Problem & problem, const PanelLoad & panel)
{
  const ImageLoad images(problem);
  Workload        workload{
    problem.AtomSize(), problem.CountAtoms(), problem.inputs.at(0).pixels.channels, problem.GetTask() == Task::Learn
  };
  CheckWorkload(workload);
  const Spending whole(problem, images, workload, panel, false);
  const Spending paged(problem, images, workload, panel, true);
  if (!IsShortOfMemory(problem))
  {
    return { images.isLazy ? paged.Plan(BytesOfMachine(), 0, problem).slabPixels : 0 };
  }

  const double given = ParseBytes(problem.options.As<JobOptions>().memory);
  const double budget = std::isfinite(given) ? std::min(given, AllowedBytes()) : 0.9 * BytesOfMachine();
  // In coarse steps, so that the plan, and with it the result's last bits, seldom differs between two runs.
  const double step = std::ldexp(1.0, std::ilogb(budget) - 5);
  const double held = ResidentBytes() + LibraryBytes;
  const double available = budget - std::ceil(held / step) * step;
  const bool   canPage = images.whyWhole.empty() && paged.Need() <= available;
  if (canPage && (images.isLazy || images.Most() > available / 2 || whole.Need() > available))
  {
    return paged.Plan(available, budget, problem);
  }
  if (whole.Need() <= available)
  {
    return whole.Plan(available, budget, problem);
  }

  const Spending &  best = images.whyWhole.empty() && paged.Need() < whole.Need() ? paged : whole;
  const std::string advice = Advise(problem, best);
  if (std::isfinite(given))
  {
    throw std::invalid_argument("the job needs at least " + FormatBytes(1.04 * (held + best.Need()) + 1e6) +
                                " of memory, and its budget is " + FormatBytes(budget) + (advice.empty() ? "" : "; ") +
                                advice);
  }
  workload.imageBytes = images.Least() + problem.outputBytes;
  if (!advice.empty())
  {
    workload.advice = advice;
  }
  CheckWorkload(workload);
  return {};
}
} // namespace dicodile

#ifndef dicodile_Problem_h
#define dicodile_Problem_h

#include "dicodile/Options.h"
#include "dicodile/Raster.h"

namespace dicodile
{
/** An activation as users know it: by its atom's centre. */
struct TableRow
{
  Index  centre{};
  int    atom = 0;
  double value = 0;
};

struct Input
{
  /** NaN is missing. */
  Raster pixels;
  /** Zero or NaN hides a pixel. With the image's channels it hides each on its own; else all its own must be so. */
  std::optional<Raster> mask{};
  /** With one channel or the image's. Where it is not positive and finite, the pixel is missing. */
  std::optional<Raster> variance{};
  /** Whole numbers, whose bits mark bad pixels. With the image's channels it hides each on its own. */
  std::optional<Raster> quality{};
};

enum class Task : std::uint8_t
{
  Encode,
  Learn,
  /** Draws the given activations. */
  Reconstruct,
  /** For a Detection. The options' atom size may then be all zero, to have it chosen. */
  Detect,
  Restore
};

/** How a job keeps within its memory. */
struct MemoryPlan
{
  /** If not 0, images are prepared when needed, this many pixels at a time. */
  std::int64_t slabPixels = 0;
  int          mostThreads = std::numeric_limits<int>::max();
  Allowance    allowance{};
};

/** What one thread takes of a job that works panel by panel. */
struct PanelLoad
{
  double pixels = 0;
  double bytes = 0;
};

/** What a user states, in any front end. Only a Solution reads pixels or the dictionary's values. */
struct Problem
{
  Task               task = Task::Encode;
  std::vector<Input> inputs;
  /** To code with, or to start learning from. */
  std::optional<Dictionary> dictionary;
  /** To start coding from, or to draw. */
  std::vector<TableRow> activations;
  Options               options;
  Team                  team;
  /** Whether each rank prepares whole images and not only its share, so that with `gather` it can draw all of them. */
  bool preparesWhole = false;
  /** A high-pass's background takes as much memory as its image, and only a reconstruction needs it. */
  bool keepsBackground = true;
  /** What the front end will hold whole once the problem is solved, and what a user can do about it. */
  double      outputBytes = 0;
  std::string outputAdvice;

  [[nodiscard]] Index
  AtomSize() const
  {
    return dictionary ? dictionary->atomSize : options.atomSize;
  }

  [[nodiscard]] int
  CountAtoms() const
  {
    const int standard = task == Task::Detect ? 1 : DefaultAtoms;
    return (task == Task::Learn || task == Task::Detect ? options.atoms : std::nullopt)
      .value_or(dictionary ? dictionary->atoms : standard);
  }

  [[nodiscard]] double
  HighPass() const;

  /** This rank's share of each input, with the pixels that the high-pass reaches among the needed ones. */
  [[nodiscard]] std::vector<Share>
  Shares() const;

  /** Throws std::invalid_argument if an option is out of range, or the inputs do not fit each other. */
  void
  Check() const;

  /** Whether there is a budget, or else the images might not fit whole. */
  [[nodiscard]] bool
  IsShortOfMemory() const;

  /** Throws, with the size needed, if the problem is past a limit or cannot fit in memory. */
  [[nodiscard]] MemoryPlan
  PlanMemory(const PanelLoad & panel = {}) const;
};
} // namespace dicodile

#endif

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

  /** Throws if the problem is past a limit, or if it and this many more bytes cannot fit in memory. */
  void
  CheckMemory(double moreBytes = 0) const;
};
} // namespace dicodile

#endif

#ifndef dicodile_Options_h
#define dicodile_Options_h

#include "dicodile/FrontEnd.h"
#include "dicodile/Learning.h"

#include <charconv>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <variant>

namespace dicodile
{
/** What every job takes. */
struct JobOptions
{
  /** What an input's variance image holds: "variance", as if empty, "error" (its root) or "weight" (its inverse). */
  std::string varianceKind;
  /** Bounds the process's peak resident memory, as ParseBytes reads it. */
  std::string memory;
};

struct HighPassOptions
{
  /** The sigma of a background to take off; 0 for none. By default what the dictionary remembers. */
  std::optional<double> highPass;
  /** In its place: what the dictionary remembers, or else half the atoms' longest side. */
  bool autoHighPass = false;
};

struct EncodeOptions
  : CodingOptions
  , JobOptions
  , HighPassOptions
{};

struct LearnOptions
  : LearningOptions
  , JobOptions
  , HighPassOptions
{};

struct ReconstructOptions
  : RunOptions
  , JobOptions
  , HighPassOptions
{
  /** Any pixel can be an atom's centre. */
  bool overhang = false;
};

struct DetectOptions
  : RunOptions
  , JobOptions
{
  /** How many patterns to learn; 1 unless set. */
  std::optional<int> atoms;
  /** Of learned patterns. All zero has it follow the sources' width. */
  Index atomSize{};
  /** The standard deviations that a source must reach. Unless set, it follows how crowded the image is. */
  std::optional<double> significance;
  /** The given dictionary's samples to a pixel. */
  int oversampling = 1;
  /** The bits of the input's quality image that mark a bad pixel; 0 stands for all. */
  std::uint64_t badBits = 0;
  /** That of the point sources, in pixels. Unless set, it is found from the image. */
  std::optional<double> fwhm;
  /** Pixels at or above it are saturated. Unless set, it comes from the header or the pixels. */
  std::optional<double> saturation;
};

struct RestoreOptions
  : RunOptions
  , JobOptions
{
  /** The noise is taken to be this many times what is found or given. Unless set, 1; but 0 if the image shows next to
   * none. */
  std::optional<double> strength;
  /** Whether the pixels are magnitudes of complex values with noise in both parts, as in MRI. */
  bool rician = false;
};

enum class Task : std::uint8_t
{
  Encode,
  Learn,
  /** Draws the given activations. */
  Reconstruct,
  Detect,
  Restore
};

/** One row of the table from which the front ends take flags, keywords, properties and their help. */
struct Option
{
  /** As Python spells it. */
  std::string name;
  /** Where its value lies in the options that gave the table. */
  std::variant<bool *,
               int *,
               std::uint64_t *,
               double *,
               std::optional<int> *,
               std::optional<double> *,
               std::vector<double> *,
               std::string *,
               Start *,
               Index *>
    value;
  /** Empty for one that each front end takes in a way of its own. */
  std::string help{};
  /** What stands for the value in the help, if not its type. */
  std::string placeholder{};

  /** Its value, which reads back exactly. */
  [[nodiscard]] std::string
  Text() const;
};

/** The options of one task. */
class Options
{
public:
  /** With the defaults. */
  explicit Options(Task task = Task::Encode);

  [[nodiscard]] Task
  GetTask() const
  {
    return static_cast<Task>(m_Options.index());
  }

  /** The task's own struct or one of its bases; null if it has none of that type. */
  template <typename TPart>
  [[nodiscard]] const TPart *
  Find() const
  {
    const auto convert = [](const auto & own) -> const TPart * {
      if constexpr (std::is_base_of_v<TPart, std::decay_t<decltype(own)>>)
      {
        return &own;
      }
      return nullptr;
    };
    return std::visit(convert, m_Options);
  }

  template <typename TPart>
  [[nodiscard]] TPart *
  Find()
  {
    return const_cast<TPart *>(std::as_const(*this).template Find<TPart>());
  }

  /** The same for a part that the task must have. */
  template <typename TPart>
  [[nodiscard]] const TPart &
  As() const
  {
    const auto * part = Find<TPart>();
    if (part == nullptr)
    {
      throw std::logic_error("this job has no such options");
    }
    return *part;
  }

  template <typename TPart>
  [[nodiscard]] TPart &
  As()
  {
    return const_cast<TPart &>(std::as_const(*this).template As<TPart>());
  }

  /** Its rows point into this object. */
  [[nodiscard]] std::vector<Option>
  Table();

  /** Throws std::invalid_argument if the task has no such option. */
  [[nodiscard]] Option
  Named(const std::string & name);

  /** Throws std::invalid_argument, naming the option, if one is out of range. */
  void
  Check() const;

private:
  /** In the order of the tasks. */
  std::variant<EncodeOptions, LearnOptions, ReconstructOptions, DetectOptions, RestoreOptions> m_Options;
};

/** One field of a report. */
struct Figure
{
  std::string                                                                name;
  std::variant<bool, std::int64_t, double, std::string, std::vector<double>> value;
  /** A file leaves out those that say nothing about this run. */
  bool applies = true;

  [[nodiscard]] std::string
  Text() const;
};

/** "patches" or "noise"; throws std::invalid_argument for any other. */
Start
StartNamed(const std::string & name);

/** `side` on each axis that has more than one pixel; by default 16, or 8 in a volume. */
Index
AtomSizeFor(const Index & imageSize, std::optional<int> side = {});

/** The high-pass that keeps a background out of atoms of this size, and leaves their patterns whole. */
inline double
HighPassFor(const Index & atomSize)
{
  return *std::max_element(atomSize.begin(), atomSize.end()) / 2.0;
}

/** The entry of a dictionary image's metadata that holds, as text, the sigma of the high-pass it was learned with. */
constexpr const char * HighPassKey = "DiCoDiLe_HighPass";

/** That entry's sigma, whatever the locale; NaN if it is no number. */
inline double
ParseHighPass(const std::string & text)
{
  double sigma = NAN;
  std::from_chars(text.data(), text.data() + text.size(), sigma);
  return sigma;
}
} // namespace dicodile

#endif

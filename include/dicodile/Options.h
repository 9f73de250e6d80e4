#ifndef dicodile_Options_h
#define dicodile_Options_h

#include "dicodile/FrontEnd.h"
#include "dicodile/Learning.h"

#include <charconv>
#include <cmath>
#include <variant>

namespace dicodile
{
/** All that a user can set, with its defaults. Coding leaves the options of learning alone. */
struct Options : LearningOptions
{
  /** The sigma of a background to take off; 0 for none. By default what the dictionary remembers. */
  std::optional<double> highPass;
  /** In its place: what the dictionary remembers, or else half the atoms' longest side. */
  bool autoHighPass = false;
  /** What an input's variance image holds: "variance", as if empty, "error" (its root) or "weight" (its inverse). */
  std::string varianceKind;
  /** Bounds the process's peak resident memory, as ParseBytes reads it. */
  std::string memory;
  /** The samples to a pixel in the dictionary that detection is given. */
  int oversampling = 1;
  /** The bits of an input's quality image that mark a bad pixel; 0 stands for all. */
  std::uint64_t badBits = 0;
  /** Restoration takes the noise to be this many times what it finds or is given. Unless set, 1; but 0 if the image
   * shows next to none. */
  std::optional<double> strength;
  /** Whether the pixels are magnitudes of complex values with noise in both parts, as in MRI. */
  bool rician = false;
};

/** One row of the table from which the front ends take flags, keywords, properties and their help. */
struct Option
{
  /** The tasks that take it, as bits. */
  enum Scope : std::uint8_t
  {
    /** It has no flag or keyword of its own. */
    Unlisted = 0,
    Reconstructing = 1,
    Encoding = 2,
    Learning = 4,
    Detecting = 8,
    Restoring = 16,
    OfLearning = Learning,
    OfCoding = Encoding | Learning,
    OfPictures = OfCoding | Reconstructing,
    OfSolving = OfCoding | Detecting,
    OfEstimating = OfSolving | Restoring,
    OfFinding = Learning | Detecting,
    OfAll = OfEstimating | Reconstructing
  };

  /** As Python spells it. */
  std::string name;
  std::variant<bool                  Options::*,
               int                   Options::*,
               std::uint64_t         Options::*,
               double                Options::*,
               std::optional<int>    Options::*,
               std::optional<double> Options::*,
               std::vector<double>   Options::*,
               std::string           Options::*,
               Start                 Options::*>
              member;
  Scope       scope;
  std::string help;
  /** What stands for the value in the help, if not its type. */
  std::string placeholder{};

  static const std::vector<Option> &
  All();

  /** Throws std::invalid_argument if there is none. */
  static const Option &
  Named(const std::string & name);

  /** Its value, which reads back exactly. */
  [[nodiscard]] std::string
  TextIn(const Options & options) const;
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

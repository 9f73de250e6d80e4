#ifndef dicodile_discovery_Patterns_h
#define dicodile_discovery_Patterns_h

#include "dicodile/Coding.h"
#include "image/Image.h"

namespace dicodile::discovery
{
/** Atoms of norm 1, with the rule for their occurrences. */
struct Patterns
{
  Dictionary atoms;
  /** For each atom, the least value of an occurrence. Its square is the price of one. */
  std::vector<double> thresholds;
  /** Whether an occurrence may be negative. */
  bool isSigned = false;
  /** Once the search has ended: each atom's median size, and the residual's standard deviation. */
  std::vector<double> usualSizes{};
  double              deviation = 0;

  [[nodiscard]] Image
  Atom(int atom) const
  {
    return { { {}, atoms.atomSize }, atoms.channels, std::vector<float>(atoms.Atom(atom), atoms.Atom(atom + 1)) };
  }

  /** Scales it to norm 1. */
  void
  Set(int atom, const Image & values);

  /** With a threshold of 0. */
  void
  Append(const Image & values);

  /** These atoms, in this order. */
  [[nodiscard]] Patterns
  Only(const std::vector<int> & chosen) const;

  /** Sets the penalty of a coding whose activations are candidates for the occurrences. `factor` turns a threshold into
   * that coding's lambda. */
  void
  SetPenalty(CodingOptions & options, double factor) const;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(atoms, thresholds, isSigned, usualSizes, deviation);
  }
};

double
EnergyOf(const Image & image);

/** The part of an image in another box, with 0 beyond its own. */
Image
Cut(const Image & image, const Box & box);

/** The same values in a box that is moved. */
Image
Moved(Image image, const Index & shift);

/** Its change as it moves by one pixel along an axis. */
Image
SlopeOf(const Image & image, int axis);

/** The middle of its energy, less the middle of its box. */
Lengths
CentroidOf(const Image & atom);

/** The same to the nearest pixel, but 0 along an axis where the two are close. */
Index
OffCentre(const Image & atom);
} // namespace dicodile::discovery

#endif

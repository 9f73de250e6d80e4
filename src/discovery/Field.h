#ifndef dicodile_discovery_Field_h
#define dicodile_discovery_Field_h

#include "discovery/Patterns.h"

namespace dicodile::discovery
{
/** Pixels in memory, and what a list of occurrences leaves of them. */
class Field
{
public:
  /** NaN is missing. `precisions` are typically 1, or empty if all are. `highPass` has been taken off the pixels. */
  Field(Image pixels, const Image & precisions, double highPass);

  /** Takes the occurrences off. A high-pass has dug a hollow around each, which is filled in first. */
  void
  Explain(const Dictionary & atoms, const std::vector<Activation> & occurrences);

  /** An atom at a corner, times the weights. */
  [[nodiscard]] Image
  Stamp(const Dictionary & atoms, const Activation & place) const;

  /** Whether a box lacks clearly more pixels than is usual. A pattern that an edge or a hole cuts is no new pattern. */
  [[nodiscard]] bool
  Cuts(const Box & box) const;

  /** The data or the residual times the root of the weights, so that its noise is even. */
  [[nodiscard]] Image
  Evened(const Image & image) const;

  /** 0 where they are missing. */
  Image data;
  Image residual;
  /** 0 where the data are missing. Empty if all are 1. */
  Image  weights;
  double highPass;
  /** The share of the values that are known. */
  double knownShare = 1;

private:
  /** Only if there is a high-pass. */
  Image m_Given;
};

/** Images in a row along the slowest axis, half an atom apart, with `gap` between them. */
Image
InARow(std::vector<Image> parts, const Index & atomSize, float gap);
} // namespace dicodile::discovery

#endif

#ifndef dicodile_Model_h
#define dicodile_Model_h

#include "dicodile/Box.h"

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

namespace dicodile
{
/** Borrowed pixels, x fastest, channels interleaved. NaN marks a missing value. */
struct ImageView
{
  const float * pixels = nullptr;
  Index         size{ 1, 1, 1 };
  int           channels = 1;
  /** The image is `unit` times `pixels`, so that data beyond the range of float can be coded. */
  double unit = 1;
  /** The part of the image that `pixels` holds, if not all. */
  std::optional<Box> held{};
  /** If not null, laid out like `pixels`: the inverse variances over `precisionUnit`. Missing pixels have 0. */
  const float * precisions = nullptr;
  double        precisionUnit = 1;
  /** In place of the pointers, for an image that is not in memory: a view that holds a box. Any thread may call it. */
  std::function<ImageView(const Box &)> fetch{};
  bool                                  fetchesPrecisions = false;
  /** A fetch should cover no more pixels than this, with the margin that it reads on each side. */
  std::int64_t slabPixels = 0;
  Index        margin{};
  /** Of a fetched view's pixels. */
  std::shared_ptr<const void> owner{};

  [[nodiscard]] bool
  HasPrecisions() const
  {
    return precisions != nullptr || fetchesPrecisions;
  }

  /** A view that has the box in memory, in units of its own. */
  [[nodiscard]] ImageView
  Over(const Box & box) const
  {
    return fetch ? fetch(box) : *this;
  }

  /** Fills a buffer that holds `box`, which must be in memory. */
  void
  Read(const Box & box, float * values) const
  {
    Copy(pixels, box, values);
  }

  void
  ReadPrecisions(const Box & box, float * values) const
  {
    Copy(precisions, box, values);
  }

private:
  void
  Copy(const float * from, const Box & box, float * to) const
  {
    CopyBox(from, held.value_or(Box{ {}, size }), to, box, box, channels);
  }
};

/** Atoms one after another, each laid out like an image: the buffer of a dictionary image. */
struct Dictionary
{
  Index              atomSize{ 1, 1, 1 };
  int                channels = 1;
  int                atoms = 0;
  std::vector<float> values;
  /** The sigma of the high-pass that the atoms were learned with; 0 for none. */
  double highPass = 0;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(atomSize, channels, atoms, values, highPass);
  }

  [[nodiscard]] std::size_t
  ValuesPerAtom() const
  {
    return static_cast<std::size_t>(Volume(atomSize)) * channels;
  }

  [[nodiscard]] const float *
  Atom(int atom) const
  {
    return values.data() + atom * ValuesPerAtom();
  }

  [[nodiscard]] float *
  Atom(int atom)
  {
    return values.data() + atom * ValuesPerAtom();
  }

  /** From an atom's corner to its centre. */
  [[nodiscard]] Index
  Half() const
  {
    return { atomSize[0] / 2, atomSize[1] / 2, atomSize[2] / 2 };
  }

  /** How far apart two atoms can lie on each axis and still overlap. */
  [[nodiscard]] Index
  Reach() const
  {
    return Subtract(atomSize, { 1, 1, 1 });
  }
};

/** Adds `value` times an atom to the image, with the atom's first pixel at `corner`, counted from 0. */
struct Activation
{
  Index  corner{};
  int    atom = 0;
  double value = 0;
};

/** Overwrites `pixels`, a buffer that holds `region`, with the sum of the activations. They may reach outside it. */
void
Reconstruct(const Dictionary &              dictionary,
            const std::vector<Activation> & activations,
            const Box &                     region,
            double *                        pixels);

void
Reconstruct(const Dictionary &              dictionary,
            const std::vector<Activation> & activations,
            const Box &                     region,
            float *                         pixels);
} // namespace dicodile

#endif

#ifndef dicodile_Raster_h
#define dicodile_Raster_h

#include "dicodile/Box.h"

#include <functional>
#include <string>
#include <type_traits>

namespace dicodile
{
/** Pixels of any type, in memory or in a file. They are read box by box, x fastest and channels interleaved. */
struct Raster
{
  Index size{ 1, 1, 1 };
  int   channels = 1;
  /** Whether its values, and so the images that are drawn from them, need doubles. */
  bool precise = false;
  /** The box that can be read. */
  Box                                        held;
  std::function<void(const Box &, float *)>  readFloats;
  std::function<void(const Box &, double *)> readDoubles;
  /** Whether reading a small box is quick. */
  bool inMemory = false;
  /** The pixels of `held`, if they are floats in memory. */
  const float * floats = nullptr;
  /** If reading a part takes the memory of the whole: why, for the user. */
  std::string whyWhole{};
  /** Whether to read it by parts even if it would fit in memory. */
  bool isLazy = false;
  /** What any read takes beside the values and one copy of them, such as a compressed strip or an unpacked file. */
  double decoderBytes = 0;

  /** `locate()` gives the pixels' address and the box that they fill. It is asked at each read, so they may move. */
  template <typename TLocator>
  static Raster
  InMemory(const Index & size, int channels, const TLocator & locate)
  {
    using Value = std::decay_t<decltype(*locate().first)>;
    const auto read = [=](const Box & box, auto * values) {
      const auto found = locate();
      CopyBox(found.first, found.second, values, box, box, channels);
    };
    const bool precise = std::is_floating_point_v<Value> && !std::is_same_v<Value, float>;
    Raster     raster{ size, channels, precise, locate().second, read, read, true };
    if constexpr (std::is_same_v<Value, float>)
    {
      raster.floats = locate().first;
    }
    return raster;
  }

  void
  Read(const Box & box, float * values) const
  {
    readFloats(box, values);
  }

  void
  Read(const Box & box, double * values) const
  {
    readDoubles(box, values);
  }
};
} // namespace dicodile

#endif

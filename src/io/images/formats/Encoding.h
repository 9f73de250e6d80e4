#ifndef dicodile_io_Encoding_h
#define dicodile_io_Encoding_h

#include "io/images/ImageLayout.h"
#include "itkByteSwapper.h"

#include <cstring>

namespace dicodile::io
{
inline bool
HostIsBigEndian()
{
  return itk::ByteSwapper<int>::SystemIsBigEndian();
}

template <typename TNumber>
TNumber
Load(const char * from, bool bigEndian)
{
  std::array<char, sizeof(TNumber)> bytes{};
  std::memcpy(bytes.data(), from, bytes.size());
  if (bigEndian != HostIsBigEndian())
  {
    std::reverse(bytes.begin(), bytes.end());
  }
  TNumber number{};
  std::memcpy(&number, bytes.data(), bytes.size());
  return number;
}

/** How a file stores each value. */
struct Encoding
{
  /** As NumPy has it: 'u', 'i' or 'f'. */
  char   kind = 'u';
  int    bytes = 1;
  bool   bigEndian = HostIsBigEndian();
  double slope = 1;
  double intercept = 0;

  static Encoding
  Of(Component component);

  /** The type that holds the scaled values. Throws if there is none. */
  [[nodiscard]] Component
  Result() const;

  [[nodiscard]] std::size_t
  ResultBytes() const
  {
    return Of(Result()).bytes;
  }

  /** The steps count values. */
  void
  Decode(const char * from, std::size_t fromStep, std::size_t count, void * to, std::size_t toStep) const;
};
} // namespace dicodile::io

#endif

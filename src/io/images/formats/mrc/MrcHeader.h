#ifndef dicodile_io_MrcHeader_h
#define dicodile_io_MrcHeader_h

#include "io/images/formats/RawFormat.h"

namespace dicodile::io
{
/** The header of MRC2014, and of the CCP4 and IMOD files that it grew from. */
class MrcHeader
{
public:
  static constexpr std::size_t FixedBytes = 1024;

  /** The bytes may go on with the extended header. */
  explicit MrcHeader(std::string bytes);

  /** For an image to write: its source's header if that still describes its grid, or else a new one. */
  static MrcHeader
  For(const ImageLayout & layout, bool isStackOfImages);

  /** Throws for an unknown mode. */
  [[nodiscard]] ImageLayout
  Layout() const;
  [[nodiscard]] Encoding
  GetEncoding() const;

  [[nodiscard]] std::uint64_t
  StartOfPixels() const;

  [[nodiscard]] bool
  IsOblique() const;

  /** Sets the mode and the statistics. Throws if no mode holds such pixels. */
  void
  Describe(const ImageLayout & layout, const void * values);

  [[nodiscard]] const std::string &
  Bytes() const
  {
    return m_Header.bytes;
  }

private:
  /** Words count from 1, as in the specification. */
  template <typename TNumber = std::int32_t>
  [[nodiscard]] TNumber
  Word(std::size_t number) const
  {
    return m_Header.Get<TNumber>(4 * (number - 1));
  }

  template <typename TNumber = std::int32_t, typename TGiven>
  void
  Set(std::size_t number, TGiven value)
  {
    const auto stored = static_cast<TNumber>(value);
    std::memcpy(&m_Header.bytes.at(4 * (number - 1)), &stored, sizeof(stored));
  }

  [[nodiscard]] std::array<int, 3>
  CoordinatesOfAxes() const;
  [[nodiscard]] Placement
  GetPlacement() const;
  void
  SetGrid(const ImageLayout & layout, bool isStackOfImages);
  void
  ToHostOrder();
  void
  Standardise();

  Header m_Header;
};
} // namespace dicodile::io

#endif

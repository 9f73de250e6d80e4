#ifndef dicodile_io_RawFormat_h
#define dicodile_io_RawFormat_h

#include "io/images/formats/Encoding.h"
#include "io/images/formats/Format.h"

#include <string_view>

namespace dicodile::io
{
/** The start of a file, which may be gzipped. */
struct Header
{
  /** Takes as many of these bytes as the file has. */
  static Header
  Of(const std::string & path, std::size_t most);

  /** Throws if the file ends before it. */
  template <typename TNumber>
  [[nodiscard]] TNumber
  Get(std::size_t offset) const
  {
    if (offset + sizeof(TNumber) > bytes.size())
    {
      throw std::runtime_error("it ends within its header");
    }
    return Load<TNumber>(&bytes.at(offset), bigEndian);
  }

  [[nodiscard]] bool
  Has(std::size_t offset, std::string_view text) const
  {
    return offset <= bytes.size() && bytes.compare(offset, text.size(), text) == 0;
  }

  std::string bytes;
  bool        bigEndian = false;
};

/** Values that follow each other in a file, which may be gzipped. */
struct RawArray
{
  enum class Order : std::uint8_t
  {
    /** Channels, then x. */
    Interleaved,
    /** x first, and channels last. */
    Planar,
    /** Channels, then the last axis. */
    Reversed
  };

  std::string   path;
  std::uint64_t start = 0;
  Encoding      encoding;
  Order         order = Order::Interleaved;

  /** Throws if the file cannot hold the image. Returns whether a part of it can be read quickly. */
  [[nodiscard]] bool
  Check(const ImageLayout & layout) const;

  void
  Read(const ImageLayout & layout, const itk::ImageIORegion & region, void * buffer) const;
};

/** A format that is a header and such an array. */
class RawFormat : public Format
{
protected:
  /** Sets `array`. The layout's component is left to it. */
  virtual ImageLayout
  Locate(RawArray & array) = 0;

private:
  ImageLayout
  Open() final;

  void
  ReadRegion(const itk::ImageIORegion & region, void * buffer) final
  {
    m_Array.Read(m_Layout, region, buffer);
  }

  RawArray m_Array;
};

/** Gzipped if the name ends in .gz. */
void
WriteFile(const std::string & path, std::initializer_list<std::string_view> parts);
} // namespace dicodile::io

#endif

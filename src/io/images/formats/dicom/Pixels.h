#ifndef dicodile_io_dicom_Pixels_h
#define dicodile_io_dicom_Pixels_h

#include "io/images/formats/dicom/Attributes.h"

#include <gdcmReader.h>

namespace dicodile::io::dicom
{
constexpr std::uint32_t PixelData = 0x7FE0'0010;

/** How a file stores its frames. */
struct Storage
{
  /** Throws if the attributes contradict each other. */
  explicit Storage(const Attributes & file);

  [[nodiscard]] std::size_t
  CountValues() const
  {
    return std::size_t{ rows } * columns * samples;
  }

  /** Of all frames, if they are not compressed. */
  [[nodiscard]] double
  CountBytes() const;

  unsigned int rows;
  unsigned int columns;
  unsigned int samples;
  unsigned int bitsAllocated;
  unsigned int bitsStored;
  unsigned int highBit;
  std::size_t  frames;
  bool         isSigned;
  bool         isPlanar;
  std::string  photometric;
  /** Of the pixel data, or of its kinds for real numbers. */
  std::uint32_t tag;
};

/** A file's pixel data, held whole. */
class Pixels
{
public:
  Pixels(const std::string & path, Storage storage);

  /** The stored values, with the samples interleaved and colour as RGB. */
  [[nodiscard]] std::vector<double>
  Frame(std::size_t number) const;

private:
  [[nodiscard]] std::vector<double>
  PlainFrame(std::size_t number) const;

  Storage                  m_Storage;
  gdcm::Reader             m_Reader;
  std::string_view         m_Plain;
  std::vector<std::string> m_Compressed;
};

/** The bytes of one compressed frame, interleaved. Corrects the storage by what the stream says of itself. */
std::string
Decompress(const std::string & stream, const gdcm::TransferSyntax & syntax, Storage & storage);
} // namespace dicodile::io::dicom

#endif

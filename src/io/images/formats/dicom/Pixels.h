#ifndef dicodile_io_dicom_Pixels_h
#define dicodile_io_dicom_Pixels_h

#include "io/images/formats/dicom/Attributes.h"

namespace dicodile::io::dicom
{
/** How a file stores its frames. */
struct Storage
{
  /** Throws if the attributes contradict each other. */
  Storage(const Attributes & file, std::string syntax);

  [[nodiscard]] std::size_t
  CountValues() const
  {
    return std::size_t{ rows } * columns * samples;
  }

  /** Of all frames, if they are not compressed. */
  [[nodiscard]] double
  CountBytes() const;

  /** The most that reading one frame holds. */
  [[nodiscard]] double
  CountDecoderBytes() const;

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
  std::uint32_t tag = PixelData;
  Element       element;
  std::string   transferSyntax;
};

/** A file's pixel data, read one frame at a time. */
class Pixels
{
public:
  Pixels(const std::string & path, Storage storage);

  /** The stored values, with the samples interleaved and colour as RGB. */
  [[nodiscard]] std::vector<double>
  Frame(std::size_t number);

private:
  [[nodiscard]] std::vector<double>
  PlainFrame(std::size_t number);

  /** Some bytes of pixel data that are not compressed, in the host's byte order. */
  [[nodiscard]] std::string
  PlainBytes(std::uint64_t first, std::size_t count);

  Storage                 m_Storage;
  std::shared_ptr<Source> m_Source;
  /** The fragments of each frame, if they are compressed. */
  std::vector<std::vector<ByteRange>> m_Fragments;
};

/** The bytes of one compressed frame, interleaved. Corrects the storage by what the stream says of itself. */
std::string
Decompress(const std::string & stream, Storage & storage);
} // namespace dicodile::io::dicom

#endif

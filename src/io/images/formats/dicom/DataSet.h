#ifndef dicodile_io_dicom_DataSet_h
#define dicodile_io_dicom_DataSet_h

#include "io/images/formats/dicom/Source.h"

#include <map>
#include <vector>

/** Where the data elements of a file lie (DICOM PS3.5, section 7). GDCM's parser is not used: as distributions build
 * it, it fails assertions on damaged files, which ends the process. */
namespace dicodile::io::dicom
{
constexpr std::uint32_t FloatPixelData = 0x7FE0'0008;
constexpr std::uint32_t DoublePixelData = 0x7FE0'0009;
constexpr std::uint32_t PixelData = 0x7FE0'0010;

struct ByteRange
{
  std::uint64_t start = 0;
  std::uint64_t length = 0;
};

struct Element
{
  ByteRange value;
  /** The value representation, such as "US"; empty if it is implicit. */
  std::string representation;
  bool        bigEndian = false;
  /** A delimiter ends its value. Such pixel data are compressed. */
  bool hasUndefinedLength = false;
};

using DataSet = std::map<std::uint32_t, Element>;

/** A file's elements up to its pixel data, which alone may reach past the file's end. */
struct ParsedFile
{
  /** Throws, with the offset, if the header is damaged. */
  explicit ParsedFile(const std::string & path);

  std::shared_ptr<Source> source;
  std::string             transferSyntax;
  DataSet                 elements;
};

std::vector<DataSet>
ItemsOf(Source & source, const Element & sequence);

/** Of compressed pixel data, without the table of offsets. */
std::vector<ByteRange>
FragmentsOf(Source & source, const Element & pixels);

/** Reverses each run of `width` bytes. */
void
SwapBytes(std::string & bytes, std::size_t width);
} // namespace dicodile::io::dicom

#endif

#include "io/images/Truncation.h"

#include "io/images/CapturedOutput.h"
#include "io/images/Formats.h"
#include "io/images/SurviveAbort.h"
#include "itkMetaDataObject.h"

#include <filesystem>
#include <fstream>

namespace dicodile::io
{
namespace
{
bool
JpegHasItsEnd(std::istream & file)
{
  constexpr int Marker = 0xFF;
  constexpr int StartOfScan = 0xDA;
  constexpr int EndOfImage = 0xD9;
  // The segments before the first scan are skipped, since a thumbnail in one has an end of its own.
  file.ignore(2);
  while (file.get() == Marker && file.get() != StartOfScan)
  {
    const int high = file.get();
    file.ignore(std::max(0, high * 256 + file.get() - 2));
  }
  while (file.ignore(std::numeric_limits<std::streamsize>::max(), Marker).good())
  {
    if (file.peek() == EndOfImage)
    {
      return true;
    }
  }
  return false;
}

std::uintmax_t
ReadWord(std::istream & file)
{
  std::uintmax_t word = 0;
  for (unsigned int shift = 0; shift < 32; shift += 8)
  {
    word += static_cast<std::uintmax_t>(file.get()) << shift;
  }
  return word;
}

/** Finds uncompressed pixels by their tag and their length. Compressed ones fail to decode if they are cut. */
bool
DicomHasItsPixels(std::istream & file, std::uintmax_t size, const itk::ImageIOBase & format)
{
  constexpr std::uintmax_t PixelData = 0x00107FE0;
  const auto               number = [&](const char * key) {
    std::string text;
    itk::ExposeMetaData(format.GetMetaDataDictionary(), key, text);
    return std::strtoull(text.c_str(), nullptr, 10);
  };
  const std::uintmax_t bytes = format.GetImageSizeInPixels() * number("0028|0002") * number("0028|0100") / 8;
  while (file.ignore(std::numeric_limits<std::streamsize>::max(), PixelData % 256).good())
  {
    const std::streampos next = file.tellg();
    const auto           lengthFollows = [&] { return ReadWord(file) == bytes + bytes % 2; };
    // The length comes at once, or after the value's type.
    if (ReadWord(file.unget()) == PixelData &&
        (lengthFollows() || lengthFollows())) // NOLINT(misc-redundant-expression)
    {
      return static_cast<std::uintmax_t>(file.tellg()) + bytes <= size;
    }
    file.seekg(next);
  }
  return true;
}

/** These readers make up the pixels that are missing. */
bool
LooksWhole(const itk::ImageIOBase & format)
{
  std::ifstream        file(format.GetFileName(), std::ios::binary);
  const std::uintmax_t size = std::filesystem::file_size(format.GetFileName());
  if (Is(format, "JPEGImageIO"))
  {
    return JpegHasItsEnd(file);
  }
  if (Is(format, "BMPImageIO"))
  {
    return ReadWord(file.ignore(2)) <= size;
  }
  return !Is(format, "GDCMImageIO") || DicomHasItsPixels(file, size, format);
}
} // namespace

/** The others only print a note, or leave the buffer's end as it was. */
void
ReadFully(itk::ImageIOBase & format, const itk::ImageIORegion & region, void * buffer)
{
  const CapturedOutput captured;
  format.SetUseStreamedReading(region != WholeRegion(format));
  format.SetIORegion(region);
  char * const end = static_cast<char *>(buffer) +
                     region.GetNumberOfPixels() * format.GetNumberOfComponents() * format.GetComponentSize();
  char * const lastValue = end - format.GetComponentSize();
  const auto   readsTheLastValue = [&](char mark) {
    std::fill(lastValue, end, mark);
    SurviveAbort([&] { format.Read(buffer); });
    return std::any_of(lastValue, end, [&](char byte) { return byte != mark; });
  };
  // The last value may equal one mark, but not both.
  const bool isWhole = LooksWhole(format) && (readsTheLastValue('Z') || readsTheLastValue('k'));

  if (!isWhole || captured.Take().find("not read completely") != std::string::npos)
  {
    throw std::runtime_error("it ends before its last pixel");
  }
}

} // namespace dicodile::io

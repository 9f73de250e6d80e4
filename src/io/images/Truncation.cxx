#include "io/images/Truncation.h"

#include "io/images/CapturedOutput.h"
#include "io/images/Formats.h"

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

/** ITK's JPEG and BMP readers make up the pixels that are missing, so their files are checked first. */
bool
LooksWhole(const itk::ImageIOBase & format)
{
  std::ifstream file(format.GetFileName(), std::ios::binary);
  if (Is(format, "JPEGImageIO"))
  {
    return JpegHasItsEnd(file);
  }
  return !Is(format, "BMPImageIO") || ReadWord(file.ignore(2)) <= std::filesystem::file_size(format.GetFileName());
}
} // namespace

/** Given a file that is cut short, most of ITK's readers only print a note, or leave the buffer's end unwritten. */
void
ReadFully(itk::ImageIOBase & format, void * buffer)
{
  const CapturedOutput captured;
  char * const         end = static_cast<char *>(buffer) + format.GetIORegion().GetNumberOfPixels() *
                                                     format.GetNumberOfComponents() * format.GetComponentSize();
  char * const lastValue = end - format.GetComponentSize();
  const auto   notesTruncation = [&] { return captured.Take().find("not read completely") != std::string::npos; };
  const auto   readsTheLastValue = [&](char mark) {
    std::fill(lastValue, end, mark);
    try
    {
      format.Read(buffer);
    }
    catch (const itk::ExceptionObject &)
    {
      // From ITK 5.4 on, MetaImage fails here, but names the cause only in its note.
      if (notesTruncation())
      {
        throw std::runtime_error(Truncated);
      }
      throw;
    }
    return std::any_of(lastValue, end, [&](char byte) { return byte != mark; });
  };
  // The last value may equal one mark, but not both.
  const bool isWhole = LooksWhole(format) && (readsTheLastValue('Z') || readsTheLastValue('k'));

  if (!isWhole || notesTruncation())
  {
    throw std::runtime_error(Truncated);
  }
}
} // namespace dicodile::io

#include "io/images/formats/dicom/Codestream.h"

#include <optional>

namespace dicodile::io::dicom
{
namespace
{
using namespace std::string_view_literals;

/** The markers, under the standards' names. */
enum Marker : std::uint16_t
{
  SOC = 0xFF4F,
  SIZ = 0xFF51,
  COD = 0xFF52,
  SOT = 0xFF90,
  SOD = 0xFF93,
  SOF0 = 0xFFC0,
  SOF2 = 0xFFC2,
  SOF3 = 0xFFC3,
  DHT = 0xFFC4,
  SOF15 = 0xFFCF,
  RST0 = 0xFFD0,
  RST7 = 0xFFD7,
  SOI = 0xFFD8,
  EOI = 0xFFD9,
  SOS = 0xFFDA,
  APP0 = 0xFFE0,
  APP14 = 0xFFEE,
  SOF55 = 0xFFF7
};

void
Require(bool condition, const char * cause)
{
  if (!condition)
  {
    throw DamagedFrame(cause);
  }
}

std::string_view
Take(std::string_view & rest, std::size_t count)
{
  Require(count <= rest.size(), "a segment is cut short");
  const std::string_view taken = rest.substr(0, count);
  rest.remove_prefix(count);
  return taken;
}

std::uint32_t
TakeNumber(std::string_view & rest, std::size_t bytes)
{
  std::uint32_t number = 0;
  for (const char byte : Take(rest, bytes))
  {
    number = number << 8U | static_cast<unsigned char>(byte);
  }
  return number;
}

/** The parameters after a marker. Their length counts its own two bytes. */
std::string_view
TakeSegment(std::string_view & rest)
{
  const std::uint32_t length = TakeNumber(rest, 2);
  Require(length >= 2, "a segment has no length");
  return Take(rest, length - 2);
}

std::uint32_t
TakeJpegMarker(std::string_view & rest)
{
  while (rest.substr(0, 2) == "\xFF\xFF")
  {
    rest.remove_prefix(1);
  }
  const std::uint32_t marker = TakeNumber(rest, 2);
  Require(marker >= SOF0, "a JPEG marker is missing");
  return marker;
}

bool
IsRestart(std::uint32_t marker)
{
  return marker >= RST0 && marker <= RST7;
}

/** Of the segments up to the first scan's data, where it leaves `rest`. */
FrameHeader
TakeJpegHeader(std::string_view & rest, bool isJpegLs)
{
  Require(TakeNumber(rest, 2) == SOI, "a frame does not start as JPEG");
  std::optional<FrameHeader> header;
  bool                       isJfif = false;
  bool                       hasUnknownTransform = false;
  for (std::uint32_t marker = 0; marker != SOS;)
  {
    marker = TakeJpegMarker(rest);
    Require(marker < RST0 || marker > EOI, "a JPEG marker is out of place");
    std::string_view segment = TakeSegment(rest);
    if (marker == SOF55 || (marker <= SOF15 && marker != DHT))
    {
      Require(!header && (isJpegLs ? marker == SOF55 : marker <= SOF3), "the JPEG process is not one that is read");
      header.emplace();
      header->precision = TakeNumber(segment, 1);
      header->rows = TakeNumber(segment, 2);
      header->columns = TakeNumber(segment, 2);
      header->samples = TakeNumber(segment, 1);
      header->usesDct = marker <= SOF2;
    }
    else if (marker == APP0 && segment.size() >= 14 && segment.substr(0, 5) == "JFIF\0"sv)
    {
      Require(isJpegLs || segment[5] == 1, "the JFIF version is unknown");
      isJfif = true;
    }
    else if (marker == APP14 && segment.size() >= 12 && segment.substr(0, 5) == "Adobe")
    {
      hasUnknownTransform = segment[11] != 0 && segment[11] != 1;
    }
  }
  if (!header)
  {
    throw DamagedFrame("a JPEG scan comes before the frame's header");
  }
  Require(isJpegLs || isJfif || header->samples == 1 || !hasUnknownTransform, "the colour transform is unknown");
  const unsigned int bits = header->precision;
  Require(header->usesDct ? bits == 8 || bits == 12 || bits == 16 : bits >= 2 && bits <= 16,
          "the JPEG precision is impossible");
  return *header;
}

/** The contents of the box jp2c. */
std::string_view
CodestreamInBoxes(std::string_view rest)
{
  constexpr std::uint32_t HeadBytes = 8;
  while (true)
  {
    std::uint32_t          length = TakeNumber(rest, 4);
    const std::string_view type = Take(rest, 4);
    if (length == 1)
    {
      Require(TakeNumber(rest, 4) == 0, "a JP2 box is too long");
      length = TakeNumber(rest, 4);
      Require(length >= 2 * HeadBytes, "a JP2 box is too short");
      length -= HeadBytes;
    }
    Require(length >= HeadBytes || (length == 0 && type == "jp2c"), "a JP2 box is too short");
    if (type == "jp2c")
    {
      return rest;
    }
    // A palette would change the number of samples. The header's boxes follow its own head, so it is not skipped.
    Require(type != "pclr", "a JP2 frame has a palette of its own");
    if (type != "jp2h")
    {
      Take(rest, length - HeadBytes);
    }
  }
}

std::uint32_t
CountSamples(std::uint64_t start, std::uint64_t end, std::uint64_t step)
{
  const std::uint64_t divisor = std::max<std::uint64_t>(step, 1);
  Require(start < end && step > 0, "the JPEG 2000 image is empty");
  return (end + step - 1) / divisor - (start + step - 1) / divisor;
}
} // namespace

FrameHeader
CheckJpeg(std::string_view stream)
{
  const FrameHeader header = TakeJpegHeader(stream, false);
  // GDCM would skip for ever over a later segment that reaches past the end.
  for (std::size_t at = 0; (at = stream.find('\xFF')) != std::string::npos && at + 1 < stream.size();)
  {
    stream.remove_prefix(at);
    if (stream[1] == 0 || stream[1] == '\xFF')
    {
      stream.remove_prefix(1);
      continue;
    }
    const std::uint32_t marker = TakeJpegMarker(stream);
    if (marker == EOI)
    {
      break;
    }
    if (!IsRestart(marker))
    {
      TakeSegment(stream);
    }
  }
  return header;
}

FrameHeader
CheckJpegLs(std::string_view stream)
{
  const FrameHeader header = TakeJpegHeader(stream, true);
  Require(stream.rfind("\xFF\xD9") != std::string::npos, "a JPEG-LS frame has no end");
  return header;
}

FrameHeader
CheckJpeg2000(std::string_view stream)
{
  if (stream.substr(0, 12) == "\0\0\0\x0CjP  \r\n\x87\n"sv)
  {
    stream = CodestreamInBoxes(stream);
  }
  for (const std::uint32_t marker : { SOC, SIZ })
  {
    Require(TakeNumber(stream, 2) == marker, "a frame does not start as JPEG 2000");
  }
  std::string_view size = TakeSegment(stream);
  Take(size, 2); // The capabilities.
  const std::uint32_t right = TakeNumber(size, 4);
  const std::uint32_t bottom = TakeNumber(size, 4);
  const std::uint32_t left = TakeNumber(size, 4);
  const std::uint32_t top = TakeNumber(size, 4);
  Take(size, 16); // The tiles' size and offset.
  FrameHeader header;
  header.samples = TakeNumber(size, 2);
  std::string_view first = Take(size, 3);
  for (unsigned int sample = 1; sample < header.samples; ++sample)
  {
    Require(Take(size, 3) == first, "the JPEG 2000 components differ in size or precision");
  }
  // The highest bit is the sign.
  header.precision = TakeNumber(first, 1) % 0x80 + 1;
  header.columns = CountSamples(left, right, TakeNumber(first, 1));
  header.rows = CountSamples(top, bottom, TakeNumber(first, 1));
  Require(header.precision <= 32, "the JPEG 2000 precision is above 32 bits");

  // GDCM walks over these segments without checking their lengths.
  constexpr std::size_t CodingStyleBytes = 10;
  for (std::uint32_t marker = 0; (marker = TakeNumber(stream, 2)) != SOD;)
  {
    Require(marker > SOC && marker <= SOT && marker != SIZ, "a JPEG 2000 marker is missing");
    Require(TakeSegment(stream).size() >= CodingStyleBytes || marker != COD, "a segment is cut short");
  }
  return header;
}
} // namespace dicodile::io::dicom

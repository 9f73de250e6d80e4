#include "io/images/formats/Encoding.h"
#include "io/images/formats/dicom/Codestream.h"
#include "io/images/formats/dicom/Pixels.h"

#include <gdcmJPEG2000Codec.h>
#include <gdcmJPEGCodec.h>
#include <gdcmJPEGLSCodec.h>
#include <gdcmSequenceOfFragments.h>
#include <gdcmTransferSyntax.h>

namespace dicodile::io::dicom
{
namespace
{
/** A segment for each byte of a pixel, the highest first. GDCM 3.0 mixes them up for colour of more than 8 bits. */
std::string
ExpandRuns(const std::string & stream, const Storage & storage)
{
  constexpr std::size_t HeaderBytes = 64;
  constexpr std::size_t MostSegments = 15;
  // Two bytes make a run of at most 128.
  constexpr std::size_t BestRatio = 64;
  const std::size_t     width = storage.bitsAllocated / 8;
  const std::size_t     segments = width * storage.samples;
  const auto            word = [&](std::size_t number) { return Load<std::uint32_t>(&stream[4 * number], false); };
  if (stream.size() < HeaderBytes || word(0) != segments || segments > MostSegments || width == 0 ||
      storage.CountValues() * width > BestRatio * stream.size())
  {
    throw DamagedFrame("the run-length segments do not match the frame");
  }
  std::string bytes(storage.CountValues() * width, '\0');
  for (std::size_t segment = 0; segment < segments; ++segment)
  {
    const std::size_t end =
      std::min<std::size_t>(stream.size(), segment + 1 < segments ? word(segment + 2) : stream.size());
    std::size_t from = word(segment + 1);
    const auto  next = [&] {
      if (from >= end)
      {
        throw DamagedFrame("a run-length segment is cut short");
      }
      return stream[from++];
    };
    std::size_t to = HostIsBigEndian() ? segment : segment / width * width + width - 1 - segment % width;
    while (to < bytes.size())
    {
      // PackBits: a code below 128 is followed by literal bytes, one above by a byte to repeat, and 128 by nothing.
      const int code = static_cast<unsigned char>(next());
      if (code == 128)
      {
        continue;
      }
      const bool isLiteral = code < 128;
      const char repeated = isLiteral ? '\0' : next();
      for (int left = isLiteral ? code + 1 : 257 - code; left > 0 && to < bytes.size(); --left, to += segments)
      {
        bytes[to] = isLiteral ? next() : repeated;
      }
    }
  }
  return bytes;
}

/** Tells the codec only what the stream says of itself, so that nothing that GDCM compares can differ. */
std::string
Decode(gdcm::ImageCodec && codec, const FrameHeader & header, const std::string & stream, Storage & storage)
{
  if (header.columns != storage.columns || header.rows != storage.rows || header.samples != storage.samples ||
      storage.tag != PixelData)
  {
    throw DamagedFrame("a frame has another size or type");
  }
  if (header.samples != 1 && header.samples != 3)
  {
    throw DamagedFrame("a frame is neither grey nor of three colours");
  }
  storage.bitsStored = std::min(storage.bitsStored, header.precision);
  storage.highBit = storage.bitsStored - 1;
  storage.bitsAllocated = 8;
  while (storage.bitsAllocated < header.precision)
  {
    storage.bitsAllocated *= 2;
  }
  const std::size_t length = storage.CountValues() * storage.bitsAllocated / 8;
  if (std::max(length, stream.size()) > INT_MAX)
  {
    throw std::runtime_error("GDCM cannot decode a frame of more than 2 GiB; decompress it first");
  }

  gdcm::Fragment fragment;
  fragment.SetByteValue(stream.data(), static_cast<std::uint32_t>(stream.size()));
  const gdcm::SmartPointer<gdcm::SequenceOfFragments> fragments = new gdcm::SequenceOfFragments;
  fragments->AddFragment(fragment);
  gdcm::DataElement compressed((gdcm::Tag(PixelData)));
  compressed.SetValue(*fragments);
  compressed.SetVLToUndefined();

  // Told that colours are RGB, the codecs leave them as they are stored.
  using Colours = gdcm::PhotometricInterpretation;
  const std::array<unsigned int, 3> size{ storage.columns, storage.rows, 1 };
  const auto bits = static_cast<unsigned short>(header.usesDct ? header.precision : storage.bitsAllocated);
  codec.SetNumberOfDimensions(2);
  codec.SetDimensions(size.data());
  codec.SetPlanarConfiguration(0);
  codec.SetPhotometricInterpretation(header.samples == 1 ? Colours::MONOCHROME2 : Colours::RGB);
  codec.SetPixelFormat(gdcm::PixelFormat(header.samples, bits, bits, bits - 1));
  gdcm::DataElement plain;
  if (!codec.Decode(compressed, plain) || plain.GetByteValue() == nullptr || plain.GetByteValue()->GetLength() < length)
  {
    throw DamagedFrame("a frame does not decode to its last pixel");
  }
  return { plain.GetByteValue()->GetPointer(), length };
}
} // namespace

std::string
Decompress(const std::string & stream, Storage & storage)
{
  const gdcm::TransferSyntax syntax = gdcm::TransferSyntax::GetTSType(storage.transferSyntax.c_str());
  if (syntax == gdcm::TransferSyntax::RLELossless)
  {
    return ExpandRuns(stream, storage);
  }
  if (gdcm::JPEGCodec().CanDecode(syntax))
  {
    return Decode(gdcm::JPEGCodec(), CheckJpeg(stream), stream, storage);
  }
  if (gdcm::JPEGLSCodec().CanDecode(syntax))
  {
    return Decode(gdcm::JPEGLSCodec(), CheckJpegLs(stream), stream, storage);
  }
  if (gdcm::JPEG2000Codec().CanDecode(syntax))
  {
    return Decode(gdcm::JPEG2000Codec(), CheckJpeg2000(stream), stream, storage);
  }
  throw std::runtime_error("GDCM cannot decode its transfer syntax; decompress it first");
}
} // namespace dicodile::io::dicom

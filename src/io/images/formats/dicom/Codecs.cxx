#include "io/images/formats/Encoding.h"
#include "io/images/formats/dicom/Pixels.h"

#include <gdcmImage.h>
#include <gdcmJPEG2000Codec.h>
#include <gdcmJPEGCodec.h>
#include <gdcmJPEGLSCodec.h>
#include <gdcmSequenceOfFragments.h>

#include <sstream>

namespace dicodile::io::dicom
{
namespace
{
constexpr char Damaged[] = "its compressed pixels are damaged, or do not fit its header";

/** A segment for each byte of a pixel, the highest first. GDCM 3.0 mixes them up for colour of more than 8 bits. */
std::string
ExpandRuns(const std::string & stream, const Storage & storage)
{
  constexpr std::size_t HeaderBytes = 64;
  constexpr std::size_t BestRatio = 64;
  const std::size_t     width = storage.bitsAllocated / 8;
  const std::size_t     segments = width * storage.samples;
  const auto            word = [&](std::size_t number) { return Load<std::uint32_t>(&stream[4 * number], false); };
  if (stream.size() < HeaderBytes || word(0) != segments || segments > 15 || width == 0 ||
      storage.CountValues() * width > BestRatio * stream.size())
  {
    throw std::runtime_error(Damaged);
  }
  std::string bytes(storage.CountValues() * width, '\0');
  for (std::size_t segment = 0; segment < segments; ++segment)
  {
    const std::size_t end =
      std::min<std::size_t>(stream.size(), segment + 1 < segments ? word(segment + 2) : stream.size());
    std::size_t from = word(segment + 1);
    const auto  next = [&] { return from < end ? stream[from++] : throw std::runtime_error(Damaged); };
    std::size_t to = HostIsBigEndian() ? segment : segment / width * width + width - 1 - segment % width;
    while (to < bytes.size())
    {
      const int  code = static_cast<unsigned char>(next());
      const char repeated = code > 128 ? next() : '\0';
      for (int left = code < 128   ? code + 1
                      : code > 128 ? 257 - code
                                   : 0;
           left > 0 && to < bytes.size();
           --left, to += segments)
      {
        bytes[to] = code < 128 ? next() : repeated;
      }
    }
  }
  return bytes;
}

/** The stream's own, which need not be the header's. */
gdcm::PixelFormat
FormatOf(const std::string & stream, gdcm::TransferSyntax syntax, const Storage & storage)
{
  gdcm::JPEGCodec     jpeg;
  gdcm::JPEGLSCodec   jpegLs;
  gdcm::JPEG2000Codec jpeg2000;
  for (gdcm::ImageCodec * codec : std::array<gdcm::ImageCodec *, 3>{ &jpeg, &jpegLs, &jpeg2000 })
  {
    if (!codec->CanDecode(syntax))
    {
      continue;
    }
    const auto bits = static_cast<unsigned short>(storage.bitsAllocated);
    codec->SetPixelFormat(gdcm::PixelFormat(storage.samples, bits, bits, bits - 1));
    std::istringstream bytes(stream);
    if (!codec->GetHeaderInfo(bytes, syntax) || codec->GetDimensions()[0] != storage.columns ||
        codec->GetDimensions()[1] != storage.rows || codec->GetPixelFormat().GetSamplesPerPixel() != storage.samples)
    {
      throw std::runtime_error(Damaged);
    }
    return codec->GetPixelFormat();
  }
  throw std::runtime_error("GDCM cannot decode its transfer syntax; decompress it first");
}
} // namespace

std::string
Decompress(const std::string & stream, const gdcm::TransferSyntax & syntax, Storage & storage)
{
  if (syntax == gdcm::TransferSyntax::RLELossless)
  {
    return ExpandRuns(stream, storage);
  }
  gdcm::PixelFormat format = FormatOf(stream, syntax, storage);
  storage.bitsStored = std::min<unsigned int>(storage.bitsStored, format.GetBitsStored());
  storage.highBit = storage.bitsStored - 1;
  storage.bitsAllocated = format.GetBitsAllocated() == 12 ? 16 : format.GetBitsAllocated();
  if (format.GetBitsAllocated() == 12)
  {
    format = gdcm::PixelFormat(format.GetSamplesPerPixel(), 16, 12, 11);
  }

  gdcm::Fragment fragment;
  fragment.SetByteValue(stream.data(), static_cast<std::uint32_t>(stream.size()));
  const gdcm::SmartPointer<gdcm::SequenceOfFragments> fragments = new gdcm::SequenceOfFragments;
  fragments->AddFragment(fragment);
  gdcm::DataElement element((gdcm::Tag(PixelData)));
  element.SetValue(*fragments);
  element.SetVLToUndefined();

  using Colours = gdcm::PhotometricInterpretation;
  const Colours colours = storage.samples == 1 ? Colours::MONOCHROME2 : Colours::GetPIType(storage.photometric.c_str());
  gdcm::Image   image;
  image.SetNumberOfDimensions(2);
  image.SetDimension(0, storage.columns);
  image.SetDimension(1, storage.rows);
  image.SetPixelFormat(format);
  image.SetPhotometricInterpretation(colours);
  image.SetTransferSyntax(syntax);
  image.SetDataElement(element);
  std::string bytes(storage.CountValues() * storage.bitsAllocated / 8, '\0');
  if (storage.bitsAllocated % 8 != 0 || bytes.size() != image.GetBufferLength() || !image.GetBuffer(bytes.data()))
  {
    throw std::runtime_error(Damaged);
  }
  return bytes;
}
} // namespace dicodile::io::dicom

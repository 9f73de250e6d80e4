#include "io/images/formats/dicom/Pixels.h"

#include "io/images/formats/Encoding.h"

#include <gdcmSequenceOfFragments.h>

#include <cmath>

namespace dicodile::io::dicom
{
namespace
{
constexpr std::uint32_t FloatPixelData = 0x7FE0'0008;
constexpr std::uint32_t DoublePixelData = 0x7FE0'0009;

/** A frame may be cut into fragments. Its first one then starts as a JPEG or JPEG 2000 stream does. */
std::vector<std::string>
FramesIn(const gdcm::SequenceOfFragments & fragments, std::size_t count)
{
  std::vector<std::string> frames;
  for (std::size_t number = 0; number < fragments.GetNumberOfFragments(); ++number)
  {
    const gdcm::ByteValue * value = fragments.GetFragment(number).GetByteValue();
    const std::string_view  bytes = value != nullptr ? std::string_view(value->GetPointer(), value->GetLength()) : "";
    const bool              starts = fragments.GetNumberOfFragments() == count || bytes.rfind("\xFF\xD8\xFF", 0) == 0 ||
                        bytes.rfind("\xFF\x4F\xFF\x51", 0) == 0;
    (frames.empty() || (starts && count > 1) ? frames.emplace_back() : frames.back()) += bytes;
  }
  return frames.size() >= count ? frames : throw std::runtime_error(Truncated);
}

/** Bits above the stored ones may hold anything, such as an overlay. */
std::vector<double>
ValuesIn(const char * bytes, std::size_t count, const Storage & storage)
{
  std::vector<double> values(count);
  const Encoding      encoding{ storage.tag != PixelData ? 'f' : 'u', static_cast<int>(storage.bitsAllocated / 8) };
  const unsigned int  unused = 64 - storage.bitsStored;
  WithType(encoding.Result(), [&](auto zero) {
    for (std::size_t at = 0; at < count; ++at)
    {
      const auto stored = Load<decltype(zero)>(bytes + at * sizeof(zero), HostIsBigEndian());
      if constexpr (std::is_integral_v<decltype(zero)>)
      {
        const std::uint64_t top = static_cast<std::uint64_t>(stored) << (63 - storage.highBit);
        values[at] = storage.isSigned ? static_cast<double>(static_cast<std::int64_t>(top) >> unused)
                                      : static_cast<double>(top >> unused);
      }
      else
      {
        values[at] = stored;
      }
    }
  });
  return values;
}

void
MakeRgb(std::vector<double> & values, unsigned int bits)
{
  const double half = std::exp2(bits - 1);
  const auto   nearest = [&](double value) { return std::clamp(std::round(value), 0.0, 2 * half - 1); };
  for (std::size_t at = 0; at < values.size(); at += 3)
  {
    const double luma = values[at];
    const double blue = values[at + 1] - half;
    const double red = values[at + 2] - half;
    values[at] = nearest(luma + 1.402 * red);
    values[at + 1] = nearest(luma - (0.114 * 1.772 * blue + 0.299 * 1.402 * red) / 0.587);
    values[at + 2] = nearest(luma + 1.772 * blue);
  }
}
} // namespace

Storage::Storage(const Attributes & file)
  : rows(file.Value(0x0028'0010).value_or(0))
  , columns(file.Value(0x0028'0011).value_or(0))
  , samples(file.Value(0x0028'0002).value_or(1))
  , bitsAllocated(file.Value(0x0028'0100).value_or(0))
  , bitsStored(file.Value(0x0028'0101).value_or(bitsAllocated))
  , highBit(file.Value(0x0028'0102).value_or(bitsStored - 1))
  , frames(static_cast<std::size_t>(std::clamp(file.Number(0x0028'0008, 1), 1.0, 1e12)))
  , isSigned(file.Value(0x0028'0103).value_or(0) != 0)
  , isPlanar(file.Value(0x0028'0006).value_or(0) != 0)
  , photometric(file.Text(0x0028'0004))
  , tag(!file.Bytes(FloatPixelData).empty()    ? FloatPixelData
        : !file.Bytes(DoublePixelData).empty() ? DoublePixelData
                                               : PixelData)
{
  if (rows == 0 || columns == 0)
  {
    throw std::runtime_error("it is DICOM, but holds no image");
  }
  const bool isKnown = tag == PixelData ? bitsAllocated == 1 || bitsAllocated == 8 || bitsAllocated == 16 ||
                                            bitsAllocated == 32 || bitsAllocated == 64
                                        : bitsAllocated == (tag == FloatPixelData ? 32 : 64);
  if (!isKnown || bitsStored < 1 || bitsStored > bitsAllocated || samples < 1 || samples > 4 ||
      (photometric.rfind("YBR", 0) == 0 && samples != 3) || photometric.rfind("YBR_PARTIAL", 0) == 0)
  {
    throw std::runtime_error("its bits, samples or colours are of a retired or unknown kind");
  }
  highBit = highBit >= bitsStored - 1 && highBit < bitsAllocated ? highBit : bitsStored - 1;
}

double
Storage::CountBytes() const
{
  return static_cast<double>(CountValues() * bitsAllocated) / 8 * static_cast<double>(frames) *
         (photometric == "YBR_FULL_422" ? 2 : 3) / 3;
}

Pixels::Pixels(const std::string & path, Storage storage)
  : m_Storage(std::move(storage))
{
  m_Reader.SetFileName(path.c_str());
  const gdcm::DataSet & set = m_Reader.GetFile().GetDataSet();
  if (!m_Reader.Read() || !set.FindDataElement(gdcm::Tag(m_Storage.tag)))
  {
    throw std::runtime_error(Truncated);
  }
  if (const gdcm::SequenceOfFragments * fragments =
        set.GetDataElement(gdcm::Tag(m_Storage.tag)).GetSequenceOfFragments())
  {
    m_Compressed = FramesIn(*fragments, m_Storage.frames);
    return;
  }
  m_Plain = Attributes(set).Bytes(m_Storage.tag);
  if (static_cast<double>(m_Plain.size()) < m_Storage.CountBytes())
  {
    throw std::runtime_error(Truncated);
  }
}

std::vector<double>
Pixels::PlainFrame(std::size_t number) const
{
  const std::size_t   count = m_Storage.CountValues();
  std::vector<double> values(count);
  if (m_Storage.bitsAllocated == 1)
  {
    for (std::size_t at = 0, bit = number * count; at < count; ++at, ++bit)
    {
      values[at] = (static_cast<unsigned char>(m_Plain[bit / 8]) >> bit % 8) % 2;
    }
    return values;
  }
  // Some files say 422 of pixels that have been decompressed.
  const std::size_t width = m_Storage.bitsAllocated / 8;
  const bool isHalved = m_Storage.photometric == "YBR_FULL_422" && m_Plain.size() / m_Storage.frames < count * width;
  const std::size_t stored = isHalved ? count / 3 * 2 : count;
  std::string       bytes(m_Plain.substr(number * stored * width, stored * width));
  // GDCM turns each 16 bits of a big-endian file, however wide its samples are.
  if (m_Storage.tag == PixelData && width > 2 &&
      m_Reader.GetFile().GetHeader().GetDataSetTransferSyntax() == gdcm::TransferSyntax::ExplicitVRBigEndian)
  {
    for (const std::size_t run : { std::size_t{ 2 }, width })
    {
      for (char * first = bytes.data(); first < bytes.data() + bytes.size(); first += run)
      {
        std::reverse(first, first + run);
      }
    }
  }
  const std::vector<double> given = ValuesIn(bytes.data(), stored, m_Storage);
  for (std::size_t at = 0; at < count; ++at)
  {
    const std::size_t pixel = at / m_Storage.samples;
    const std::size_t sample = at % m_Storage.samples;
    values[at] = given.at(isHalved             ? pixel / 2 * 4 + (sample == 0 ? pixel % 2 : sample + 1)
                          : m_Storage.isPlanar ? sample * (count / m_Storage.samples) + pixel
                                               : at);
  }
  return values;
}

std::vector<double>
Pixels::Frame(std::size_t number) const
{
  std::vector<double> values;
  Storage             storage = m_Storage;
  if (m_Compressed.empty())
  {
    values = PlainFrame(number);
  }
  else
  {
    const std::string bytes =
      Decompress(m_Compressed[number], m_Reader.GetFile().GetHeader().GetDataSetTransferSyntax(), storage);
    values = ValuesIn(bytes.data(), storage.CountValues(), storage);
  }
  if (storage.photometric.rfind("YBR_FULL", 0) == 0)
  {
    MakeRgb(values, storage.bitsStored);
  }
  return values;
}
} // namespace dicodile::io::dicom

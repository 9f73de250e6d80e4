#include "io/images/formats/dicom/Pixels.h"

#include "io/images/formats/Encoding.h"

#include <cmath>

namespace dicodile::io::dicom
{
namespace
{
/** A frame may be cut into fragments. Its first one then starts as a JPEG or JPEG 2000 stream does. */
std::vector<std::vector<ByteRange>>
GroupIntoFrames(Source & source, const std::vector<ByteRange> & fragments, std::size_t count)
{
  const auto startsFrame = [&](const ByteRange & fragment) {
    const std::string_view bytes = source.Read(fragment.start, std::min<std::uint64_t>(fragment.length, 4));
    return bytes.substr(0, 3) == "\xFF\xD8\xFF" || bytes == "\xFF\x4F\xFF\x51";
  };
  std::vector<std::vector<ByteRange>> frames;
  for (const ByteRange & fragment : fragments)
  {
    if (frames.empty() || (count > 1 && (fragments.size() == count || startsFrame(fragment))))
    {
      frames.emplace_back();
    }
    frames.back().push_back(fragment);
  }
  if (frames.size() < count)
  {
    throw std::runtime_error(Truncated);
  }
  return frames;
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

/** From full-range YCbCr, with the coefficients of ITU-R BT.601. */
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

Storage::Storage(const Attributes & file, std::string syntax)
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
  , transferSyntax(std::move(syntax))
{
  for (const std::uint32_t kind : { PixelData, DoublePixelData, FloatPixelData })
  {
    if (const Element * found = file.Find(kind))
    {
      tag = kind;
      element = *found;
    }
  }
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
  if (highBit < bitsStored - 1 || highBit >= bitsAllocated)
  {
    highBit = bitsStored - 1;
  }
}

double
Storage::CountBytes() const
{
  return static_cast<double>(CountValues() * bitsAllocated) / 8 * static_cast<double>(frames) *
         (photometric == "YBR_FULL_422" ? 2 : 3) / 3;
}

double
Storage::CountDecoderBytes() const
{
  // The file's window and a copy of it. GDCM passes a frame, compressed and decoded, through several string streams.
  const double storedCopies = element.hasUndefinedLength ? 12 : 2;
  // Colours may have to be put in another order.
  const double doubleCopies = samples > 1 ? 2 : 1;
  return static_cast<double>(CountValues()) * (storedCopies * bitsAllocated / 8 + doubleCopies * sizeof(double));
}

Pixels::Pixels(const std::string & path, Storage storage)
  : m_Storage(std::move(storage))
  , m_Source(ParsedFile(path).source)
{
  if (m_Storage.element.hasUndefinedLength)
  {
    m_Fragments = GroupIntoFrames(*m_Source, FragmentsOf(*m_Source, m_Storage.element), m_Storage.frames);
  }
}

std::string
Pixels::PlainBytes(std::uint64_t first, std::size_t count)
{
  const Element & element = m_Storage.element;
  // Narrow samples that are stored as words are swapped in pairs, so whole words are read.
  const std::size_t width = std::max(m_Storage.bitsAllocated / 8, element.representation == "OW" ? 2U : 1U);
  const std::size_t run = element.bigEndian != HostIsBigEndian() ? width : 1;
  const std::size_t before = first % run;
  std::string       bytes(m_Source->Read(element.value.start + first - before, (before + count + run - 1) / run * run));
  SwapBytes(bytes, run);
  bytes.erase(0, before);
  return bytes;
}

std::vector<double>
Pixels::PlainFrame(std::size_t number)
{
  const std::size_t count = m_Storage.CountValues();
  if (m_Storage.bitsAllocated == 1)
  {
    const std::size_t   firstBit = number * count % 8;
    const std::string   bytes = PlainBytes(number * count / 8, (firstBit + count + 7) / 8);
    std::vector<double> values(count);
    for (std::size_t at = 0, bit = firstBit; at < count; ++at, ++bit)
    {
      values[at] = (static_cast<unsigned char>(bytes[bit / 8]) >> bit % 8) % 2;
    }
    return values;
  }
  // Some files still say YBR_FULL_422 after their chroma has been restored to full size.
  const std::size_t width = m_Storage.bitsAllocated / 8;
  const bool        isSubsampled =
    m_Storage.photometric == "YBR_FULL_422" && m_Storage.element.value.length / m_Storage.frames < count * width;
  const std::size_t   stored = isSubsampled ? count / 3 * 2 : count;
  std::vector<double> given = ValuesIn(PlainBytes(number * stored * width, stored * width).data(), stored, m_Storage);
  if (m_Storage.samples == 1 || (!isSubsampled && !m_Storage.isPlanar))
  {
    return given;
  }
  if (isSubsampled && stored % 4 != 0)
  {
    throw std::runtime_error("its colours come in pairs of pixels, but a frame has an odd number");
  }
  std::vector<double> values(count);
  for (std::size_t at = 0; at < count; ++at)
  {
    const std::size_t pixel = at / m_Storage.samples;
    const std::size_t sample = at % m_Storage.samples;
    // A pair of pixels is stored as its two lumas and its two shared chromas.
    const std::size_t inPair = sample == 0 ? pixel % 2 : sample + 1;
    values[at] = given[isSubsampled ? pixel / 2 * 4 + inPair : sample * (count / m_Storage.samples) + pixel];
  }
  return values;
}

std::vector<double>
Pixels::Frame(std::size_t number)
{
  std::vector<double> values;
  Storage             storage = m_Storage;
  if (m_Fragments.empty())
  {
    values = PlainFrame(number);
  }
  else
  {
    std::string stream;
    for (const ByteRange & fragment : m_Fragments[number])
    {
      stream += m_Source->Read(fragment.start, fragment.length);
    }
    const std::string bytes = Decompress(stream, storage);
    values = ValuesIn(bytes.data(), storage.CountValues(), storage);
  }
  if (storage.photometric.rfind("YBR_FULL", 0) == 0)
  {
    MakeRgb(values, storage.bitsStored);
  }
  return values;
}
} // namespace dicodile::io::dicom

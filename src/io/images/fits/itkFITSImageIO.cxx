#include "itkFITSImageIO.h"

#include "dicodile/Options.h"
#include "io/images/ImageLayout.h"
#include "io/images/fits/Cards.h"
#include "itkDiCoDiLeExceptions.h"
#include "itkMetaDataObject.h"
#include "itkNumberToString.h"

#include <cmath>
#include <cstring>
#include <filesystem>

namespace itk
{
namespace
{
using namespace dicodile::fits;
using DiCoDiLeDetail::WithItkExceptions;

/** The most that CFITSIO's functions for regions take, one of them for a pixel's components. */
constexpr unsigned int MostAxes = 7;

struct Encoding
{
  IOComponentEnum component;
  int             inMemory;
  int             inFile;
  int             bits;
  double          zero;
};

/** Reading takes the first that matches. */
constexpr Encoding Encodings[] = {
  { IOComponentEnum::UCHAR, TBYTE, BYTE_IMG, 8, 0 },
  { IOComponentEnum::CHAR, TSBYTE, SBYTE_IMG, 8, -128 },
  { IOComponentEnum::SHORT, TSHORT, SHORT_IMG, 16, 0 },
  { IOComponentEnum::USHORT, TUSHORT, USHORT_IMG, 16, 0x1p15 },
  { IOComponentEnum::INT, TINT, LONG_IMG, 32, 0 },
  { IOComponentEnum::UINT, TUINT, ULONG_IMG, 32, 0x1p31 },
  { IOComponentEnum::LONG, TLONG, sizeof(long) == 8 ? LONGLONG_IMG : LONG_IMG, 8 * sizeof(long), 0 },
  { IOComponentEnum::ULONG, TULONG, sizeof(long) == 8 ? ULONGLONG_IMG : ULONG_IMG, 8 * sizeof(long), 0x1p63 },
  { IOComponentEnum::LONGLONG, TLONGLONG, LONGLONG_IMG, 64, 0 },
  { IOComponentEnum::ULONGLONG, TULONGLONG, ULONGLONG_IMG, 64, 0x1p63 },
  { IOComponentEnum::FLOAT, TFLOAT, FLOAT_IMG, -32, 0 },
  { IOComponentEnum::DOUBLE, TDOUBLE, DOUBLE_IMG, -64, 0 },
};

const Encoding &
EncodingOf(IOComponentEnum component)
{
  const auto * found = std::find_if(std::begin(Encodings), std::end(Encodings), [&](const Encoding & encoding) {
    return encoding.component == component;
  });
  if (found == std::end(Encodings))
  {
    throw std::runtime_error("FITS cannot hold this pixel type");
  }
  return *found;
}

/** The narrowest type that holds the scaled values, and NaN if some may be blank. */
IOComponentEnum
ComponentOf(const File & file)
{
  int bits = 0;
  file.Call(fits_get_img_type, &bits);
  const double scale = file.Number("BSCALE").value_or(1);
  const double zero = file.Number("BZERO").value_or(0);
  const bool   hasBlanks = bits > 0 && (file.Number("BLANK") || file.Number("ZBLANK"));
  for (const Encoding & encoding : Encodings)
  {
    if (encoding.bits == bits && encoding.zero == zero && scale == 1 && !hasBlanks)
    {
      return encoding.component;
    }
  }
  const bool floatResolves = bits == FLOAT_IMG || (bits > 0 && bits <= 16 && std::abs(zero / scale) < 0x1p22);
  return floatResolves ? IOComponentEnum::FLOAT : IOComponentEnum::DOUBLE;
}

/** CFITSIO caches a row of decoded tiles, and decodes one through a compressed and a shuffled copy. */
double
CountTileBytes(const File & file)
{
  if (!file.IsTileCompressed())
  {
    return 0;
  }
  const std::vector<LONGLONG> size = file.Size();
  const auto                  width = static_cast<double>(size.front());
  double                      bytes = std::abs(file.Number("ZBITPIX").value_or(0)) > 32 ? 8 : 4;
  for (std::size_t axis = 1; axis < size.size(); ++axis)
  {
    bytes *= file.Number("ZTILE" + std::to_string(axis + 1)).value_or(1);
  }
  return bytes * (width + 3 * file.Number("ZTILE1").value_or(width));
}

/** Calls `visit(keyword, value, the value on a plain grid)` for each number of ITK's geometry, and keeps the result. */
template <typename TVisitor>
void
VisitGeometry(ImageIOBase & io, const TVisitor & visit)
{
  for (unsigned int axis = 0; axis < io.GetNumberOfDimensions(); ++axis)
  {
    const std::string number = std::to_string(axis + 1);
    io.SetSpacing(axis, visit("ITKSP" + number, io.GetSpacing(axis), 1));
    io.SetOrigin(axis, visit("ITKOR" + number, io.GetOrigin(axis), 0));
    std::vector<double> direction = io.GetDirection(axis);
    direction.resize(io.GetNumberOfDimensions());
    for (unsigned int row = 0; row < direction.size(); ++row)
    {
      direction[row] = visit("ITKD" + std::to_string(row + 1) + '_' + number, direction[row], row == axis ? 1 : 0);
    }
    io.SetDirection(axis, direction);
  }
}

void
CreateImage(const File & file, ImageIOBase & io)
{
  std::vector<LONGLONG> size(io.GetNumberOfDimensions());
  for (unsigned int axis = 0; axis < size.size(); ++axis)
  {
    size[axis] = static_cast<LONGLONG>(io.GetDimensions(axis));
  }
  Cards cards;
  ExposeMetaData(io.GetMetaDataDictionary(), FITSImageIO::CardsKey, cards);
  cards = CardsThatHold(cards, size, io.GetNumberOfComponents() > 1);
  if (io.GetNumberOfComponents() > 1)
  {
    size.push_back(io.GetNumberOfComponents());
  }
  const Encoding & encoding = EncodingOf(io.GetComponentType());
  if (EndsWith(io.GetFileName(), ".fz"))
  {
    file.Call(fits_set_compression_type, encoding.bits > 0 ? RICE_1 : GZIP_2);
    file.Call(fits_set_quantize_level, encoding.bits > 0 ? 4.0F : 0.0F);
  }
  file.Call(fits_create_imgll, encoding.inFile, static_cast<int>(size.size()), size.data());

  constexpr int AllDigits = -17;
  if (io.GetNumberOfComponents() > 1)
  {
    file.Call(fits_write_key_log, "ITKCOMPS", 1, "the last axis counts a pixel's components");
  }
  if (std::string sigma; ExposeMetaData(io.GetMetaDataDictionary(), dicodile::HighPassKey, sigma))
  {
    file.Call(
      fits_write_key_dbl, "HIGHPASS", dicodile::ParseHighPass(sigma), AllDigits, "sigma in pixels, when learning");
  }
  VisitGeometry(io, [&](const std::string & keyword, double value, double plain) {
    if (value != plain)
    {
      file.Call(fits_write_key_dbl, keyword.c_str(), value, AllDigits, "ITK's geometry");
    }
    return value;
  });
  for (const std::string & card : cards)
  {
    file.Call(fits_write_record, Legal(card).c_str());
  }
}

/** The IO region as CFITSIO counts: from 1, with both ends, and one component at a time. */
struct Subset
{
  Subset(const File & file, const ImageIOBase & io)
    : first(file.Size().size(), 1)
    , last(first)
  {
    const ImageIORegion & region = io.GetIORegion();
    for (unsigned int axis = 0; axis < std::min(region.GetImageDimension(), io.GetNumberOfDimensions()); ++axis)
    {
      first.at(axis) = region.GetIndex(axis) + 1;
      last.at(axis) = region.GetIndex(axis) + static_cast<long>(region.GetSize(axis));
    }
  }

  void
  SelectComponent(unsigned int component)
  {
    first.back() = last.back() = component + 1;
  }

  std::vector<long> first;
  std::vector<long> last;
};

void
CopyStrided(char *       to,
            std::size_t  toStride,
            const char * from,
            std::size_t  fromStride,
            std::size_t  count,
            std::size_t  width)
{
  for (std::size_t at = 0; at < count; ++at)
  {
    std::memcpy(to + at * toStride * width, from + at * fromStride * width, width);
  }
}

} // namespace

FITSImageIO::FITSImageIO()
{
  for (const char * ending : { ".fits", ".fit", ".fts", ".fits.gz", ".fit.gz", ".fts.gz", ".fz" })
  {
    this->AddSupportedReadExtension(ending);
    this->AddSupportedWriteExtension(ending);
  }
  this->AddSupportedReadExtension(".fits.bz2");
}

bool
FITSImageIO::SupportsDimension(unsigned long dimension)
{
  return dimension >= 1 && dimension < MostAxes;
}

bool
FITSImageIO::CanReadFile(const char * name)
{
  return IsFits(name);
}

bool
FITSImageIO::CanWriteFile(const char * name)
{
  const auto & endings = this->GetSupportedWriteExtensions();
  return std::any_of(
    endings.begin(), endings.end(), [&](const std::string & ending) { return EndsWith(name, ending); });
}

bool
FITSImageIO::CanStreamRead()
{
  return !std::filesystem::is_regular_file(m_FileName) || !NeedsHolding(m_FileName);
}

bool
FITSImageIO::CanStreamWrite()
{
  return !EndsWith(m_FileName, ".gz") && !EndsWith(m_FileName, ".fz");
}

void
FITSImageIO::ReadImageInformation()
{
  WithItkExceptions([&] {
    const File file(m_FileName, File::Mode::ReadHeaders);
    file.SelectImage(m_HDU);
    auto size = file.Size();
    m_DecoderBytes = file.CountHeldBytes() + CountTileBytes(file);
    if (size.size() > MostAxes)
    {
      throw std::runtime_error("it has more than " + std::to_string(MostAxes) + " axes");
    }
    const bool isVector = size.size() > 1 && file.Number("ITKCOMPS").value_or(0) != 0;
    this->SetPixelType(isVector ? IOPixelEnum::VECTOR : IOPixelEnum::SCALAR);
    this->SetNumberOfComponents(isVector ? std::min<long long>(size.back(), std::numeric_limits<int>::max()) : 1);
    this->SetComponentType(ComponentOf(file));
    if (isVector)
    {
      size.pop_back();
    }
    this->SetNumberOfDimensions(size.size());
    for (unsigned int axis = 0; axis < size.size(); ++axis)
    {
      this->SetDimensions(axis, size[axis]);
    }
    VisitGeometry(
      *this, [&](const std::string & keyword, double, double plain) { return file.Number(keyword).value_or(plain); });

    MetaDataDictionary & metadata = this->GetMetaDataDictionary();
    metadata.Clear();
    if (const std::optional<double> sigma = file.Number("HIGHPASS"))
    {
      EncapsulateMetaData(metadata, dicodile::HighPassKey, NumberToString<double>()(*sigma));
    }
    EncapsulateMetaData(metadata, "EXTNAME", file.Name());
    EncapsulateMetaData(metadata, CardsKey, DescriptiveCards(file, size));
    EncapsulateMetaData(metadata, dicodile::io::ChoicesKey, file.ListImages());
  });
}

void
FITSImageIO::Read(void * buffer)
{
  WithItkExceptions([&] {
    const File file(m_FileName, File::Mode::Read);
    file.SelectImage(m_HDU);
    const Encoding & encoding = EncodingOf(m_ComponentType);
    int              bits = 0;
    file.Call(fits_get_img_type, &bits);
    // Plain floats have their own NaN, and CFITSIO's check for it would also change infinite and tiny values.
    float  blankFloat = NAN;
    double blankDouble = NAN;
    void * blank = encoding.inMemory == TFLOAT ? static_cast<void *>(&blankFloat) : &blankDouble;
    if (encoding.bits > 0 || (bits < 0 && !file.IsTileCompressed()))
    {
      blank = nullptr;
    }

    Subset            subset(file, *this);
    std::vector<long> steps(subset.first.size(), 1);
    const auto        read = [&](void * values) {
      int anyBlank = 0;
      file.Call(fits_read_subset,
                encoding.inMemory,
                subset.first.data(),
                subset.last.data(),
                steps.data(),
                blank,
                values,
                &anyBlank);
    };
    if (m_NumberOfComponents == 1)
    {
      read(buffer);
      return;
    }
    const std::size_t width = this->GetComponentSize();
    std::vector<char> plane(m_IORegion.GetNumberOfPixels() * width);
    for (unsigned int component = 0; component < m_NumberOfComponents; ++component)
    {
      subset.SelectComponent(component);
      read(plane.data());
      CopyStrided(static_cast<char *>(buffer) + component * width,
                  m_NumberOfComponents,
                  plane.data(),
                  1,
                  plane.size() / width,
                  width);
    }
  });
}

void
FITSImageIO::Write(const void * buffer)
{
  WithItkExceptions([&] {
    const bool pastes = this->RequestedToStream() && std::filesystem::exists(m_FileName);
    File       file(m_FileName, pastes ? File::Mode::Update : File::Mode::Create);
    if (pastes)
    {
      file.SelectImage({});
    }
    else
    {
      CreateImage(file, *this);
    }

    // Always from a copy, for CFITSIO changes the values that it compresses; in bands, to keep that copy small.
    constexpr std::size_t BandValues = 1U << 18U;
    const Subset          whole(file, *this);
    std::size_t           axis = this->GetNumberOfDimensions() - 1;
    while (axis > 0 && whole.first[axis] == whole.last[axis])
    {
      --axis;
    }
    const std::size_t length = whole.last[axis] - whole.first[axis] + 1;
    const std::size_t face = m_IORegion.GetNumberOfPixels() / length;
    // A compressed tile is a whole row.
    const std::size_t step =
      axis == 0 && file.IsTileCompressed() ? length : std::max<std::size_t>(1, BandValues / face);
    const std::size_t width = this->GetComponentSize();
    std::vector<char> band(std::min(step, length) * face * width);
    Subset            subset = whole;
    for (unsigned int component = 0; component < m_NumberOfComponents; ++component)
    {
      if (m_NumberOfComponents > 1)
      {
        subset.SelectComponent(component);
      }
      for (std::size_t done = 0; done < length; done += step)
      {
        const std::size_t count = std::min(step, length - done);
        subset.first[axis] = whole.first[axis] + static_cast<long>(done);
        subset.last[axis] = subset.first[axis] + static_cast<long>(count) - 1;
        CopyStrided(band.data(),
                    1,
                    static_cast<const char *>(buffer) + (done * face * m_NumberOfComponents + component) * width,
                    m_NumberOfComponents,
                    count * face,
                    width);
        file.Call(fits_write_subset,
                  EncodingOf(m_ComponentType).inMemory,
                  subset.first.data(),
                  subset.last.data(),
                  band.data());
      }
    }
    file.Close();
  });
}

void
FITSImageIO::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "HDU: " << m_HDU << '\n';
}
} // namespace itk

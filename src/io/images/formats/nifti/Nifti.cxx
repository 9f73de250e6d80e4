// NIfTI-1, NIfTI-2 and Analyze. ITK's class turns NaN into 0, accepts a cut file, and refuses or drops a sheared sform.
#include "io/images/formats/nifti/NiftiHeader.h"

#include <nifti1.h>

#include <charconv>
#include <cmath>
#include <filesystem>

namespace dicodile::io
{
namespace
{
namespace fs = std::filesystem;

constexpr std::size_t      LongestHeader = 540;
constexpr std::string_view HighPassNote = "high-pass=";

struct Datatype
{
  int          code;
  char         kind;
  int          bytes;
  unsigned int channels = 1;
};

constexpr Datatype Datatypes[] = { { DT_UINT8, 'u', 1 },        { DT_INT8, 'i', 1 },         { DT_UINT16, 'u', 2 },
                                   { DT_INT16, 'i', 2 },        { DT_UINT32, 'u', 4 },       { DT_INT32, 'i', 4 },
                                   { DT_UINT64, 'u', 8 },       { DT_INT64, 'i', 8 },        { DT_FLOAT32, 'f', 4 },
                                   { DT_FLOAT64, 'f', 8 },      { DT_RGB24, 'u', 1, 3 },     { DT_RGBA32, 'u', 1, 4 },
                                   { DT_COMPLEX64, 'f', 4, 2 }, { DT_COMPLEX128, 'f', 8, 2 } };

template <typename TPredicate>
const Datatype &
FindDatatype(const TPredicate & fits)
{
  const Datatype * found = std::find_if(std::begin(Datatypes), std::end(Datatypes), fits);
  if (found == std::end(Datatypes))
  {
    throw std::runtime_error("its pixel type is not supported");
  }
  return *found;
}

bool
IsSingleFile(const std::string & path)
{
  return HasEnding(path, { ".nii", ".nii.gz" });
}

/** The .hdr or .img of a pair, in the case of the given name, and gzipped like it unless only the other is there. */
std::string
PartOfPair(const std::string & path, std::string extension, bool mustExist)
{
  const bool isGzipped = HasEnding(path, { ".gz" });
  fs::path   plain = isGzipped ? path.substr(0, path.size() - 3) : path;
  if (plain.extension() == ".HDR" || plain.extension() == ".IMG")
  {
    std::transform(extension.begin(), extension.end(), extension.begin(), ::toupper);
  }
  plain.replace_extension(extension);
  const std::string alike = plain.string() + (isGzipped ? ".gz" : "");
  const std::string other = plain.string() + (isGzipped ? "" : ".gz");
  return mustExist && !fs::exists(alike) && fs::exists(other) ? other : alike;
}

Header
HeaderOf(const std::string & path)
{
  return Header::Of(IsSingleFile(path) ? path : PartOfPair(path, ".hdr", true), LongestHeader);
}

/** Axes of one pixel are dropped as ITK drops them, which stored dictionaries rely on. */
ImageLayout
GridOf(const NiftiHeader & header)
{
  const bool isVector = header.intentCode == NIFTI_INTENT_VECTOR || header.intentCode == NIFTI_INTENT_SYMMATRIX;
  if (header.dim[0] < 1 || header.dim[0] > 7 ||
      *std::min_element(header.dim.begin(), header.dim.begin() + header.dim[0] + 1) < 0)
  {
    throw std::runtime_error("its header gives an impossible size");
  }
  const bool   hasComponents = isVector && header.dim[0] == 5;
  std::int64_t axes = hasComponents ? 4 : header.dim[0];
  while (axes > (hasComponents ? 1 : 3) && header.dim.at(axes) == 1)
  {
    --axes;
  }
  ImageLayout layout{ {},
                      static_cast<unsigned int>(hasComponents ? std::min<std::int64_t>(header.dim[5], INT_MAX) : 1) };
  for (int axis = 1; axis <= axes; ++axis)
  {
    const double spacing = std::isnormal(header.pixdim.at(axis)) ? std::abs(header.pixdim.at(axis)) : 1;
    layout.AddAxis(header.dim.at(axis), spacing * (axis == 4 ? header.Seconds() : 1));
  }
  layout.Place(header.GetPlacement());
  return layout;
}

/** The header of the file that the image came from, if that still describes its grid. */
NiftiHeader
PlacedHeader(const ImageLayout & layout)
{
  NiftiHeader header;
  if (!layout.source.bytes.empty())
  {
    const NiftiHeader source = NiftiHeader::Parse({ layout.source.bytes });
    if (source.version > 0 && GridOf(source).IsPlacedLike(layout))
    {
      return source;
    }
    header.descrip = source.descrip;
  }
  header.SetPlacement(layout.GetPlacement());
  return header;
}

class NiftiFormat : public RawFormat
{
public:
  using Self = NiftiFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(NiftiFormat);

  bool
  CanReadFile(const char * name) override
  {
    Header header = CanWriteFile(name) ? HeaderOf(name) : Header();
    return IsSingleFile(name) || NiftiHeader::VersionOf(header);
  }

  bool
  CanWriteFile(const char * name) override
  {
    return HasEnding(name, { ".nii", ".nii.gz", ".hdr", ".hdr.gz", ".img", ".img.gz" });
  }

private:
  ImageLayout
  Locate(RawArray & array) override
  {
    const Header      bytes = HeaderOf(m_FileName);
    const NiftiHeader header = NiftiHeader::Parse(bytes);
    const Datatype &  type = FindDatatype([&](const Datatype & any) { return any.code == header.datatype; });
    ImageLayout       layout = GridOf(header);
    if (header.intentCode >= 3000 && header.intentCode < 3100)
    {
      throw std::runtime_error("it is CIFTI, whose values lie on no grid");
    }
    if ((layout.channels > 1 && type.channels > 1) || !(header.voxOffset >= 0 && header.voxOffset < 1e18))
    {
      throw std::runtime_error("its header contradicts itself");
    }
    // The header, and four bytes that say whether extensions follow.
    const double headerBytes = header.version == 2 ? 544 : 352;
    const double leastStart = IsSingleFile(m_FileName) ? headerBytes : 0;
    array = { IsSingleFile(m_FileName) ? m_FileName : PartOfPair(m_FileName, ".img", true),
              static_cast<std::uint64_t>(header.voxOffset < leastStart - 4 ? leastStart : header.voxOffset),
              { type.kind, type.bytes, header.bigEndian },
              type.channels > 1 ? RawArray::Order::Interleaved : RawArray::Order::Planar };
    if (std::isnormal(header.sclSlope) && type.channels < 3)
    {
      array.encoding.slope = header.sclSlope;
      array.encoding.intercept = std::isfinite(header.sclInter) ? header.sclInter : 0;
    }
    layout.channels *= type.channels;
    layout.hasAlpha = type.channels == 4;
    layout.source.bytes = bytes.bytes;
    if (const std::string_view note(header.auxFile.data(), header.auxFile.size()); note.rfind(HighPassNote, 0) == 0)
    {
      std::from_chars(&note[HighPassNote.size()], note.data() + note.size(), layout.highPass.emplace(NAN));
    }
    if (const std::optional<std::string> disagreement = header.Disagreement())
    {
      m_Notes.push_back(*disagreement);
    }
    if (header.version == 0 && fs::exists(PartOfPair(m_FileName, ".mat", true)))
    {
      m_Notes.emplace_back("SPM's .mat beside it is not read; convert the image to NIfTI to keep that geometry");
    }
    return layout;
  }

  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    const Encoding encoding = Encoding::Of(layout.component);
    const bool     isColour = layout.component == Component::UCHAR && (layout.channels == 3 || layout.hasAlpha);
    const bool     isVector = layout.channels > 1 && !isColour;
    if (layout.axes.size() > (isVector ? 4 : 7))
    {
      throw std::runtime_error("NIfTI cannot hold so many axes");
    }
    const Datatype & type = FindDatatype([&](const Datatype & any) {
      return any.kind == encoding.kind && any.bytes == encoding.bytes &&
             any.channels == (isColour ? layout.channels : 1);
    });
    NiftiHeader      header = PlacedHeader(layout);
    for (std::size_t axis = 0; axis < 7; ++axis)
    {
      header.dim.at(axis + 1) = static_cast<std::int64_t>(isVector && axis == 4 ? layout.channels : layout.Size(axis));
      if (axis >= 3 && axis < layout.axes.size())
      {
        header.pixdim.at(axis + 1) = layout.axes[axis].spacing / (axis == 3 ? header.Seconds() : 1);
      }
    }
    header.dim[0] = isVector ? 5 : static_cast<std::int64_t>(layout.axes.size());
    if (*std::max_element(header.dim.begin(), header.dim.end()) > INT16_MAX)
    {
      header.version = 2;
    }
    header.datatype = type.code;
    header.bitpix = 8 * type.bytes * static_cast<int>(type.channels);
    header.intentCode = isVector ? NIFTI_INTENT_VECTOR : 0;
    header.sclSlope = 1;
    header.sclInter = 0;
    header.auxFile = {};
    if (layout.highPass)
    {
      char * const number = std::copy(HighPassNote.begin(), HighPassNote.end(), header.auxFile.data());
      if (std::to_chars(number, &header.auxFile.back(), *layout.highPass).ec != std::errc())
      {
        header.auxFile = {};
      }
    }

    std::string_view values(static_cast<const char *>(buffer), layout.CountValues() * encoding.bytes);
    std::string      planes;
    if (isVector)
    {
      planes.resize(values.size());
      const std::size_t pixels = layout.CountValues() / layout.channels;
      for (std::size_t channel = 0; channel < layout.channels; ++channel)
      {
        encoding.Decode(
          &values[channel * encoding.bytes], layout.channels, pixels, &planes[channel * pixels * encoding.bytes], 1);
      }
      values = planes;
    }
    if (IsSingleFile(m_FileName))
    {
      WriteFile(m_FileName, { header.Bytes(true), values });
      return;
    }
    WriteFile(PartOfPair(m_FileName, ".hdr", false), { header.Bytes(false) });
    WriteFile(PartOfPair(m_FileName, ".img", false), { values });
  }
};
} // namespace

void
RegisterNifti()
{
  Register<NiftiFormat>();
}
} // namespace dicodile::io

#include "io/images/ImageReader.h"

#include "dicodile/Options.h"
#include "io/images/CapturedOutput.h"
#include "io/Cause.h"
#include "io/images/CopyBox.h"
#include "io/images/Formats.h"
#include "io/images/Nifti.h"
#include "io/images/SurviveAbort.h"
#include "io/images/Truncation.h"
#include "itkFITSImageIO.h"

#include "itkMetaDataObject.h"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <limits>
#include <stdexcept>
#include <system_error>

#include <unistd.h>

namespace dicodile::io
{
namespace
{
double
NumberIn(const std::string & text, double otherwise)
{
  const char * start = text.data() + (text.rfind('+', 0) == 0 ? 1 : 0);
  std::from_chars(start, text.data() + text.size(), otherwise);
  return otherwise;
}

ImageLayout
LayoutOf(const itk::ImageIOBase & format)
{
  ImageLayout layout{ {}, format.GetNumberOfComponents(), format.GetComponentType() };
  double      values = layout.channels;
  for (unsigned int index = 0; index < format.GetNumberOfDimensions(); ++index)
  {
    Axis axis{
      format.GetDimensions(index), format.GetSpacing(index), format.GetOrigin(index), format.GetDirection(index)
    };
    if (axis.spacing < 0)
    {
      axis.spacing = -axis.spacing;
      std::transform(axis.direction.begin(), axis.direction.end(), axis.direction.begin(), std::negate<>());
    }
    values *= static_cast<double>(axis.size);
    layout.axes.push_back(axis);
  }
  if (values == 0 || layout.axes.empty())
  {
    throw std::runtime_error("it is empty");
  }
  if (values > static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max()) / sizeof(double))
  {
    throw std::runtime_error("its header gives an impossible size");
  }
  return layout;
}

} // namespace

ImageReader::ImageReader(std::string path, const std::string & hdu)
  : m_Path(std::move(path))
{
  try
  {
    if (access(m_Path.c_str(), R_OK) != 0)
    {
      throw std::system_error(errno, std::generic_category());
    }
    if (std::filesystem::is_directory(m_Path))
    {
      throw std::runtime_error("it is a directory");
    }
    const CapturedOutput captured;
    SurviveAbort([&] { m_Format = FindFormat(m_Path, itk::IOFileModeEnum::ReadMode); });
    if (!m_Format)
    {
      throw std::runtime_error("it is not an image in a format that ITK reads");
    }
    if (Is(*m_Format, "FITSImageIO"))
    {
      // A dynamic cast would need the class's library, which is loaded only on demand.
      static_cast<itk::FITSImageIO &>(*m_Format).SetHDU(hdu);
    }
    else if (!hdu.empty())
    {
      throw std::runtime_error("it is not FITS, so it has no HDU to choose");
    }
    m_Format->SetFileName(m_Path);
    SurviveAbort([&] { m_Format->ReadImageInformation(); });
    m_Layout = LayoutOf(*m_Format);
    itk::ExposeMetaData(m_Format->GetMetaDataDictionary(), itk::FITSImageIO::CardsKey, m_Layout.fitsCards);
    m_Layout.highPass = FindHighPass();
  }
  catch (const std::exception & error)
  {
    throw std::runtime_error("cannot read " + m_Path + ": " + Cause(error));
  }
}

bool
ImageReader::IsDicom() const
{
  return Is(*m_Format, "GDCMImageIO");
}

bool
ImageReader::HasAlpha() const
{
  const itk::IOPixelEnum type = m_Format->GetPixelType();
  return type == itk::IOPixelEnum::RGBA || (type == itk::IOPixelEnum::RGB && m_Layout.channels == 4) ||
         (Is(*m_Format, "PNGImageIO") && m_Layout.channels == 2);
}

std::string
ImageReader::Text(const std::string & key) const
{
  const std::string blanks(" \r\0", 3);
  std::string       text;
  itk::ExposeMetaData(m_Format->GetMetaDataDictionary(), key, text);
  text.erase(text.find_last_not_of(blanks) + 1);
  return text.erase(0, text.find_first_not_of(blanks));
}

std::optional<double>
ImageReader::FindHighPass() const
{
  const std::string note = Text(NiftiNoteKey);
  const std::string text = note.rfind(NiftiHighPass, 0) == 0 ? note.substr(NiftiHighPass.size()) : Text(HighPassKey);
  return text.empty() ? std::nullopt : std::optional(NumberIn(text, NAN));
}

bool
ImageReader::ReadsRegions() const
{
  if (Is(*m_Format, "NiftiImageIO"))
  {
    return std::filesystem::path(m_Path).extension() != ".gz";
  }
  // Other formats claim to stream too, and then decode everything.
  return m_Format->CanStreamRead() &&
         (Is(*m_Format, "MetaImageIO") || Is(*m_Format, "VTKImageIO") || Is(*m_Format, "FITSImageIO"));
}

template <typename TValue>
void
ImageReader::Read(TValue * values) const
{
  ReadRegion(WholeRegion(*m_Format), values);
}

template <typename TValue>
void
ImageReader::Read(const Box & box, TValue * values) const
{
  const Box extent = m_Layout.Extent();
  if (box.Encloses(extent) || ReadsRegions())
  {
    itk::ImageIORegion region = WholeRegion(*m_Format);
    for (unsigned int axis = 0; axis < std::min<unsigned int>(MaximumAxes, region.GetImageDimension()); ++axis)
    {
      region.SetIndex(axis, box.lower[axis]);
      region.SetSize(axis, box.Size()[axis]);
    }
    ReadRegion(region, values);
    return;
  }
  std::vector<TValue> whole(m_Layout.CountValues());
  Read(whole.data());
  for (std::size_t first = 0; first < whole.size(); first += extent.Count() * m_Layout.channels)
  {
    CopyBox(box, m_Layout.channels, extent, &whole[first], values);
    values += box.Count() * m_Layout.channels;
  }
}

template <typename TValue>
void
ImageReader::ReadRegion(const itk::ImageIORegion & region, TValue * values) const
{
  try
  {
#ifdef DICODILE_HAS_NIFTI
    if (Is(*m_Format, "NiftiImageIO"))
    {
      const CapturedOutput captured;
      ReadNifti(m_Path, m_Layout, region, values);
      return;
    }
#endif
    WithType(m_Layout.component, [&](auto zero) {
      if constexpr (std::is_same_v<decltype(zero), TValue>)
      {
        ReadFully(*m_Format, region, values);
      }
      else
      {
        std::vector<decltype(zero)> stored(region.GetNumberOfPixels() * m_Layout.channels);
        ReadFully(*m_Format, region, stored.data());
        std::copy(stored.begin(), stored.end(), values);
      }
    });
    UndoInversion(values, region.GetNumberOfPixels());
  }
  catch (const std::exception & error)
  {
    throw std::runtime_error("cannot read " + m_Path + ": " + Cause(error));
  }
}

/** ITK inverts a DICOM image that is meant to be shown inverted. Coding wants the measured values. */
template <typename TValue>
void
ImageReader::UndoInversion(TValue * values, std::size_t count) const
{
  if (!IsDicom() || Text("0028|0004") != "MONOCHROME1")
  {
    return;
  }
  const bool   isSigned = NumberIn(Text("0028|0103"), 0) != 0;
  const double bits = NumberIn(Text("0028|0100"), 16) == 8 ? 8 : NumberIn(Text("0028|0101"), 16);
  const double mirror =
    (isSigned ? -1 : std::exp2(bits) - 1) * NumberIn(Text("0028|1053"), 1) + 2 * NumberIn(Text("0028|1052"), 0);
  std::transform(values, values + count, values, [&](double value) { return static_cast<TValue>(mirror - value); });
}

template void
ImageReader::Read(float *) const;
template void
ImageReader::Read(double *) const;
template void
ImageReader::Read(const Box &, float *) const;
template void
ImageReader::Read(const Box &, double *) const;
} // namespace dicodile::io

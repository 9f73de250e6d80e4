#include "io/images/ImageWriter.h"

#include "io/images/CapturedOutput.h"
#include "io/images/Formats.h"
#include "io/images/ImageReader.h"
#include "itksys/SystemTools.hxx"

#include <cerrno>
#include <cmath>
#include <filesystem>
#include <limits>

namespace dicodile::io
{
namespace
{
/** The MetaImage writer ignores a full disk; only errno tells. */
void
WriteWhole(itk::ImageIOBase & format, const void * buffer)
{
  errno = 0;
  format.Write(buffer);
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
  {
    throw std::system_error(errno, std::generic_category());
  }
}

void
Prepare(itk::ImageIOBase & format, const std::string & path, ImageLayout layout)
{
  // Pictures hold a fourth channel only as opacity.
  layout.hasAlpha =
    layout.channels == 4 && (layout.component == Component::UCHAR || layout.component == Component::USHORT);
  format.SetFileName(path);
  Describe(format, layout);
  format.SetIORegion(WholeRegion(layout));
}

template <typename TStored>
TStored
Nearest(double value)
{
  if constexpr (std::is_integral_v<TStored>)
  {
    using Limits = std::numeric_limits<TStored>;
    if (value >= static_cast<double>(Limits::max()))
    {
      return Limits::max();
    }
    return value > static_cast<double>(Limits::min()) ? static_cast<TStored>(std::round(value)) : Limits::min();
  }
  return static_cast<TStored>(value);
}
} // namespace

template <typename TValue>
void
WriteImage(const std::string & path, const ImageLayout & layout, const TValue * values)
{
  const CapturedOutput captured;
  const auto           format = FindFormat(path, itk::IOFileModeEnum::WriteMode);
  if (!format)
  {
    throw std::runtime_error("ITK writes no format with this extension");
  }
  Prepare(*format, path, layout);
  WithType(layout.component, [&](auto zero) {
    if constexpr (std::is_same_v<decltype(zero), TValue>)
    {
      WriteWhole(*format, values);
    }
    else
    {
      std::vector<decltype(zero)> stored(layout.CountValues());
      std::transform(values, values + stored.size(), stored.begin(), Nearest<decltype(zero)>);
      WriteWhole(*format, stored.data());
    }
  });
}

bool
IsRawFits(const std::string & path)
{
  const std::string ending = itksys::SystemTools::LowerCase(std::filesystem::path(path).extension());
  return ending == ".fits" || ending == ".fit" || ending == ".fts";
}

bool
CanBeRaw(const std::string & path)
{
  const std::filesystem::path ending = std::filesystem::path(path).extension();
  return ending == ".mha" || ending == ".mhd" || IsRawFits(path);
}

RawPixels
CreateRawImage(const std::string & path, const ImageLayout & layout)
{
  const CapturedOutput captured;
  const auto           format = FindFormat(path, itk::IOFileModeEnum::WriteMode);
  Prepare(*format, path, layout);
  // Writing one pixel into a new file makes ITK lay out all of it.
  itk::ImageIORegion first(layout.axes.size());
  first.SetSize(itk::ImageIORegion::SizeType(layout.axes.size(), 1));
  format->SetIORegion(first);
  format->SetUseStreamedWriting(true);
  WriteWhole(*format, std::vector<double>(layout.channels).data());

  // The pixels end the file, but for FITS's padding to whole blocks.
  std::filesystem::path raw = path;
  if (raw.extension() == ".mhd")
  {
    raw.replace_extension(".raw");
  }
  const std::uint64_t block = IsRawFits(path) ? 2880 : 1;
  const std::uint64_t bytes = (layout.CountValues() * format->GetComponentSize() + block - 1) / block * block;
  if (std::filesystem::file_size(raw) < bytes)
  {
    throw std::runtime_error("there is no room for it");
  }
  return { raw, std::filesystem::file_size(raw) - bytes };
}

Rehearsal
Rehearse(const std::string & path, ImageLayout layout)
{
  layout.source = {};
  // The longest axis stays long enough to overflow a 16-bit header field if the real image would.
  const Axis & longest = *std::max_element(
    layout.axes.begin(), layout.axes.end(), [](const Axis & a, const Axis & b) { return a.size < b.size; });
  for (Axis & axis : layout.axes)
  {
    axis.size = std::min<std::size_t>(axis.size, &axis == &longest ? (1 << 16) + 1 : 2);
  }
  std::vector<double> written(layout.CountValues());
  for (std::size_t at = 0; at < written.size(); ++at)
  {
    // Thirds of both signs survive neither integers nor fewer digits. The period is prime, to show axes that are
    // swapped.
    const double third = static_cast<double>(at % 251) / 3 - 20;
    written[at] = layout.component == Component::DOUBLE ? third : static_cast<float>(third);
  }

  Rehearsal rehearsal;
  try
  {
    WriteImage(path, layout, written.data());
    const ImageReader   reader(path);
    const ImageLayout & found = reader.Layout();
    rehearsal.keptNumberOfAxes = found.axes.size() == layout.axes.size();
    rehearsal.keptHighPass = found.highPass == layout.highPass;
    rehearsal.keptShape = found.channels == layout.channels && found.CountValues() == written.size();
    for (std::size_t axis = 0; axis < layout.axes.size(); ++axis)
    {
      rehearsal.keptShape = rehearsal.keptShape && found.Size(axis) == layout.Size(axis);
    }
    std::vector<double> read(found.CountValues());
    reader.Read(read.data());
    rehearsal.keptValues = rehearsal.keptShape && read == written;
  }
  catch (const std::exception &)
  {
    return {};
  }
  return rehearsal;
}

template void
WriteImage(const std::string &, const ImageLayout &, const float *);
template void
WriteImage(const std::string &, const ImageLayout &, const double *);
} // namespace dicodile::io

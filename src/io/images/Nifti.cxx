#include "io/images/Nifti.h"

#include <nifti1_io.h>

#include <map>
#include <memory>

namespace dicodile::io
{
namespace
{
Component
StoredComponent(int datatype)
{
  static const std::map<int, Component> components{
    { DT_UINT8, Component::UCHAR },    { DT_RGB24, Component::UCHAR },       { DT_RGBA32, Component::UCHAR },
    { DT_INT8, Component::CHAR },      { DT_UINT16, Component::USHORT },     { DT_INT16, Component::SHORT },
    { DT_UINT32, Component::UINT },    { DT_INT32, Component::INT },         { DT_UINT64, Component::ULONGLONG },
    { DT_INT64, Component::LONGLONG }, { DT_FLOAT32, Component::FLOAT },     { DT_COMPLEX64, Component::FLOAT },
    { DT_FLOAT64, Component::DOUBLE }, { DT_COMPLEX128, Component::DOUBLE },
  };
  const auto found = components.find(datatype);
  return found == components.end() ? Component::UNKNOWNCOMPONENTTYPE : found->second;
}

/** Where a row of the region starts among the image's pixels. */
std::size_t
StartOfRow(const ImageLayout & layout, const itk::ImageIORegion & region, std::size_t row)
{
  std::size_t start = region.GetIndex(0);
  std::size_t stride = 1;
  for (unsigned int axis = 1; axis < region.GetImageDimension(); row /= region.GetSize(axis++))
  {
    stride *= layout.Size(axis - 1);
    start += (region.GetIndex(axis) + row % region.GetSize(axis)) * stride;
  }
  return start;
}
} // namespace

template <typename TValue>
void
ReadNifti(const std::string & path, const ImageLayout & layout, const itk::ImageIORegion & region, TValue * values)
{
  const std::unique_ptr<nifti_image, void (*)(nifti_image *)> header(nifti_image_read(path.c_str(), 0),
                                                                     nifti_image_free);
  const std::unique_ptr<znzptr, void (*)(znzFile)>            file(
    header ? znzopen(header->iname, "rb", nifti_is_gzfile(header->iname)) : nullptr,
    [](znzFile open) { znzclose(open); });
  if (!file)
  {
    throw std::runtime_error("its pixels' file does not open");
  }
  const bool   scales = header->nifti_type != NIFTI_FTYPE_ANALYZE && header->scl_slope != 0;
  const double slope = scales ? header->scl_slope : 1;
  const double intercept = scales ? header->scl_inter : 0;

  WithType(StoredComponent(header->datatype), [&](auto zero) {
    // A colour's components lie side by side. A vector's lie one whole image after another.
    const std::size_t           adjacent = header->nbyper / sizeof(zero);
    const std::size_t           pixels = layout.CountValues() / layout.channels;
    const std::size_t           width = region.GetSize(0);
    std::vector<decltype(zero)> stored(width * adjacent);
    const std::size_t           bytes = stored.size() * sizeof(zero);
    long                        position = -1;
    for (std::size_t plane = 0; plane < layout.channels / adjacent; ++plane)
    {
      for (std::size_t row = 0; row < region.GetNumberOfPixels() / width; ++row)
      {
        const long start =
          header->iname_offset + static_cast<long>((plane * pixels + StartOfRow(layout, region, row)) * header->nbyper);
        if ((start != position && znzseek(file.get(), start, SEEK_SET) < 0) ||
            znzread(stored.data(), 1, bytes, file.get()) != bytes)
        {
          throw std::runtime_error("it ends before its last pixel");
        }
        position = start + static_cast<long>(bytes);
        if (header->byteorder != nifti_short_order() && sizeof(zero) > 1)
        {
          nifti_swap_Nbytes(stored.size(), sizeof(zero), stored.data());
        }
        TValue * pixel = values + row * width * layout.channels + plane * adjacent;
        for (auto from = stored.begin(); from != stored.end(); from += adjacent, pixel += layout.channels)
        {
          std::transform(
            from, from + adjacent, pixel, [&](double value) { return static_cast<TValue>(slope * value + intercept); });
        }
      }
    }
  });
}

template void
ReadNifti(const std::string &, const ImageLayout &, const itk::ImageIORegion &, float *);
template void
ReadNifti(const std::string &, const ImageLayout &, const itk::ImageIORegion &, double *);
} // namespace dicodile::io

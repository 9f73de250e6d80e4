#ifndef dicodile_io_ImageLayout_h
#define dicodile_io_ImageLayout_h

#include "dicodile/Placement.h"
#include "itkImageIOBase.h"

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

/** Image files whose number of axes is known only at run time, which ITK's reader and writer would each need a template
 * instance for. Buffers have x fastest and channels interleaved. */
namespace dicodile::io
{
using Component = itk::IOComponentEnum;

struct Axis
{
  std::size_t size = 1;
  double      spacing = 1;
  double      origin = 0;
  /** A unit vector in physical space; entries that are left out are 0. */
  std::vector<double> direction;
};

struct ImageLayout
{
  std::vector<Axis> axes;
  unsigned int      channels = 1;
  Component         component = Component::FLOAT;
  /** What a FITS header says of this grid. */
  std::vector<std::string> fitsCards{};
  /** Of a dictionary: the sigma that it was learned with. */
  std::optional<double> highPass{};

  /** 1 on the axes that the image lacks. */
  [[nodiscard]] std::size_t
  Size(std::size_t axis) const
  {
    return axis < axes.size() ? axes[axis].size : 1;
  }

  [[nodiscard]] std::size_t
  CountValues() const;

  /** Leaves out trailing axes of one pixel, such as the third of a DICOM slice. */
  [[nodiscard]] std::size_t
  CountLongAxes() const;

  /** The same grid with other pixels. */
  [[nodiscard]] ImageLayout
  With(unsigned int otherChannels, Component otherComponent) const
  {
    return { axes, otherChannels, otherComponent, fitsCards };
  }

  /** Of the first three axes and coordinates. */
  [[nodiscard]] Placement
  GetPlacement() const;

  /** Of the first three axes. */
  [[nodiscard]] Box
  Extent() const;

  /** Appends an axis at right angles to the others. */
  void
  AddAxis(std::size_t size, double spacing);
};

/** Calls `visit` with a zero of the component's type. */
template <typename TVisitor>
void
WithType(Component component, const TVisitor & visit)
{
  const auto visitIfSame = [&](auto... zeros) {
    return ((itk::ImageIOBase::MapPixelType<decltype(zeros)>::CType == component && (visit(zeros), true)) || ...);
  };
  using std::int8_t, std::int16_t, std::uint8_t, std::uint16_t;
  if (!visitIfSame(uint8_t{}, int8_t{}, uint16_t{}, int16_t{}, 0U, 0, 0UL, 0L, 0ULL, 0LL, 0.0F, 0.0))
  {
    throw std::runtime_error("its pixel type is not supported");
  }
}

itk::ImageIORegion
WholeRegion(const itk::ImageIOBase & format);
} // namespace dicodile::io

#endif

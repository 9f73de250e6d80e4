#include "io/images/ImageLayout.h"

#include <limits>

namespace dicodile::io
{
std::size_t
ImageLayout::CountValues() const
{
  std::size_t count = channels;
  for (const Axis & axis : axes)
  {
    count *= axis.size;
  }
  return count;
}

Box
ImageLayout::Extent() const
{
  Box extent;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (Size(axis) > static_cast<std::size_t>(std::numeric_limits<int>::max()))
    {
      throw std::runtime_error("an image has more than 2^31 pixels along one axis");
    }
    extent.upper[axis] = static_cast<int>(Size(axis));
  }
  return extent;
}

void
ImageLayout::AddAxis(std::size_t size, double spacing)
{
  std::vector<double> direction(axes.size() + 1);
  direction.back() = 1;
  axes.push_back({ size, spacing, 0, direction });
}

std::size_t
ImageLayout::CountLongAxes() const
{
  std::size_t count = axes.size();
  while (count > 1 && Size(count - 1) == 1)
  {
    --count;
  }
  return count;
}

Placement
ImageLayout::GetPlacement() const
{
  Placement placement;
  for (std::size_t axis = 0; axis < std::min<std::size_t>(axes.size(), MaximumAxes); ++axis)
  {
    const Axis & along = axes[axis];
    placement.origin[axis] = along.origin;
    for (std::size_t coordinate = 0; coordinate < MaximumAxes; ++coordinate)
    {
      placement.steps[axis][coordinate] =
        coordinate < along.direction.size() ? along.direction[coordinate] * along.spacing : 0;
    }
  }
  return placement;
}

itk::ImageIORegion
WholeRegion(const itk::ImageIOBase & format)
{
  itk::ImageIORegion region(format.GetNumberOfDimensions());
  for (unsigned int axis = 0; axis < format.GetNumberOfDimensions(); ++axis)
  {
    region.SetSize(axis, format.GetDimensions(axis));
  }
  return region;
}

} // namespace dicodile::io

#include "io/images/ImageLayout.h"

#include "dicodile/Options.h"
#include "itkFITSImageIO.h"
#include "itkMetaDataObject.h"
#include "itkNumberToString.h"

#include <limits>
#include <numeric>

namespace dicodile::io
{
namespace
{
std::string
SourceKeyOf(const itk::ImageIOBase & format)
{
  return std::string("DiCoDiLe_HeaderOf") + format.GetNameOfClass();
}
} // namespace

void
ImageLayout::CheckSize() const
{
  const double values = std::accumulate(axes.begin(), axes.end(), 1.0 * channels, [](double count, const Axis & axis) {
    return count * static_cast<double>(axis.size);
  });
  if (values == 0 || axes.empty())
  {
    throw std::runtime_error("it is empty");
  }
  if (values > static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max()) / sizeof(double))
  {
    throw std::runtime_error("its header gives an impossible size");
  }
}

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

void
ImageLayout::Place(const Placement & placement)
{
  const std::size_t count = std::min<std::size_t>(axes.size(), MaximumAxes);
  for (std::size_t axis = 0; axis < count; ++axis)
  {
    const Placement::Point & step = placement.steps[axis];
    const double             length = std::hypot(step[0], step[1], step[2]);
    // An image of fewer axes has fewer coordinates.
    const double seen = std::sqrt(std::inner_product(step.begin(), step.begin() + count, step.begin(), 0.0));
    if (!std::isfinite(step[0] + step[1] + step[2] + placement.origin[axis]))
    {
      throw std::runtime_error("its geometry is not finite");
    }
    axes[axis].origin = placement.origin[axis];
    if (length > 0)
    {
      axes[axis].spacing = length;
    }
    axes[axis].direction.resize(count);
    for (std::size_t coordinate = 0; coordinate < count && seen > 0; ++coordinate)
    {
      axes[axis].direction[coordinate] = step[coordinate] / seen + 0.0;
    }
  }
}

bool
ImageLayout::IsPlacedLike(const ImageLayout & other) const
{
  const auto count = static_cast<int>(std::min({ axes.size(), other.axes.size(), std::size_t{ MaximumAxes } }));
  const auto isSame = [&](const Placement::Point & a, const Placement::Point & b) {
    return std::equal(a.begin(), a.begin() + count, b.begin(), [](double x, double y) {
      return std::abs(x - y) <= 1e-9 * (1 + std::abs(x));
    });
  };
  const Placement own = GetPlacement();
  const Placement others = other.GetPlacement();
  return isSame(own.origin, others.origin) &&
         std::equal(own.steps.begin(), own.steps.begin() + count, others.steps.begin(), isSame);
}

Placement
BetweenRasAndLps(Placement placement)
{
  for (int coordinate = 0; coordinate < 2; ++coordinate)
  {
    placement.origin[coordinate] = 0 - placement.origin[coordinate];
    for (Placement::Point & step : placement.steps)
    {
      step[coordinate] = 0 - step[coordinate];
    }
  }
  return placement;
}

ImageLayout
LayoutOf(const itk::ImageIOBase & format)
{
  ImageLayout layout{ {}, format.GetNumberOfComponents(), format.GetComponentType() };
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
    layout.axes.push_back(axis);
  }
  layout.CheckSize();
  const itk::IOPixelEnum type = format.GetPixelType();
  layout.hasAlpha = (layout.channels == 4 && (type == itk::IOPixelEnum::RGBA || type == itk::IOPixelEnum::RGB)) ||
                    (layout.channels == 2 && format.GetNameOfClass() == std::string("PNGImageIO"));
  const itk::MetaDataDictionary & metadata = format.GetMetaDataDictionary();
  itk::ExposeMetaData(metadata, itk::FITSImageIO::CardsKey, layout.fitsCards);
  layout.source.format = format.GetNameOfClass();
  itk::ExposeMetaData(metadata, SourceKeyOf(format), layout.source.bytes);
  if (std::string sigma; itk::ExposeMetaData(metadata, HighPassKey, sigma) && !sigma.empty())
  {
    layout.highPass = ParseHighPass(sigma.erase(0, sigma.find_first_not_of(" +")));
  }
  return layout;
}

void
Describe(itk::ImageIOBase & format, const ImageLayout & layout)
{
  format.SetNumberOfDimensions(layout.axes.size());
  for (unsigned int index = 0; index < layout.axes.size(); ++index)
  {
    Axis axis = layout.axes[index];
    axis.direction.resize(layout.axes.size());
    format.SetDimensions(index, axis.size);
    format.SetSpacing(index, axis.spacing);
    format.SetOrigin(index, axis.origin);
    format.SetDirection(index, axis.direction);
  }
  const bool isColour = layout.component == Component::UCHAR || layout.component == Component::USHORT;
  if (layout.channels == 1)
  {
    format.SetPixelType(itk::IOPixelEnum::SCALAR);
  }
  else if (layout.hasAlpha)
  {
    format.SetPixelType(itk::IOPixelEnum::RGBA);
  }
  else
  {
    format.SetPixelType(isColour && layout.channels == 3 ? itk::IOPixelEnum::RGB : itk::IOPixelEnum::VECTOR);
  }
  format.SetComponentType(layout.component);
  format.SetNumberOfComponents(layout.channels);

  // Some formats would write any entry into their header.
  const std::string         name = format.GetNameOfClass();
  itk::MetaDataDictionary & metadata = format.GetMetaDataDictionary();
  if (name == "FITSImageIO")
  {
    itk::EncapsulateMetaData(metadata, itk::FITSImageIO::CardsKey, layout.fitsCards);
  }
  if (name == layout.source.format && !layout.source.bytes.empty())
  {
    itk::EncapsulateMetaData(metadata, SourceKeyOf(format), layout.source.bytes);
  }
  if (layout.highPass)
  {
    itk::EncapsulateMetaData(metadata, HighPassKey, itk::NumberToString<double>()(*layout.highPass));
  }
}

itk::ImageIORegion
WholeRegion(const ImageLayout & layout)
{
  itk::ImageIORegion region(layout.axes.size());
  for (unsigned int axis = 0; axis < layout.axes.size(); ++axis)
  {
    region.SetSize(axis, layout.Size(axis));
  }
  return region;
}

Box
FaceOf(const itk::ImageIORegion & region)
{
  const Index lower{ static_cast<int>(region.GetIndex(0)), static_cast<int>(region.GetIndex(1)), 0 };
  return { lower, Add(lower, { static_cast<int>(region.GetSize(0)), static_cast<int>(region.GetSize(1)), 1 }) };
}
} // namespace dicodile::io

#ifndef itkDiCoDiLeAdaptors_h
#define itkDiCoDiLeAdaptors_h

#include "dicodile/Coding.h"
#include "dicodile/Placement.h"
#include "dicodile/PreparedImage.h"
#include "itkDiCoDiLeExceptions.h"
#include "itkImage.h"
#include "itkVectorImage.h"

#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <type_traits>

/** Conversions between ITK's images and the core's buffers, for the filters' own use. */
namespace itk::DiCoDiLeDetail
{
template <typename TImage>
using Component = typename NumericTraits<typename TImage::PixelType>::ValueType;

/** Results need the range of double only if the image has it. */
template <typename TImage>
using Real =
  std::conditional_t<std::is_floating_point_v<Component<TImage>> && !std::is_same_v<Component<TImage>, float>,
                     double,
                     float>;

/** A scalar image if TImage is one, else a vector image. */
template <typename TImage, typename TValue, unsigned int VDimension>
using ImageLike = std::conditional_t<std::is_arithmetic_v<typename TImage::PixelType>,
                                     Image<TValue, VDimension>,
                                     VectorImage<TValue, VDimension>>;

template <typename TImage>
using DictionaryFor = ImageLike<TImage, float, TImage::ImageDimension + 1>;

template <typename TImage>
using CodesFor = VectorImage<Real<TImage>, TImage::ImageDimension>;

template <typename TImage>
const Component<TImage> *
Components(const TImage & image)
{
  return reinterpret_cast<const Component<TImage> *>(image.GetBufferPointer());
}

template <typename TImage>
Component<TImage> *
Components(TImage & image)
{
  return reinterpret_cast<Component<TImage> *>(image.GetBufferPointer());
}

template <typename TImage>
std::size_t
CountComponents(const TImage & image)
{
  return image.GetBufferedRegion().GetNumberOfPixels() * image.GetNumberOfComponentsPerPixel();
}

/** Unlike GetNumberOfPixels, does not wrap around on an absurd header. */
template <unsigned int VDimension>
double
CountPixels(const ImageRegion<VDimension> & region)
{
  return std::accumulate(region.GetSize().begin(), region.GetSize().end(), 1.0, std::multiplies<double>());
}

/** Leaves the pixels uninitialised. */
template <typename TImage>
Component<TImage> *
Allocate(TImage & image, const typename TImage::RegionType & region)
{
  image.SetBufferedRegion(region);
  image.Allocate();
  return Components(image);
}

/** Unlike CopyInformation, leaves the image's modification time alone when nothing changes. */
template <unsigned int VDimension>
void
Describe(ImageBase<VDimension> & image, const ImageBase<VDimension> & grid, unsigned int components)
{
  // A request for everything follows an input of another size.
  if (image.GetRequestedRegion() == image.GetLargestPossibleRegion())
  {
    image.SetRequestedRegion(grid.GetLargestPossibleRegion());
  }
  image.SetLargestPossibleRegion(grid.GetLargestPossibleRegion());
  image.SetOrigin(grid.GetOrigin());
  image.SetSpacing(grid.GetSpacing());
  image.SetDirection(grid.GetDirection());
  image.SetNumberOfComponentsPerPixel(components);
}

/** Whether a filter downstream will tell the other ranks if the information pass fails. */
inline thread_local bool isFailureShared = false;

template <typename TOptions>
void
VerifyOptions(const TOptions & options)
{
  WithItkExceptions([&] { Validate(options); });
}

/** The first VAxes entries of an ITK size or offset. */
template <unsigned int VAxes, typename TArray>
dicodile::Index
ToCoreIndex(const TArray & array, int onMissingAxes)
{
  static_assert(VAxes >= 1 && VAxes <= dicodile::MaximumAxes, "Images have 1 to 3 axes.");
  dicodile::Index index{ onMissingAxes, onMissingAxes, onMissingAxes };
  for (unsigned int axis = 0; axis < VAxes; ++axis)
  {
    if (std::abs(static_cast<double>(array[axis])) > std::numeric_limits<int>::max())
    {
      itkGenericExceptionMacro("the size or index " << array[axis] << " is too large");
    }
    index[axis] = static_cast<int>(array[axis]);
  }
  return index;
}

/** The core counts from the start of the largest possible region. */
template <unsigned int VDimension>
dicodile::Box
ToBox(const ImageRegion<VDimension> & region, const Index<VDimension> & start)
{
  const dicodile::Index lower = ToCoreIndex<VDimension>(region.GetIndex() - start, 0);
  return { lower, dicodile::Add(lower, ToCoreIndex<VDimension>(region.GetSize(), 1)) };
}

template <unsigned int VDimension>
ImageRegion<VDimension>
ToRegion(const dicodile::Box & box, const Index<VDimension> & start)
{
  ImageRegion<VDimension> region;
  for (unsigned int axis = 0; axis < VDimension; ++axis)
  {
    region.SetIndex(axis, start[axis] + box.lower[axis]);
    region.SetSize(axis, box.Size()[axis]);
  }
  return region;
}

template <unsigned int VDimension>
dicodile::Placement
PlacementOf(const ImageBase<VDimension> & image)
{
  dicodile::Placement placement;
  for (unsigned int axis = 0; axis < VDimension; ++axis)
  {
    placement.origin[axis] = image.GetOrigin()[axis];
    for (unsigned int coordinate = 0; coordinate < VDimension; ++coordinate)
    {
      placement.steps[axis][coordinate] = image.GetDirection()(coordinate, axis) * image.GetSpacing()[axis];
    }
  }
  return placement;
}

template <typename TDictionaryImage>
dicodile::Index
AtomSizeOf(const TDictionaryImage & image)
{
  return ToCoreIndex<TDictionaryImage::ImageDimension - 1>(image.GetLargestPossibleRegion().GetSize(), 1);
}

/** From an atom's corner to its centre. */
inline dicodile::Index
HalfOf(const dicodile::Index & atomSize)
{
  return { atomSize[0] / 2, atomSize[1] / 2, atomSize[2] / 2 };
}

template <typename TDictionaryImage>
unsigned int
CountAtoms(const TDictionaryImage & image)
{
  return image.GetLargestPossibleRegion().GetSize(TDictionaryImage::ImageDimension - 1);
}

template <typename TDictionaryImage>
void
VerifyDictionary(const TDictionaryImage & dictionary, unsigned int channels)
{
  if (dictionary.GetLargestPossibleRegion().GetNumberOfPixels() == 0)
  {
    itkGenericExceptionMacro("the dictionary is empty");
  }
  if (dictionary.GetNumberOfComponentsPerPixel() != channels)
  {
    itkGenericExceptionMacro("the channels do not match: the image has " << channels << " and the dictionary has "
                                                                         << dictionary.GetNumberOfComponentsPerPixel());
  }
}

template <typename TDictionaryImage>
dicodile::Dictionary
ToDictionary(const TDictionaryImage & image)
{
  dicodile::Dictionary dictionary;
  dictionary.atomSize = AtomSizeOf(image);
  dictionary.channels = static_cast<int>(image.GetNumberOfComponentsPerPixel());
  dictionary.atoms = static_cast<int>(CountAtoms(image));
  dictionary.values.assign(Components(image), Components(image) + CountComponents(image));
  return dictionary;
}

template <typename TImage>
dicodile::PreparedImage
Prepare(const TImage &                                       image,
        const Image<unsigned char, TImage::ImageDimension> * mask,
        const dicodile::Box &                                wanted,
        double                                               highPass)
{
  const auto            start = image.GetLargestPossibleRegion().GetIndex();
  const dicodile::Index size = ToCoreIndex<TImage::ImageDimension>(image.GetLargestPossibleRegion().GetSize(), 1);
  const dicodile::Pixels<Component<TImage>> pixels{ Components(image), ToBox(image.GetBufferedRegion(), start) };
  dicodile::Pixels<unsigned char>           known;
  if (mask != nullptr)
  {
    known = { mask->GetBufferPointer(), ToBox(mask->GetBufferedRegion(), start) };
  }
  return { pixels, size, static_cast<int>(image.GetNumberOfComponentsPerPixel()), known, wanted, highPass };
}

/** Allocates this part of the image and fills it with the sum of the activations. */
template <typename TImage>
void
DrawReconstruction(const dicodile::Dictionary &              dictionary,
                   const std::vector<dicodile::Activation> & activations,
                   const typename TImage::RegionType &       part,
                   TImage &                                  image)
{
  dicodile::Reconstruct(
    dictionary, activations, ToBox(part, image.GetLargestPossibleRegion().GetIndex()), Allocate(image, part));
}
} // namespace itk::DiCoDiLeDetail

#endif

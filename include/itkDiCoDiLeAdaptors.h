#ifndef itkDiCoDiLeAdaptors_h
#define itkDiCoDiLeAdaptors_h

#include "dicodile/Placement.h"
#include "dicodile/Problem.h"
#include "itkDiCoDiLeExceptions.h"
#include "itkImage.h"
#include "itkMetaDataObject.h"
#include "itkMultiThreaderBase.h"
#include "itkVectorImage.h"

#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <type_traits>
#include <utility>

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

/** Of the requested region, but of no more pixels than `limit` has. It does not wrap around on an absurd header. */
template <unsigned int VDimension>
double
CountValues(const ImageBase<VDimension> & image, const ImageRegion<VDimension> & limit)
{
  const auto count = [](const auto & size) {
    return std::accumulate(size.begin(), size.end(), 1.0, std::multiplies<double>());
  };
  return std::min(count(image.GetRequestedRegion().GetSize()), count(limit.GetSize())) *
         image.GetNumberOfComponentsPerPixel();
}

/** ITK's global default, which follows its variables of the environment. */
inline int
CountAllowedThreads()
{
  const auto allowed = static_cast<int>(MultiThreaderBase::GetGlobalDefaultNumberOfThreads());
  return allowed < static_cast<int>(ITK_MAX_THREADS) ? allowed : std::numeric_limits<int>::max();
}

inline void
UpdateRequested(DataObject * data)
{
  if (data != nullptr)
  {
    data->PropagateRequestedRegion();
    data->UpdateOutputData();
  }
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

/** Runs a filter's information pass. A reader may fail in it on this rank alone: the last filter that has ranks then
 * tells the others, as they start to update it. */
inline void
InformTogether(ProcessObject & filter, const dicodile::Team & team, const std::function<void()> & pass)
{
  const bool         tells = team.Size() > 1 && !std::exchange(isFailureShared, true);
  std::exception_ptr failure;
  try
  {
    pass();
  }
  catch (...)
  {
    failure = std::current_exception();
    // ITK would leave the filter marked as updating, and ignore the next update.
    filter.ResetPipeline();
  }
  if (tells)
  {
    isFailureShared = false;
  }
  if (failure && tells)
  {
    WithItkExceptions([&] { team.Together([&] { std::rethrow_exception(failure); }); });
  }
  if (failure)
  {
    std::rethrow_exception(failure);
  }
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
ToBox(const ImageRegion<VDimension> & region, const ImageBase<VDimension> & image)
{
  const dicodile::Index lower =
    ToCoreIndex<VDimension>(region.GetIndex() - image.GetLargestPossibleRegion().GetIndex(), 0);
  return { lower, dicodile::Add(lower, ToCoreIndex<VDimension>(region.GetSize(), 1)) };
}

template <unsigned int VDimension>
ImageRegion<VDimension>
ToRegion(const dicodile::Box & box, const ImageBase<VDimension> & image)
{
  ImageRegion<VDimension> region;
  for (unsigned int axis = 0; axis < VDimension; ++axis)
  {
    region.SetIndex(axis, image.GetLargestPossibleRegion().GetIndex(axis) + box.lower[axis]);
    region.SetSize(axis, box.Size()[axis]);
  }
  return region;
}

/** Asks upstream for a box of an input, unless that is null. */
template <unsigned int VDimension>
void
Request(const dicodile::Box & box, const ImageBase<VDimension> * input)
{
  // Many filters cannot take an empty request.
  const dicodile::Box needed = box.Empty() ? dicodile::Box{ {}, { 1, 1, 1 } } : box;
  if (input != nullptr && input->GetLargestPossibleRegion().GetNumberOfPixels() > 0)
  {
    const_cast<ImageBase<VDimension> *>(input)->SetRequestedRegion(ToRegion(needed, *input));
  }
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

/** Whether an image's request has made a filter upstream ask for all of one with about as many pixels. */
template <unsigned int VDimension>
bool
IsMadeWhole(const ImageBase<VDimension> * image, SizeValueType pixels)
{
  if (image == nullptr || image->GetSource() == nullptr)
  {
    return false;
  }
  const auto & whole = image->GetLargestPossibleRegion();
  const auto   inputs = image->GetSource()->GetInputs();
  return image->GetBufferedRegion() != whole &&
         ((image->GetRequestedRegion() == whole && 2 * whole.GetNumberOfPixels() > pixels) ||
          std::any_of(inputs.begin(), inputs.end(), [&](const auto & input) {
            return IsMadeWhole(dynamic_cast<const ImageBase<VDimension> *>(input.GetPointer()), pixels);
          }));
}

/** It reads whatever buffer the image has at the time. If `streamed`, each read first asks upstream for its box. */
template <typename TImage>
dicodile::Raster
RasterOf(const TImage * image, bool streamed = false)
{
  const dicodile::Box whole = ToBox(image->GetLargestPossibleRegion(), *image);
  dicodile::Raster    buffer =
    dicodile::Raster::InMemory(whole.upper, static_cast<int>(image->GetNumberOfComponentsPerPixel()), [image] {
      return std::pair(Components(*image), ToBox(image->GetBufferedRegion(), *image));
    });
  const bool stays =
    buffer.held.Encloses(whole) && image->GetUpdateMTime() >= image->GetPipelineMTime() && !image->ShouldIReleaseData();
  if (!streamed || image->GetSource() == nullptr || stays)
  {
    return buffer;
  }
  const auto read = [image, buffer](const dicodile::Box & box, auto * values) {
    Request<TImage::ImageDimension>(box, image);
    UpdateRequested(const_cast<TImage *>(image));
    buffer.Read(box, values);
  };
  dicodile::Raster raster{ whole.upper, buffer.channels, buffer.precise, whole, read, read };
  raster.whyWhole =
    IsMadeWhole<TImage::ImageDimension>(image, whole.Count()) ? "a reader or a filter upstream cannot stream" : "";
  return raster;
}

/** Of a rank's needed pixels, what to ask for before the solve. Streaming starts with one, which settles upstream. */
inline dicodile::Box
FirstRequest(const dicodile::Box & needed, bool streamed)
{
  return streamed && !needed.Empty() ? dicodile::Box{ needed.lower, dicodile::Add(needed.lower, { 1, 1, 1 }) } : needed;
}

/** Of an image, or null, that says something about each pixel of input `number`. `role` is what messages call it. */
template <typename TImage>
std::optional<dicodile::Raster>
RasterBeside(const ImageBase<TImage::ImageDimension> & input,
             const TImage *                            image,
             const char *                              role,
             unsigned int                              number,
             bool                                      streamed)
{
  if (image == nullptr)
  {
    return {};
  }
  const auto &          region = input.GetLargestPossibleRegion();
  const dicodile::Index start = ToCoreIndex<TImage::ImageDimension>(region.GetIndex(), 0);
  if (image->GetLargestPossibleRegion() != region)
  {
    itkGenericExceptionMacro("the " << role << " does not have the region of image " << number);
  }
  if (!PlacementOf(input).Overlays(
        PlacementOf(*image), { start, dicodile::Add(start, ToBox(region, input).upper) }, TImage::ImageDimension))
  {
    itkGenericExceptionMacro("the " << role << " has another origin, spacing or direction than image " << number);
  }
  return RasterOf(image, streamed);
}

/** What a dictionary remembers; 0 if it is null. */
inline double
HighPassOf(const DataObject * dictionary)
{
  std::string text;
  return dictionary != nullptr && ExposeMetaData(dictionary->GetMetaDataDictionary(), dicodile::HighPassKey, text)
           ? dicodile::ParseHighPass(text)
           : 0;
}

/** None for null. */
template <typename TDictionaryImage>
std::optional<dicodile::Dictionary>
ToDictionary(const TDictionaryImage * image, bool withValues)
{
  if (image == nullptr)
  {
    return {};
  }
  constexpr unsigned int Axes = TDictionaryImage::ImageDimension - 1;
  const auto &           size = image->GetLargestPossibleRegion().GetSize();
  const std::size_t      values =
    withValues ? image->GetBufferedRegion().GetNumberOfPixels() * image->GetNumberOfComponentsPerPixel() : 0;
  return dicodile::Dictionary{ ToCoreIndex<Axes>(size, 1),
                               static_cast<int>(image->GetNumberOfComponentsPerPixel()),
                               static_cast<int>(size[Axes]),
                               { Components(*image), Components(*image) + values },
                               HighPassOf(image) };
}
} // namespace itk::DiCoDiLeDetail

#endif

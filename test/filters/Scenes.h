#ifndef dicodile_filters_Scenes_h
#define dicodile_filters_Scenes_h

#include "itkConvolutionalActivation.h"
#include "itkImage.h"
#include "itkImageRegionIteratorWithIndex.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

/** Images with a known truth, made by direct sums through ITK's own pixel access. */
namespace scenes
{
template <unsigned int VDimension>
using Floats = itk::Image<float, VDimension>;

template <unsigned int VDimension>
using Activations = std::vector<itk::ConvolutionalActivation<VDimension>>;

template <typename TImage>
typename TImage::Pointer
Blank(const typename TImage::RegionType & region, unsigned int channels = 1)
{
  auto image = TImage::New();
  image->SetRegions(region);
  image->SetNumberOfComponentsPerPixel(channels);
  image->Allocate(true);
  return image;
}

template <typename TImage, typename TVisitor>
void
ForEachIndex(const TImage & image, const TVisitor & visit)
{
  for (itk::ImageRegionConstIteratorWithIndex<TImage> at(&image, image.GetBufferedRegion()); !at.IsAtEnd(); ++at)
  {
    visit(at.GetIndex());
  }
}

/** Atoms of norm 1 without any symmetry. */
template <unsigned int VDimension>
typename Floats<VDimension>::Pointer
RandomAtoms(const itk::Size<VDimension> & size, unsigned int seed = 1)
{
  auto                            atoms = Blank<Floats<VDimension>>(size);
  std::mt19937                    generator(seed);
  std::normal_distribution<float> normal;
  std::vector<float>              energies(size[VDimension - 1]);
  ForEachIndex(*atoms, [&](const auto & at) {
    const float value = normal(generator);
    atoms->SetPixel(at, value);
    energies[at[VDimension - 1]] += value * value;
  });
  ForEachIndex(*atoms, [&](const auto & at) { atoms->GetPixel(at) /= std::sqrt(energies[at[VDimension - 1]]); });
  return atoms;
}

template <unsigned int VDimension>
typename Floats<VDimension>::Pointer
Plant(const itk::ImageRegion<VDimension> & region,
      const Floats<VDimension + 1> &       atoms,
      const Activations<VDimension> &      activations)
{
  auto image = Blank<Floats<VDimension>>(region);
  for (const auto & activation : activations)
  {
    ForEachIndex(atoms, [&](const auto & inAtom) {
      itk::Index<VDimension> at = activation.centre;
      for (unsigned int axis = 0; axis < VDimension; ++axis)
      {
        at[axis] += inAtom[axis] - static_cast<int>(atoms.GetBufferedRegion().GetSize(axis) / 2);
      }
      if (inAtom[VDimension] == activation.atom && region.IsInside(at))
      {
        image->GetPixel(at) += static_cast<float>(activation.value * atoms.GetPixel(inAtom));
      }
    });
  }
  return image;
}

template <typename TImage>
void
AddNoise(TImage & image, double deviation)
{
  std::mt19937                     generator(1);
  std::normal_distribution<double> normal;
  ForEachIndex(image,
               [&](const auto & at) { image.GetPixel(at) += static_cast<float>(deviation * normal(generator)); });
}

/** Over the pixels that `found` holds. */
template <typename TImage>
double
SquaredDistance(const TImage & found, const TImage & expected)
{
  double sum = 0;
  ForEachIndex(found, [&](const auto & at) { sum += std::pow(found.GetPixel(at) - expected.GetPixel(at), 2); });
  return sum;
}

template <typename TFilter>
void
ExpectRefusal(const TFilter & filter, const std::string & cause)
{
  try
  {
    filter->Update();
    ADD_FAILURE() << "no exception about " << cause;
  }
  catch (const itk::ExceptionObject & error)
  {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, error.GetDescription());
  }
}
} // namespace scenes

#endif

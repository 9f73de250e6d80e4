#include "cli/Inputs.h"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace dicodile::cli
{
namespace
{
std::string
AxesOf(const std::string & path, const io::ImageLayout & layout)
{
  return path + " has " + std::to_string(layout.axes.size());
}

/** Lays an atom's sides along the image's axes. Axes of one pixel may be absent from either, so that a single slice
 * takes flat atoms however it is stored. */
std::optional<Index>
LayAlong(std::vector<int> sides, const io::ImageLayout & image)
{
  Index size{ 1, 1, 1 };
  if (sides.size() >= image.CountLongAxes() && sides.size() <= image.axes.size())
  {
    std::copy(sides.begin(), sides.end(), size.begin());
    if (std::equal(size.begin(), size.end(), image.Extent().upper.begin(), [](int side, int length) {
          return length > 1 || side == 1;
        }))
    {
      return size;
    }
    size = { 1, 1, 1 };
  }
  sides.erase(std::remove(sides.begin(), sides.end(), 1), sides.end());
  std::size_t used = 0;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (image.Size(axis) > 1 && used++ < sides.size())
    {
      size[axis] = sides[used - 1];
    }
  }
  return used == sides.size() ? std::optional(size) : std::nullopt;
}

Index
AtomSizeFromFlag(const std::vector<int> & sides, const io::ImageLayout & image)
{
  if (sides.size() <= 1)
  {
    const bool isVolume = image.Size(0) > 1 && image.Size(1) > 1 && image.Size(2) > 1;
    const int  side = sides.empty() ? (isVolume ? 8 : 16) : sides.front();
    return { image.Size(0) > 1 ? side : 1, image.Size(1) > 1 ? side : 1, image.Size(2) > 1 ? side : 1 };
  }
  if (const std::optional<Index> size = LayAlong(sides, image))
  {
    return *size;
  }
  throw std::invalid_argument("the axes do not match: --atom-size has " + std::to_string(sides.size()) + " and " +
                              AxesOf("the image", image));
}
} // namespace

Inputs::Inputs(const Arguments & arguments)
  : atoms(arguments.options.CountAtoms())
  , highPass(arguments.highPass)
{
  for (const std::string & path : arguments.images)
  {
    io::ImageInput & image = images.emplace_back(path, io::ReadOptions{ arguments.hdu, arguments.series });
    if (arguments.asChannels)
    {
      image.TakeLastAxisAsChannels();
    }
    image.RequireVolume();
    if (image.Layout().axes.size() != images.front().Layout().axes.size())
    {
      throw std::invalid_argument(
        "the axes do not match: " + AxesOf(arguments.images.front(), images.front().Layout()) + " and " +
        AxesOf(path, image.Layout()));
    }
    real = image.Layout().component == io::Component::DOUBLE ? io::Component::DOUBLE : real;
  }
  OpenMasks(arguments);
  atomSize = AtomSizeFromFlag(arguments.atomSize, images.front().Layout());
  if (!arguments.inputDictionary.empty())
  {
    OpenDictionary(arguments);
  }
  highPass = highPass == 0 ? std::nullopt : highPass;
}

void
Inputs::OpenMasks(const Arguments & arguments)
{
  for (const std::string & path : arguments.masks)
  {
    io::ImageInput & mask = masks.emplace_back(path, io::ReadOptions{ arguments.maskHdu, {} });
    if (arguments.asChannels && mask.Layout().CountLongAxes() > images.front().Layout().axes.size())
    {
      mask.TakeLastAxisAsChannels();
    }
    mask.RequireVolume();
  }
  for (std::size_t image = 0; image < images.size() && !masks.empty(); ++image)
  {
    const io::ImageInput & mask = *MaskOf(image);
    if (mask.Layout().Extent().upper != images[image].Layout().Extent().upper)
    {
      throw std::invalid_argument("the mask " + mask.Path() + " does not have the size of " + images[image].Path());
    }
    const io::ImageLayout & grid = images[image].Layout();
    if (!grid.GetPlacement().Overlays(mask.Layout().GetPlacement(),
                                      grid.Extent(),
                                      static_cast<int>(std::min(grid.axes.size(), mask.Layout().axes.size()))))
    {
      throw std::invalid_argument("the mask " + mask.Path() + " has another origin, spacing or direction than " +
                                  images[image].Path());
    }
  }
}

void
Inputs::OpenDictionary(const Arguments & arguments)
{
  const std::string &     path = arguments.inputDictionary;
  const io::ImageLayout & dictionary = dictionaryFile.emplace(path).Layout();
  if (dictionary.CountValues() > std::numeric_limits<int>::max())
  {
    throw std::invalid_argument(path + " is too large for a dictionary");
  }
  std::vector<int> sides(dictionary.axes.size());
  std::transform(dictionary.axes.begin(), dictionary.axes.end(), sides.begin(), [](const io::Axis & axis) {
    return static_cast<int>(axis.size);
  });
  givenAtoms = sides.back();
  sides.pop_back();
  const std::optional<Index> size = LayAlong(sides, images.front().Layout());
  if (!size)
  {
    throw std::invalid_argument("the axes do not match: a dictionary has one more than the image, but " +
                                AxesOf(path, dictionary) + " and " +
                                AxesOf(arguments.images.front(), images.front().Layout()));
  }
  atoms = arguments.options.atoms.value_or(givenAtoms);
  if (atoms < givenAtoms || (!arguments.atomSize.empty() && atomSize != *size))
  {
    throw std::invalid_argument("--atoms or --atom-size disagrees with " + path +
                                ", which can only grow to more atoms");
  }
  atomSize = *size;
  highPass = highPass ? highPass : dictionary.highPass;
}
} // namespace dicodile::cli

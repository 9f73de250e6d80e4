#include "io/images/DictionaryFile.h"

#include "dicodile/Limits.h"
#include "io/EarlyRead.h"

#include <limits>

namespace dicodile::io
{
std::vector<int>
SidesOfAtoms(const ImageReader & file)
{
  const ImageLayout & layout = file.Layout();
  if (layout.CountValues() > std::numeric_limits<int>::max())
  {
    throw std::invalid_argument(file.Path() + " is too large for a dictionary");
  }
  std::vector<int> sides(layout.axes.size() - 1);
  std::transform(
    layout.axes.begin(), layout.axes.end() - 1, sides.begin(), [](const Axis & axis) { return axis.size; });
  return sides;
}

Dictionary
ReadDictionary(const ImageReader & file, const Index & atomSize, const std::string & memory)
{
  const ImageLayout & layout = file.Layout();
  Dictionary          dictionary{ atomSize,
                         static_cast<int>(layout.channels),
                         static_cast<int>(layout.CountValues() / layout.channels / Volume(atomSize)),
                                  {},
                         layout.highPass.value_or(0) };
  CheckWorkload({ atomSize, dictionary.atoms, dictionary.channels });
  const std::size_t bytesPerValue = sizeof(float) + (layout.component == Component::FLOAT ? 0 : file.ValueBytes());
  EarlyRead(memory).Require(static_cast<double>(layout.CountValues() * bytesPerValue) + file.CountDecoderBytes(),
                            file.Path());
  dictionary.values.resize(layout.CountValues());
  file.Read(dictionary.values.data());
  return dictionary;
}

ImageLayout
LayoutOfDictionary(const Dictionary & dictionary, const std::vector<Axis> & imageAxes)
{
  ImageLayout layout{ {}, static_cast<unsigned int>(dictionary.channels) };
  for (const Axis & axis : imageAxes)
  {
    layout.AddAxis(dictionary.atomSize[layout.axes.size()], axis.spacing);
  }
  layout.AddAxis(dictionary.atoms, 1);
  layout.highPass = dictionary.highPass != 0 ? std::optional(dictionary.highPass) : std::nullopt;
  return layout;
}
} // namespace dicodile::io

#include "io/images/Mosaic.h"

#include "io/images/ImageWriter.h"
#include "problem/Tiles.h"

namespace dicodile::io
{
namespace
{
constexpr int GapBetweenAtoms = 12;
constexpr int GapBetweenVolumes = 40;
} // namespace

void
WriteBitmap(const std::string & path, const Bitmap & bitmap)
{
  ImageLayout layout{ {}, 3, Component::UCHAR };
  layout.AddAxis(bitmap.width, 1);
  layout.AddAxis(bitmap.height, 1);
  WriteImage(path, layout, bitmap.pixels.front().data());
}

void
WriteMosaic(const std::string & path, const Dictionary & dictionary)
{
  std::vector<Bitmap> atoms;
  atoms.reserve(dictionary.atoms);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    atoms.push_back(DrawTile(dictionary.Atom(atom), dictionary, {}));
  }
  const int gap = dictionary.atomSize[2] > 1 ? GapBetweenVolumes : GapBetweenAtoms;
  WriteBitmap(path, Arrange(atoms, 0, gap, GapBetweenAtoms));
}
} // namespace dicodile::io

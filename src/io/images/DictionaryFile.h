#ifndef dicodile_io_DictionaryFile_h
#define dicodile_io_DictionaryFile_h

#include "dicodile/Model.h"
#include "io/images/ImageReader.h"

/** A dictionary is stored as an image whose last axis counts the atoms. */
namespace dicodile::io
{
/** The atoms' sides, as the file has them. */
std::vector<int>
SidesOfAtoms(const ImageReader & file);

/** `atomSize` has the same sides in the same order, but for those of one pixel. If it has the last too, the file
 * is one atom. */
Dictionary
ReadDictionary(const ImageReader & file, const Index & atomSize, const std::string & memory = "");

/** For the atoms of images with these axes. The dictionary needs no values. */
ImageLayout
LayoutOfDictionary(const Dictionary & dictionary, const std::vector<Axis> & imageAxes);
} // namespace dicodile::io

#endif

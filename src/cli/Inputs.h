#ifndef dicodile_cli_Inputs_h
#define dicodile_cli_Inputs_h

#include "cli/Arguments.h"
#include "io/images/ImageInput.h"

#include <deque>

namespace dicodile::cli
{
/** The input files, checked against each other and against the flags, and the problem that they state. No image's pixel
 * has been read. */
struct Inputs
{
  void
  Open(const Arguments & arguments, const Team & team);

  /** With 1 to 3 axes, the same number for all. */
  std::deque<io::ImageInput> images;
  Problem                    problem{ Task::Encode, FrontEnd::CommandLine };
  /** Of the images that the run produces. */
  io::Component real = io::Component::FLOAT;

private:
  /** Of an image that says something about each pixel of another. `role` is what messages call it. */
  Raster
  OpenBeside(const io::ImageInput & image,
             const std::string &    role,
             const std::string &    path,
             const std::string &    hdu,
             bool                   asChannels);
  /** The values of the image's padding, with NaN elsewhere. The image must have padding. */
  Raster
  OpenPadding(const io::ImageInput & image, const Arguments & arguments);
  void
  OpenDictionary(const Arguments & arguments);

  std::deque<io::ImageInput> m_Others;
};
} // namespace dicodile::cli

#endif

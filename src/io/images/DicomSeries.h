#ifndef dicodile_io_DicomSeries_h
#define dicodile_io_DicomSeries_h

#include "io/images/ImageReader.h"

namespace dicodile::io
{
struct DicomSeries
{
  /** With a fourth axis if each position comes several times. */
  ImageLayout layout;
  /** In the order of the layout. */
  std::vector<ImageReader> files;
  /** What the user should know. */
  std::vector<std::string> notes;
};

/** Looks through a folder and those below it. `choice` is a series' UID or its place in the list that a failure gives;
 * it may be empty if there is one series. */
DicomSeries
FindSeries(const std::string & folder, const std::string & choice);
} // namespace dicodile::io

#endif

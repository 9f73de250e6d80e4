#ifndef dicodile_io_dicom_Slice_h
#define dicodile_io_dicom_Slice_h

#include "dicodile/Placement.h"
#include "io/images/formats/dicom/Pixels.h"

#include <memory>

namespace dicodile::io::dicom
{
/** Maps stored values to measured ones, or to colours. */
struct Table
{
  double              first = 0;
  std::size_t         channels = 1;
  std::vector<double> entries;
};

/** What a file's slices share. */
struct File
{
  std::string path;
  Storage     storage;
  std::string series;
  std::string instance;
  /** Its modality and its series' description. */
  std::string title;
  /** The stored values that lie outside a CT's field of view. */
  std::optional<std::pair<double, double>> padding{};
  std::optional<Table>                     table{};
  /** Its frames have no positions of their own, so no other file's belong among them. */
  bool standsAlone = false;

  [[nodiscard]] unsigned int
  Channels() const
  {
    return table ? table->channels : storage.samples;
  }
};

/** Some makers put all of these into one series. The first is also that of an image that names none. */
constexpr std::array<const char *, 8> PartNames{ "MAGNITUDE", "PHASE", "REAL",     "IMAGINARY",
                                                 "WATER",     "FAT",   "IN_PHASE", "OUT_PHASE" };

/** A frame, or one tile of a mosaic. */
struct Slice
{
  std::shared_ptr<const File> file;
  std::size_t                 frame = 0;
  Box                         inFrame;
  /** The third step is along the normal, by the spacing that the file states. */
  Placement placement;
  bool      hasPosition = false;
  double    slope = 1;
  double    intercept = 0;
  double    instanceNumber = 0;
  /** Of a file that stands alone: which of its positions, from 0. */
  std::size_t level = 0;
  /** Which part of a complex or Dixon image, as an index into PartNames. */
  std::size_t part = 0;
  /** What orders the slices at one position in time, with the weightiest first. */
  std::vector<double> time;
  /** What else tells it from others at its position, and is the same at all positions, such as its echo; and after
   * those, weaker hints. */
  std::vector<double> repeat;
  std::vector<double> hints;
};

/** Reads the header. Throws if the file holds no image, or is cut short. */
std::vector<Slice>
SlicesOf(const std::string & path);

/** The modality's table or the palette, if the file has one. */
std::optional<Table>
TableOf(const Attributes & file, const Storage & storage);
} // namespace dicodile::io::dicom

#endif

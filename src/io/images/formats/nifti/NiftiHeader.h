#ifndef dicodile_io_NiftiHeader_h
#define dicodile_io_NiftiHeader_h

#include "io/images/formats/RawFormat.h"

namespace dicodile::io
{
/** The fields that matter, by their names in the standard. ITK's nifticlib has no NIfTI-2, and the library that has
 * gives its functions the same names, so that no program can link both. */
struct NiftiHeader
{
  /** 0 for Analyze, 1 or 2; none if the bytes are no such header. Sets their byte order. */
  static std::optional<int>
  VersionOf(Header & header);

  static NiftiHeader
  Parse(Header header);

  /** In the host's byte order, with the four bytes that say that no extension follows. */
  [[nodiscard]] std::string
  Bytes(bool singleFile) const;

  /** In LPS millimetres, by the form that ITK 5.2 chooses, and by the sform where that refuses. */
  [[nodiscard]] Placement
  GetPlacement() const;

  /** Sets both forms, or only the sform if the axes are not at right angles. */
  void
  SetPlacement(const Placement & placement);

  /** If the forms place the image differently, that and which is used. */
  [[nodiscard]] std::optional<std::string>
  Disagreement() const;

  /** Of the unit of time. */
  [[nodiscard]] double
  Seconds() const;

  int                         version = 1;
  bool                        bigEndian = false;
  std::array<std::int64_t, 8> dim{ 0, 1, 1, 1, 1, 1, 1, 1 };
  std::array<double, 8>       pixdim{ 1, 1, 1, 1, 1, 1, 1, 1 };
  int                         datatype = 0;
  int                         bitpix = 0;
  int                         intentCode = 0;
  int                         xyztUnits = 0;
  double                      voxOffset = 0;
  double                      sclSlope = 1;
  double                      sclInter = 0;
  double                      toffset = 0;
  int                         qformCode = 0;
  int                         sformCode = 0;
  /** b, c, d and the offsets. */
  std::array<double, 6>  quatern{};
  std::array<double, 12> srow{};
  std::array<char, 24>   auxFile{};
  std::array<char, 80>   descrip{};
  /** Which axes are frequency, phase and slice, and when the slices were taken. */
  int          dimInfo = 0;
  int          sliceCode = 0;
  std::int64_t sliceStart = 0;
  std::int64_t sliceEnd = 0;
  double       sliceDuration = 0;

private:
  [[nodiscard]] Placement
  Form(bool sform) const;
  [[nodiscard]] bool
  UsesSform() const;
};
} // namespace dicodile::io

#endif

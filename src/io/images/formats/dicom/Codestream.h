#ifndef dicodile_io_dicom_Codestream_h
#define dicodile_io_dicom_Codestream_h

#include <cstdint>
#include <stdexcept>
#include <string>

/** GDCM's codecs assert that a compressed frame is well formed and fits the file's header. These functions read the
 * frame's own header, and throw at whatever would fail such an assertion. */
namespace dicodile::io::dicom
{
struct FrameHeader
{
  std::uint32_t columns = 0;
  std::uint32_t rows = 0;
  unsigned int  samples = 0;
  /** Bits to a sample. */
  unsigned int precision = 0;
  /** Whether it is lossy JPEG, which has one decoder for each precision. */
  bool usesDct = false;
};

struct DamagedFrame : std::runtime_error
{
  explicit DamagedFrame(const std::string & cause)
    : std::runtime_error("its compressed pixels are damaged, or do not fit its header: " + cause)
  {}
};

/** ITU-T T.81, annex B. */
FrameHeader
CheckJpeg(std::string_view stream);

/** ITU-T T.87, annex C. */
FrameHeader
CheckJpegLs(std::string_view stream);

/** ITU-T T.800: a codestream (annex A), bare or in the boxes of JP2 (annex I). */
FrameHeader
CheckJpeg2000(std::string_view stream);
} // namespace dicodile::io::dicom

#endif

#ifndef dicodile_io_ImageInput_h
#define dicodile_io_ImageInput_h

#include "dicodile/Raster.h"
#include "io/images/ImageReader.h"

namespace dicodile::io
{
struct ReadOptions
{
  std::string hdu;
  std::string series;
};

/** An image as it is to be coded: a file or a DICOM folder, without its alpha, and on request with its last axis as
 * channels. */
class ImageInput
{
public:
  /** Reads the headers. */
  ImageInput(const std::string & path, const ReadOptions & options);

  /** Folds the last axis that has more than one pixel. */
  void
  TakeLastAxisAsChannels();

  /** Throws if more than three axes are left. Drops any of one pixel past the third. */
  void
  RequireVolume();

  [[nodiscard]] const std::string &
  Path() const
  {
    return m_Path;
  }

  [[nodiscard]] const ImageLayout &
  Layout() const
  {
    return m_Layout;
  }

  /** How to store an image like this one: with the channels back on their axis. */
  [[nodiscard]] ImageLayout
  StoredLayout(Component component) const;

  [[nodiscard]] const std::vector<std::string> &
  Notes() const
  {
    return m_Notes;
  }

  /** In capitals; empty unless it is a FITS HDU that has one. */
  [[nodiscard]] std::string
  HduName() const
  {
    return m_Files.front().Text("EXTNAME");
  }

  /** Of the values, if a FITS header gives one. */
  [[nodiscard]] std::string
  Unit() const;

  [[nodiscard]] bool
  ReadsRegions() const;

  /** Valid while this lives. */
  [[nodiscard]] Raster
  AsRaster() const;

private:
  template <typename TValue>
  void
  Read(const Box & box, TValue * values) const;

  template <typename TValue>
  void
  ReadStored(const Box & box, TValue * values) const;

  std::string m_Path;
  /** One file, or the slices of a series. */
  std::vector<ImageReader>   m_Files;
  ImageLayout                m_Stored;
  ImageLayout                m_Layout;
  std::optional<std::size_t> m_ChannelAxis;
  std::vector<std::string>   m_Notes;
};
} // namespace dicodile::io

#endif

#ifndef dicodile_io_ImageReader_h
#define dicodile_io_ImageReader_h

#include "io/images/ImageLayout.h"

namespace dicodile::io
{
/** One file, as it is stored. */
class ImageReader
{
public:
  /** Reads the header. `hdu` is for FITS. */
  explicit ImageReader(std::string path, const std::string & hdu = {});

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

  [[nodiscard]] bool
  IsDicom() const;

  /** Whether the last channel is opacity. */
  [[nodiscard]] bool
  HasAlpha() const;

  /** An entry of the header, without blanks at its ends; empty if there is none. */
  [[nodiscard]] std::string
  Text(const std::string & key) const;

  /** TValue is float or double. Pixels of that type go straight into `values`. */
  template <typename TValue>
  void
  Read(TValue * values) const;

  /** Whether a part can be read without decoding the whole. */
  [[nodiscard]] bool
  ReadsRegions() const;

  /** The box on the first three axes, and all of any others. */
  template <typename TValue>
  void
  Read(const Box & box, TValue * values) const;

private:
  [[nodiscard]] std::optional<double>
  FindHighPass() const;

  template <typename TValue>
  void
  ReadRegion(const itk::ImageIORegion & region, TValue * values) const;

  template <typename TValue>
  void
  UndoInversion(TValue * values, std::size_t count) const;

  std::string               m_Path;
  itk::ImageIOBase::Pointer m_Format;
  ImageLayout               m_Layout;
};
} // namespace dicodile::io

#endif

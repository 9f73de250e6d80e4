#ifndef itkFITSImageIO_h
#define itkFITSImageIO_h

#include "itkDiCoDiLeCompatibility.h"
#include "itkStreamingImageIOBase.h"

namespace itk
{
/** \class FITSImageIO
 * \brief Reads and writes FITS images, by region too.
 *
 * Values come scaled by BSCALE and BZERO, and BLANK becomes NaN. Index 0 is FITS pixel 1, and the grid is plain: sky
 * coordinates are not linear. They travel as the header's cards, in the metadata entry CardsKey. An image that is
 * written with this entry keeps them if it has the size of the image that they came from.
 *
 * Names that end in .gz are gzipped and those in .fz tile-compressed, both without loss. bzip2 is read too. A name is
 * never read as CFITSIO's extended syntax.
 *
 * \ingroup IOFilters
 * \ingroup DiCoDiLe
 */
class ITK_ABI_EXPORT FITSImageIO : public StreamingImageIOBase
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(FITSImageIO);

  using Self = FITSImageIO;
  using Superclass = StreamingImageIOBase;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(FITSImageIO);

  /** Holds a std::vector<std::string>. */
  static constexpr const char * CardsKey = "FITS_Cards";

  /** What to read: a number, with 0 for the primary HDU, or an EXTNAME, as in "SCI" or "SCI,2". By default the first
   * HDU that has pixels. */
  itkSetStringMacro(HDU);
  itkGetStringMacro(HDU);

  /** The memory that Read takes beside its buffer, known once the information has been read. */
  itkGetConstMacro(DecoderBytes, double);

  bool
  SupportsDimension(unsigned long dimension) override;

  bool
  CanReadFile(const char * name) override;
  bool
  CanStreamRead() override;
  void
  ReadImageInformation() override;
  void
  Read(void * buffer) override;

  bool
  CanWriteFile(const char * name) override;
  bool
  CanStreamWrite() override;
  void
  WriteImageInformation() override
  {}
  void
  Write(const void * buffer) override;

protected:
  FITSImageIO();
  ~FITSImageIO() override = default;

  /** CFITSIO finds the pixels, so the superclass never needs this. */
  SizeType
  GetHeaderSize() const override
  {
    return 0;
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  std::string m_HDU;
  double      m_DecoderBytes = 0;
};
} // namespace itk

#endif

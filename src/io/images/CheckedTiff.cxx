#include "itkDiCoDiLeCompatibility.h"
#include "itkObjectFactoryBase.h"
#include "itkTIFFImageIO.h"
#include "itkVersion.h"

// Debian's ITK leaves this header out, and uses the system's library.
#if __has_include("itk_tiff.h")
#include "itk_tiff.h"
#else
#include <tiffio.h>
#endif

#include <memory>

namespace itk
{
namespace
{
/** Refuses the files that ITK's reader would silently reduce to 8 bits or to a jumble of channels. */
class CheckedTIFFImageIO : public TIFFImageIO
{
public:
  using Self = CheckedTIFFImageIO;
  using Pointer = SmartPointer<Self>;
  itkNewMacro(Self);

  void
  ReadImageInformation() override
  {
    TIFFImageIO::ReadImageInformation();
    const std::unique_ptr<TIFF, void (*)(TIFF *)> file(TIFFOpen(m_FileName.c_str(), "r"), TIFFClose);
    const auto                                    field = [&](std::uint32_t tag) {
      std::uint16_t value = 0;
      return file && TIFFGetFieldDefaulted(file.get(), tag, &value) != 0 ? value : 0U;
    };
    if (field(TIFFTAG_BITSPERSAMPLE) > 8 * this->GetComponentSize() ||
        field(TIFFTAG_SAMPLESPERPIXEL) > m_NumberOfComponents)
    {
      itkExceptionMacro(
        "ITK would lose values of this kind of TIFF; save it in strips, not tiles, with at most 32 bits, "
        "as grey pages or interleaved RGB");
    }
  }
};

class CheckedTIFFImageIOFactory : public ObjectFactoryBase
{
public:
  using Self = CheckedTIFFImageIOFactory;
  using Pointer = SmartPointer<Self>;
  itkFactorylessNewMacro(Self);

  const char *
  GetITKSourceVersion() const override
  {
    return ITK_SOURCE_VERSION;
  }

  const char *
  GetDescription() const override
  {
    return "Reads and writes TIFF images";
  }

protected:
  CheckedTIFFImageIOFactory()
  {
    this->RegisterOverride(
      "itkImageIOBase", "CheckedTIFFImageIO", "TIFF", true, CreateObjectFunction<CheckedTIFFImageIO>::New());
  }
};
} // namespace

void
RegisterCheckedTiff()
{
  ObjectFactoryBase::RegisterFactoryInternal(CheckedTIFFImageIOFactory::New());
}
} // namespace itk

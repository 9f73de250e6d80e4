#include "itkFITSImageIOFactory.h"

#include "itkFITSImageIO.h"
#include "itkVersion.h"

#include <mutex>

namespace itk
{
FITSImageIOFactory::FITSImageIOFactory()
{
  this->RegisterOverride(
    "itkImageIOBase", "itkFITSImageIO", "FITS Image IO", true, CreateObjectFunction<FITSImageIO>::New());
}

void
FITSImageIOFactory::RegisterOneFactory()
{
  static std::once_flag registered;
  std::call_once(registered, [] { ObjectFactoryBase::RegisterFactoryInternal(Self::New()); });
}

const char *
FITSImageIOFactory::GetITKSourceVersion() const
{
  return ITK_SOURCE_VERSION;
}

const char *
FITSImageIOFactory::GetDescription() const
{
  return "Reads and writes FITS images";
}

// ITK's generated start-up code calls this, by this name.
void ITK_ABI_EXPORT
FITSImageIOFactoryRegister__Private() // NOLINT(bugprone-reserved-identifier)
{
  FITSImageIOFactory::RegisterOneFactory();
}
} // namespace itk

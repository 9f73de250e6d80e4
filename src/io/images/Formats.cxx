#include "io/images/Formats.h"

#include "itkImageIOFactory.h"

#include <mutex>
#include <stdexcept>

#ifdef DICODILE_OTHER_FORMATS
#include <dlfcn.h>
#endif

extern "C" void
DiCoDiLeRegisterCommonFormats();

namespace dicodile::io
{
namespace
{
void
RegisterOtherFormats()
{
#ifdef DICODILE_OTHER_FORMATS
  void * library = dlopen(DICODILE_OTHER_FORMATS, RTLD_LAZY);
  void * entry = library != nullptr ? dlsym(library, "DiCoDiLeRegisterOtherFormats") : nullptr;
  if (entry == nullptr)
  {
    throw std::runtime_error(
      std::string("it is not MetaImage, NIfTI, NRRD or PNG, and the other formats did not load: ") + dlerror());
  }
  reinterpret_cast<void (*)()>(entry)();
#endif
}
} // namespace

itk::ImageIOBase::Pointer
FindFormat(const std::string & path, itk::IOFileModeEnum mode)
{
  static std::once_flag common;
  static std::once_flag others;
  std::call_once(common, DiCoDiLeRegisterCommonFormats);
  if (auto format = itk::ImageIOFactory::CreateImageIO(path.c_str(), mode))
  {
    return format;
  }
  std::call_once(others, RegisterOtherFormats);
  return itk::ImageIOFactory::CreateImageIO(path.c_str(), mode);
}
} // namespace dicodile::io

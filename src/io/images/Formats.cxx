#include "io/images/Formats.h"

#include "io/tables/Astronomy.h"
#include "itkImageIOFactory.h"

#include <mutex>
#include <stdexcept>

#ifdef DICODILE_OTHER_FORMATS
#include <dlfcn.h>
#endif

extern "C" void
DiCoDiLeRegisterCommonFormats();
extern "C" const dicodile::io::Astronomy *
DiCoDiLeAstronomy();

namespace dicodile::io
{
#ifdef DICODILE_OTHER_FORMATS
namespace
{
template <typename TResult>
TResult
CallOtherFormats(const char * function)
{
  void * library = dlopen(DICODILE_OTHER_FORMATS, RTLD_LAZY);
  void * entry = library != nullptr ? dlsym(library, function) : nullptr;
  if (entry == nullptr)
  {
    throw std::runtime_error(
      std::string("it is not MetaImage, NIfTI, NRRD or PNG, and the other formats did not load: ") + dlerror());
  }
  return reinterpret_cast<TResult (*)()>(entry)();
}
} // namespace
#endif

const Astronomy &
LoadAstronomy()
{
#ifdef DICODILE_OTHER_FORMATS
  return *CallOtherFormats<const Astronomy *>("DiCoDiLeAstronomy");
#else
  return *DiCoDiLeAstronomy();
#endif
}

itk::ImageIOBase::Pointer
FindFormat(const std::string & path, itk::IOFileModeEnum mode)
{
  static std::once_flag common;
  std::call_once(common, DiCoDiLeRegisterCommonFormats);
  if (auto format = itk::ImageIOFactory::CreateImageIO(path.c_str(), mode))
  {
    return format;
  }
#ifdef DICODILE_OTHER_FORMATS
  static std::once_flag others;
  std::call_once(others, CallOtherFormats<void>, "DiCoDiLeRegisterOtherFormats");
#endif
  return itk::ImageIOFactory::CreateImageIO(path.c_str(), mode);
}
} // namespace dicodile::io

#include "io/images/Formats.h"

#include "io/tables/Astronomy.h"
#include "itkImageIOFactory.h"

#include <stdexcept>

#ifdef DICODILE_OTHER_FORMATS
#include <dlfcn.h>
#endif

extern "C" void
DiCoDiLeRegisterCommonFormats();
extern "C" void
DiCoDiLeRegisterOtherFormats();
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
    throw std::runtime_error(std::string("it is in none of the common formats, and the other formats did not load: ") +
                             dlerror());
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
  DiCoDiLeRegisterCommonFormats();
  if (auto format = itk::ImageIOFactory::CreateImageIO(path.c_str(), mode))
  {
    return format;
  }
#ifdef DICODILE_OTHER_FORMATS
  CallOtherFormats<void>("DiCoDiLeRegisterOtherFormats");
#else
  DiCoDiLeRegisterOtherFormats();
#endif
  return itk::ImageIOFactory::CreateImageIO(path.c_str(), mode);
}
} // namespace dicodile::io

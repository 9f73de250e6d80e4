#ifndef dicodile_io_Formats_h
#define dicodile_io_Formats_h

#include "itkImageIOBase.h"

#include <string>

namespace dicodile::io
{
/** The reader or writer for a file, or null. Loads the slow formats only if none of the common ones takes it. */
itk::ImageIOBase::Pointer
FindFormat(const std::string & path, itk::IOFileModeEnum mode);

inline bool
Is(const itk::ImageIOBase & format, const std::string & className)
{
  return format.GetNameOfClass() == className;
}
} // namespace dicodile::io

#endif

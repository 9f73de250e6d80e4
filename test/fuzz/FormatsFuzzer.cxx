// The format is the extension in FORMAT. seeds.py writes the first inputs.
#include "Fuzzing.h"
#include "io/images/ImageLayout.h"
#include "io/images/fits/Packing.h"
#include "itkImageIOFactory.h"

#include <cmath>

namespace dicodile::io
{
void
RegisterCsv(),
  RegisterDicom(), RegisterMgh(), RegisterMrc(), RegisterNifti(), RegisterNpy(), RegisterTiff();
}

extern "C" int
LLVMFuzzerInitialize(int *, char ***)
{
  using namespace dicodile::io;
  for (const auto add :
       { RegisterCsv, RegisterDicom, RegisterMgh, RegisterMrc, RegisterNifti, RegisterNpy, RegisterTiff })
  {
    add();
  }
  return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const char * data, std::size_t size)
try
{
  using namespace dicodile::io;
  const char * const ending = std::getenv("FORMAT");
  const std::string  path = std::string("input.") + (ending != nullptr ? ending : "nii");
  Store(path, { data, size });
  if (path == "input.bz2")
  {
    Require(dicodile::fits::Unpack(path, 1 << 20).size() <= 1 << 20);
  }
  const auto format = itk::ImageIOFactory::CreateImageIO(path.c_str(), itk::IOFileModeEnum::ReadMode);
  if (!format)
  {
    return 0;
  }
  format->SetFileName(path);
  format->ReadImageInformation();
  const ImageLayout layout = LayoutOf(*format);
  if (layout.CountValues() < 1 << 20)
  {
    std::vector<char> pixels(layout.CountValues() * format->GetComponentSize());
    format->SetIORegion(WholeRegion(layout));
    format->Read(pixels.data());
    // An output repeats parts of its input's header.
    if (const auto writer = itk::ImageIOFactory::CreateImageIO(("out" + path).c_str(), itk::IOFileModeEnum::WriteMode);
        writer && layout.CountValues() < 1 << 12)
    {
      writer->SetFileName("out" + path);
      Describe(*writer, layout);
      writer->Write(pixels.data());
    }
  }
  return 0;
}
catch (const std::exception & refusal)
{
  Require(*refusal.what() != '\0');
  return 0;
}

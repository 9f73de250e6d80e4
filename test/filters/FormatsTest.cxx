#include "Scenes.h"
#include "itkDiCoDiLeImageIOs.h"
#include "itkImageFileReader.h"
#include "itkImageFileWriter.h"

#include <filesystem>

// The command line's tests compare the values with those of each format's own library.
namespace
{
using namespace scenes;
using Image = Floats<3>;

TEST(Formats, APipelineReadsJustTheRegionThatItAsksFor)
{
  DiCoDiLeRegisterImageIOs();
  const auto image = Blank<Image>({ { { 0, 0, 0 } }, { { 9, 8, 7 } } });
  std::iota(image->GetBufferPointer(), image->GetBufferPointer() + 9 * 8 * 7, -20.5F);
  image->SetPixel({ { 3, 3, 3 } }, INFINITY);
  const Image::RegionType wanted{ { { 2, 3, 1 } }, { { 4, 2, 5 } } };
  for (const std::string name : { "formats.nii", "formats.hdr", "formats.npy", "formats.fits" })
  {
    const auto writer = itk::ImageFileWriter<Image>::New();
    writer->SetInput(image);
    writer->SetFileName(name);
    writer->Update();
    const auto reader = itk::ImageFileReader<Image>::New();
    reader->SetFileName(name);
    reader->UpdateOutputInformation();
    reader->GetOutput()->SetRequestedRegion(wanted);
    reader->Update();
    ASSERT_EQ(reader->GetOutput()->GetBufferedRegion(), wanted) << name;
    ForEachIndex(*reader->GetOutput(),
                 [&](const auto & at) { EXPECT_EQ(reader->GetOutput()->GetPixel(at), image->GetPixel(at)) << name; });
    std::filesystem::remove(name);
  }
  std::filesystem::remove("formats.img");
}
} // namespace

#include "Scenes.h"
#include "itkDiCoDiLeImageIOs.h"
#include "itkImageFileReader.h"
#include "itkImageFileWriter.h"
#include "itkImageIOFactory.h"

#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>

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

/** Explicit and little-endian: one row of two bytes, 7 and 9. */
std::string
TinyDicom()
{
  using namespace std::string_literals;
  return std::string(128, '\0') + "DICM\2\0\x10\0UI\x14\0"s + "1.2.840.10008.1.2.1\0"s + "\x28\0\x10\0US\2\0\1\0"s +
         "\x28\0\x11\0US\2\0\2\0"s + "\x28\0\0\1US\2\0\x08\0"s + "\xE0\x7F\x10\0OB\0\0\2\0\0\0\7\x09"s;
}

Image::Pointer
ReadImage(const std::string & path)
{
  const auto reader = itk::ImageFileReader<Image>::New();
  reader->SetFileName(path);
  reader->Update();
  return reader->GetOutput();
}

TEST(Formats, APipelineIsToldItsOwnWayToChooseASeries)
{
  DiCoDiLeRegisterImageIOs();
  std::filesystem::create_directory("two-series");
  std::string file = TinyDicom();
  std::ofstream("two-series/a", std::ios::binary) << file;
  // One column in place of two.
  file[file.find(std::string("\x11\0US", 4)) + 6] = 1;
  std::ofstream("two-series/b", std::ios::binary) << file;
  const auto format = itk::ImageIOFactory::CreateImageIO("two-series", itk::IOFileModeEnum::ReadMode);
  format->SetFileName("two-series");
  std::string message;
  try
  {
    format->ReadImageInformation();
  }
  catch (const itk::ExceptionObject & error)
  {
    message = error.GetDescription();
  }
  EXPECT_NE(message.find("with the metadata entry DiCoDiLe_Series: 1:"), std::string::npos) << message;
  std::filesystem::remove_all("two-series");
}

void
HostHandler(int /*signal*/)
{}

TEST(Formats, ThreadsReadWholeAndCutDicomWhileTheHostKeepsItsSignalHandler)
{
  DiCoDiLeRegisterImageIOs();
  const std::string whole = TinyDicom();
  std::ofstream("whole.dcm", std::ios::binary) << whole;
  ReadImage("whole.dcm");
  const auto               before = std::signal(SIGABRT, HostHandler);
  std::atomic<int>         running = 4;
  std::vector<std::thread> threads;
  for (int thread = running; thread > 0; --thread)
  {
    threads.emplace_back([&, cut = "cut" + std::to_string(thread) + ".dcm"] {
      for (std::size_t length = 132; length < whole.size(); ++length)
      {
        std::ofstream(cut, std::ios::binary) << whole.substr(0, length);
        EXPECT_THROW(ReadImage(cut), itk::ExceptionObject) << length;
        EXPECT_EQ(ReadImage("whole.dcm")->GetPixel({ { 1, 0, 0 } }), 9);
      }
      std::filesystem::remove(cut);
      --running;
    });
  }
  bool isKept = true;
  for (struct sigaction current{}; running > 0; std::this_thread::yield())
  {
    sigaction(SIGABRT, nullptr, &current);
    isKept = isKept && current.sa_handler == HostHandler;
  }
  std::for_each(threads.begin(), threads.end(), std::mem_fn(&std::thread::join));
  EXPECT_TRUE(isKept);
  EXPECT_EQ(std::signal(SIGABRT, before), &HostHandler);
  std::filesystem::remove("whole.dcm");
}
} // namespace

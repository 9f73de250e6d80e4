// A DICOM file, or a folder of them. GDCM only decodes JPEG, JPEG-LS and JPEG 2000 frames.
#include "io/images/formats/RawFormat.h"
#include "io/images/formats/dicom/Series.h"

#include <filesystem>

namespace dicodile::io
{
namespace
{
namespace fs = std::filesystem;
using namespace dicom;

/** Old files have no preamble, and start with the group 0002 or 0008 in either byte order. */
bool
LooksLikeDicom(const std::string & path)
{
  const Header header = Header::Of(path, 256);
  if (header.bytes.size() < 132 || HasEnding(path, { ".gz" }))
  {
    return false;
  }
  const auto isGroup = [&](std::size_t at) {
    const auto group = header.Get<std::uint16_t>(at);
    return group == 2 || group == 8 || group == 0x800;
  };
  // The first element names its type, or is short and has another of the group behind it.
  const auto isLetter = [&](std::size_t at) { return header.bytes[at] >= 'A' && header.bytes[at] <= 'Z'; };
  const auto length = Load<std::uint32_t>(&header.bytes[4], header.bytes[0] == 0);
  const bool isElement = (isLetter(4) && isLetter(5)) || (length < 120 && length % 2 == 0 && isGroup(8 + length));
  // The pixels of an Analyze pair may start with any bytes.
  const bool isAnalyze = HasEnding(path, { ".img" }) && (fs::exists(fs::path(path).replace_extension(".hdr")) ||
                                                         fs::exists(fs::path(path).replace_extension(".HDR")) ||
                                                         fs::exists(fs::path(path).replace_extension(".hdr.gz")));
  return header.Has(128, "DICM") || header.Has(0, "DICM") ||
         (isGroup(0) && isElement && !header.Has(208, "MAP ") && !isAnalyze);
}

Slices
Survey(const std::string & folder, std::vector<std::string> & notes)
{
  std::vector<fs::path> paths;
  std::copy_if(fs::recursive_directory_iterator(folder),
               {},
               std::back_inserter(paths),
               [](const fs::directory_entry & entry) { return entry.is_regular_file(); });
  std::sort(paths.begin(), paths.end());
  Slices                   all;
  std::vector<std::string> skipped;
  for (const fs::path & path : paths)
  {
    try
    {
      if (!LooksLikeDicom(path))
      {
        throw std::runtime_error("it is not DICOM");
      }
      const Slices more = SlicesOf(path);
      all.insert(all.end(), more.begin(), more.end());
    }
    catch (const std::runtime_error & error)
    {
      // Leaving out a slice that is cut short would change the volume.
      if (error.what() == std::string(Truncated))
      {
        throw std::runtime_error(path.filename().string() + ": " + Truncated);
      }
      skipped.push_back(path.filename().string());
    }
  }
  if (!skipped.empty())
  {
    notes.push_back("left out " + std::to_string(skipped.size()) + " of its files, such as " + skipped.front() +
                    ", as no readable DICOM images");
  }
  if (all.empty())
  {
    throw std::runtime_error("it is a directory that holds no DICOM image");
  }
  return all;
}

/** Appends the measured values of a pixel; or NaN for padding, or if `onlyPadding` for all else. */
template <typename TValue>
TValue *
Measure(const Slice & slice, const double * stored, bool onlyPadding, TValue * values)
{
  const auto & [table, padding] = std::tie(slice.file->table, slice.file->padding);
  const bool isPadding = padding && *stored >= padding->first && *stored <= padding->second;
  if (isPadding != onlyPadding)
  {
    return std::fill_n(values, slice.file->Channels(), std::numeric_limits<TValue>::quiet_NaN());
  }
  if (table)
  {
    const std::size_t last = table->entries.size() / table->channels - 1;
    const double      entry = std::fmin(std::fmax(*stored - table->first, 0), static_cast<double>(last));
    stored = &table->entries[static_cast<std::size_t>(entry) * table->channels];
  }
  return std::transform(stored, stored + slice.file->Channels(), values, [&](double value) {
    return static_cast<TValue>(slice.slope * value + slice.intercept);
  });
}

class DicomFormat : public Format
{
public:
  using Self = DicomFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(DicomFormat);

  bool
  CanReadFile(const char * name) override
  {
    return fs::is_directory(name) || LooksLikeDicom(name);
  }

private:
  ImageLayout
  Open() override
  {
    const std::vector<Slices> all =
      GroupIntoSeries(fs::is_directory(m_FileName) ? Survey(m_FileName, m_Notes) : SlicesOf(m_FileName));
    std::vector<std::string> descriptions;
    std::vector<std::string> uids;
    for (const Slices & slices : all)
    {
      const Index size = slices.front().inFrame.Size();
      const auto  isOtherPart = [&](const Slices & other) {
        return other.front().file->series == slices.front().file->series && other.front().part != slices.front().part;
      };
      const std::string part =
        std::any_of(all.begin(), all.end(), isOtherPart) ? std::string(" ") + PartNames.at(slices.front().part) : "";
      descriptions.push_back(slices.front().file->title + part + ", " + std::to_string(size[0]) + 'x' +
                             std::to_string(size[1]) + 'x' + std::to_string(slices.size()));
      uids.push_back(slices.front().file->series);
    }
    m_Slices = all[Choose(descriptions, uids)];
    m_ReadsRegions = m_Slices.front().file != m_Slices.back().file;
    m_HasPadding =
      std::any_of(m_Slices.begin(), m_Slices.end(), [](const Slice & slice) { return slice.file->padding; });
    for (const Slice & slice : m_Slices)
    {
      m_DecoderBytes = std::max(m_DecoderBytes, slice.file->storage.CountDecoderBytes());
    }
    return Arrange(m_Slices, m_Notes);
  }

  void
  ReadRegion(const itk::ImageIORegion & region, void * buffer) override
  {
    // Each slice with its place in the buffer, in the order that reads each file and frame once.
    std::vector<std::pair<const Slice *, std::size_t>> wanted;
    const Box                                          face = FaceOf(region);
    for (std::size_t place = 0; place < region.GetNumberOfPixels() / face.Count(); ++place)
    {
      const std::size_t repeat = place / region.GetSize(2) + (m_Layout.axes.size() > 3 ? region.GetIndex(3) : 0);
      wanted.emplace_back(&m_Slices[repeat * m_Layout.Size(2) + region.GetIndex(2) + place % region.GetSize(2)], place);
    }
    std::sort(wanted.begin(), wanted.end(), [](const auto & a, const auto & b) {
      return std::tie(a.first->file, a.first->frame) < std::tie(b.first->file, b.first->frame);
    });
    std::unique_ptr<Pixels> pixels;
    std::vector<double>     frame;
    const Slice *           before = nullptr;
    for (const auto & [pointer, place] : wanted)
    {
      const Slice &   slice = *pointer;
      const Storage & storage = slice.file->storage;
      const bool      isNewFile = before == nullptr || before->file != slice.file;
      if (isNewFile)
      {
        pixels = std::make_unique<Pixels>(slice.file->path, storage);
      }
      if (isNewFile || before->frame != slice.frame)
      {
        // Frees the last frame first, so that two are never held.
        frame = std::vector<double>();
        frame = pixels->Frame(slice.frame);
      }
      before = pointer;
      WithType(m_Layout.component, [&, first = place * face.Count() * m_Layout.channels](auto zero) {
        auto * values = static_cast<decltype(zero) *>(buffer) + first;
        ForEachIndex(face, [&](const Index & at) {
          const Index inFrame = Add(at, slice.inFrame.lower);
          values = Measure(slice,
                           &frame[(std::size_t{ storage.columns } * inFrame[1] + inFrame[0]) * storage.samples],
                           m_ReadsOnlyPadding,
                           values);
        });
      });
    }
  }

  Slices m_Slices;
};
} // namespace

void
RegisterDicom()
{
  Register<DicomFormat>();
}
} // namespace dicodile::io

#include "io/images/formats/dicom/Slice.h"

#include "io/images/ImageLayout.h"

#include <gdcmCSAHeader.h>
#include <gdcmPrivateTag.h>

#include <filesystem>
#include <numeric>
#include <sstream>

namespace dicodile::io::dicom
{
namespace
{
using Point = Placement::Point;

constexpr std::uint32_t Position = 0x0020'0032;
constexpr std::uint32_t Orientation = 0x0020'0037;
constexpr std::uint32_t SpacingBetweenSlices = 0x0018'0088;

/** Where a frame's attributes are: in its own groups, in the shared ones, or in the file itself. */
struct Groups
{
  [[nodiscard]] Attributes
  Find(std::uint32_t sequence) const
  {
    std::optional<Attributes> item = own.Item(sequence);
    item = item ? item : shared.Item(sequence);
    return item ? *item : file;
  }

  const Attributes & own;
  const Attributes & shared;
  const Attributes & file;
};

Point
Scaled(Point direction, double length)
{
  const double norm = std::hypot(direction[0], direction[1], direction[2]);
  std::transform(
    direction.begin(), direction.end(), direction.begin(), [&](double part) { return part / norm * length; });
  return direction;
}

/** Between columns, then between rows. */
std::array<double, 2>
SpacingOf(const Groups & groups)
{
  const Attributes & file = groups.file;
  for (const std::vector<double> & spacing : { file.Numbers(0x0018'1164),
                                               groups.Find(0x0028'9110).Numbers(0x0028'0030),
                                               file.Numbers(0x3002'0011),
                                               file.Numbers(0x0018'2010) })
  {
    if (!spacing.empty() && spacing.front() > 0 && spacing.back() > 0)
    {
      return { spacing.back(), spacing.front() };
    }
  }
  // Ultrasound has regions, of which those in centimetres count.
  for (const Attributes & region : file.Items(0x0018'6011))
  {
    const std::array spacing{ std::abs(10 * region.Value<double>(0x0018'602C).value_or(0)),
                              std::abs(10 * region.Value<double>(0x0018'602E).value_or(0)) };
    if (region.Value(0x0018'6024) == 3 && region.Value(0x0018'6026) == 3 && std::isnormal(spacing[0] * spacing[1]))
    {
      return spacing;
    }
  }
  return { 1, 1 };
}

void
Place(Slice & slice, const Groups & groups)
{
  // Nuclear medicine has them with its detector.
  const Attributes detector = groups.file.Item(0x0054'0022).value_or(Attributes());
  const auto       numbers = [&](std::uint32_t sequence, std::uint32_t tag, std::size_t count) {
    std::vector<double> found = groups.Find(sequence).Numbers(tag);
    found = found.size() == count ? found : detector.Numbers(tag);
    return found.size() == count ? found : std::vector<double>();
  };
  auto & [x, y, z] = slice.placement.steps;
  if (const std::vector<double> cosines = numbers(0x0020'9116, Orientation, 6); !cosines.empty())
  {
    x = { cosines[0], cosines[1], cosines[2] };
    y = { cosines[3], cosines[4], cosines[5] };
    z = { x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0] };
    slice.placement = std::hypot(z[0], z[1], z[2]) > 0.5 ? slice.placement : Placement();
  }
  const std::array<double, 2> spacing = SpacingOf(groups);
  // A film's third axis is time, in milliseconds.
  const double depth = groups.Find(0x0028'9110).Number(SpacingBetweenSlices, groups.file.Number(0x0018'1063, 1));
  slice.placement.steps = { Scaled(x, spacing[0]), Scaled(y, spacing[1]), Scaled(z, depth != 0 ? std::abs(depth) : 1) };
  const std::vector<double> position = numbers(0x0020'9113, Position, 3);
  std::copy(position.begin(), position.end(), slice.placement.origin.begin());
  slice.hasPosition = !position.empty();
}

Slice
FrameOf(const std::shared_ptr<const File> & shared, std::size_t frame, const Groups & groups)
{
  const Attributes & file = groups.file;
  Slice              slice;
  slice.file = shared;
  slice.frame = frame;
  slice.inFrame.upper = { static_cast<int>(shared->storage.columns), static_cast<int>(shared->storage.rows), 1 };
  Place(slice, groups);
  if (const Attributes rescale = groups.Find(0x0028'9145); !shared->table && shared->storage.samples == 1)
  {
    const double slope = rescale.Number(0x0028'1053, 1);
    slice.slope = file.Number(0x3004'000E, slope != 0 ? slope : 1);
    slice.intercept = rescale.Number(0x0028'1052, 0);
  }
  const Attributes content = groups.Find(0x0020'9111);
  slice.instanceNumber = file.Number(0x0020'0013, 0);
  slice.repeat = { content.Value<std::uint32_t>(0x0020'9128).value_or(0) + file.Number(0x0020'0100, 0),
                   file.Number(0x0018'0086, 0),
                   groups.Find(0x0018'9114).Value<double>(0x0018'9082).value_or(file.Number(0x0018'0081, 0)) };
  std::replace_if(slice.repeat.begin(), slice.repeat.end(), [](double any) { return std::isnan(any); }, 0);
  // The acquisition's number, the trigger's time, the acquisition's time, and the frame's dimensions.
  slice.hints = { file.Number(0x0020'0012, 0), file.Number(0x0018'1060, 0), file.Number(0x0008'0032, 0) };
  for (const std::uint32_t index : content.Values<std::uint32_t>(0x0020'9157))
  {
    slice.hints.push_back(index);
  }
  return slice;
}

std::vector<double>
CsaNumbers(const gdcm::DataSet & set, const char * name)
{
  gdcm::CSAHeader          header;
  const gdcm::PrivateTag & tag = gdcm::CSAHeader::GetCSAImageHeaderInfoTag();
  if (!set.FindDataElement(tag) || !header.LoadFromDataElement(set.GetDataElement(tag)) ||
      !header.FindCSAElementByName(name) || header.GetCSAElementByName(name).IsEmpty())
  {
    return {};
  }
  const gdcm::ByteValue & value = *header.GetCSAElementByName(name).GetByteValue();
  return NumbersIn({ value.GetPointer(), value.GetLength() });
}

/** Siemens lays a volume's slices side by side, and gives the position as if that were one large slice. */
std::vector<Slice>
Unfold(Slice slice, const Attributes & file)
{
  const gdcm::PrivateTag    tag(0x0019, 0x0A, "SIEMENS MR HEADER");
  const std::vector<double> inCsa = CsaNumbers(file.Set(), "NumberOfImagesInMosaic");
  const double              count = !inCsa.empty() ? inCsa.front()
                                    : file.Set().FindDataElement(tag)
                                      ? file.Value(file.Set().GetDataElement(tag).GetTag().GetElementTag()).value_or(0)
                                      : 0;
  const Index               whole = slice.inFrame.upper;
  const auto                side = static_cast<int>(std::ceil(std::sqrt(std::clamp(count, 1.0, 1e5))));
  if (count < 1 || count > 1e5 || whole[0] % side != 0 || whole[1] % side != 0)
  {
    throw std::runtime_error(
      "it is a Siemens mosaic that does not say how many slices it has; convert it with its private attributes");
  }
  const Index               tile{ whole[0] / side, whole[1] / side, 1 };
  const Placement           mosaic = slice.placement;
  const std::vector<double> normal = CsaNumbers(file.Set(), "SliceNormalVector");
  const bool                descends =
    normal.size() == 3 && std::inner_product(normal.begin(), normal.end(), mosaic.steps[2].begin(), 0.0) < 0;
  std::vector<Slice> slices;
  for (int number = 0; number < count; ++number)
  {
    const Index corner{ number % side * tile[0], number / side * tile[1], 0 };
    slice.inFrame = { corner, Add(corner, tile) };
    slice.placement.origin =
      mosaic.PointOf({ (whole[0] - tile[0]) / 2.0, (whole[1] - tile[1]) / 2.0, descends ? -1.0 * number : number });
    slice.hasPosition = true;
    slices.push_back(slice);
  }
  return slices;
}

/** GDCM makes up the pixels that a file lacks. */
void
CheckLength(const gdcm::Reader & reader, const File & file)
{
  const gdcm::TransferSyntax & syntax = reader.GetFile().GetHeader().GetDataSetTransferSyntax();
  const auto                   size = static_cast<double>(std::filesystem::file_size(file.path));
  const bool isPlain = !syntax.IsEncapsulated() && !syntax.IsEncoded() && file.storage.tag == PixelData;
  const auto start = static_cast<std::int64_t>(isPlain ? reader.GetStreamCurrentPosition() : 0);
  if (static_cast<double>(file.storage.frames) > size || start < 0 ||
      (isPlain && static_cast<double>(start) + file.storage.CountBytes() > size))
  {
    throw std::runtime_error(Truncated);
  }
}
} // namespace

std::vector<Slice>
SlicesOf(const std::string & path)
{
  gdcm::Reader reader;
  reader.SetFileName(path.c_str());
  if (!reader.ReadUpToTag(gdcm::Tag(PixelData), { gdcm::Tag(PixelData) }))
  {
    throw std::runtime_error("its DICOM header is damaged, or cut short");
  }
  const Attributes  attributes(reader.GetFile().GetDataSet());
  const std::string modality = attributes.Text(0x0008'0060);
  const auto        file = std::make_shared<File>(File{ path,
                                                 Storage(attributes),
                                                 attributes.Text(0x0020'000E),
                                                 attributes.Text(0x0008'0018),
                                                 modality + " '" + attributes.Text(0x0008'103E) + '\'' });
  const Storage &   storage = file->storage;
  CheckLength(reader, *file);
  if (attributes.Value<std::uint32_t>(0x0048'0006).value_or(0) > storage.columns ||
      attributes.Value<std::uint32_t>(0x0048'0007).value_or(0) > storage.rows)
  {
    throw std::runtime_error("its frames are the tiles of a slide; convert it to a tiled TIFF");
  }
  file->table = TableOf(attributes, storage);
  // Other modalities name a value that their tissue has too.
  if (const std::optional<std::uint16_t> padding = attributes.Value(0x0028'0120); padding && modality == "CT")
  {
    const auto stored = [&](std::uint16_t bits) {
      return storage.isSigned ? static_cast<std::int16_t>(bits) : 1.0 * bits;
    };
    file->padding = std::minmax({ stored(*padding), stored(attributes.Value(0x0028'0121).value_or(*padding)) });
  }

  std::vector<Attributes> own = attributes.Items(0x5200'9230);
  const Attributes        shared = attributes.Item(0x5200'9229).value_or(Attributes());
  if (!own.empty() && own.size() < storage.frames)
  {
    throw std::runtime_error("it describes fewer frames than it holds");
  }
  file->standsAlone = storage.frames > 1 && (own.empty() || !own.front().Item(0x0020'9113));
  const std::vector<double> doseOffsets = attributes.Numbers(0x3004'000C);
  const double              direction = attributes.Number(SpacingBetweenSlices, 1) < 0 ? -1 : 1;
  const Attributes          none;
  std::vector<Slice>        slices;
  for (std::size_t frame = 0; frame < storage.frames; ++frame)
  {
    Slice & slice = slices.emplace_back(FrameOf(file, frame, { own.empty() ? none : own[frame], shared, attributes }));
    if (file->standsAlone)
    {
      const Point & step = slice.placement.steps[2];
      slice.placement.origin =
        slice.placement.PointOf({ 0,
                                  0,
                                  doseOffsets.size() >= storage.frames
                                    ? (doseOffsets[frame] - doseOffsets[0]) / std::hypot(step[0], step[1], step[2])
                                    : direction * static_cast<double>(frame) });
      slice.hasPosition = true;
    }
  }
  const std::string type = attributes.Text(0x0008'0008);
  return storage.frames == 1 && (type + '\\').find("\\MOSAIC\\") != std::string::npos
           ? Unfold(slices.front(), attributes)
           : slices;
}
} // namespace dicodile::io::dicom

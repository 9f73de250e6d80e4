#include "io/images/formats/dicom/Slice.h"

#include "io/images/formats/RawFormat.h"

#include <numeric>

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
    if (std::optional<Attributes> item = own.Item(sequence))
    {
      return *item;
    }
    return shared.Item(sequence).value_or(file);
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
  // Pixel Spacing is in the patient. The others are on the detector or the film (PS3.3, section 10.7.1).
  for (const std::vector<double> & spacing : { groups.Find(0x0028'9110).Numbers(0x0028'0030),
                                               groups.Find(0x0028'9443).Numbers(0x0018'1164),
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
  // Nuclear medicine keeps the position and the orientation in its detector's sequence.
  const Attributes detector = groups.file.Item(0x0054'0022).value_or(Attributes());
  const auto       numbers = [&](std::uint32_t sequence, std::uint32_t tag, std::size_t count) {
    std::vector<double> found = groups.Find(sequence).Numbers(tag);
    if (found.size() != count)
    {
      found = detector.Numbers(tag);
    }
    return found.size() == count ? found : std::vector<double>();
  };
  auto & [x, y, z] = slice.placement.steps;
  if (const std::vector<double> cosines = numbers(0x0020'9116, Orientation, 6); !cosines.empty())
  {
    x = { cosines[0], cosines[1], cosines[2] };
    y = { cosines[3], cosines[4], cosines[5] };
    z = { x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0] };
    // Cosines that are zero or nearly parallel span no plane.
    if (!(std::hypot(z[0], z[1], z[2]) > 0.5))
    {
      slice.placement = Placement();
    }
  }
  const std::array<double, 2> spacing = SpacingOf(groups);
  const Attributes            measures = groups.Find(0x0028'9110);
  // A film's third axis is time, in milliseconds. Other frames that give no spacing are taken to touch.
  const double thickness = measures.Number(0x0018'0050, 1);
  const double depth = measures.Number(SpacingBetweenSlices,
                                       groups.file.Number(0x0018'1063, slice.file->storage.frames > 1 ? thickness : 1));
  slice.placement.steps = { Scaled(x, spacing[0]), Scaled(y, spacing[1]), Scaled(z, depth != 0 ? std::abs(depth) : 1) };
  const std::vector<double> position = numbers(0x0020'9113, Position, 3);
  std::copy(position.begin(), position.end(), slice.placement.origin.begin());
  slice.hasPosition = !position.empty();
}

bool
HasValue(const std::string & values, const std::string & value)
{
  return ('\\' + values + '\\').find('\\' + value + '\\') != std::string::npos;
}

std::size_t
PartOf(const Groups & groups)
{
  if (groups.file.Text(0x0008'0060) != "MR")
  {
    return 0;
  }
  // Enhanced files name it for each frame, others in the image's type, and GE by a private number in our order.
  const Attributes  frame = groups.Find(0x0018'9226);
  const std::string names = frame.Text(0x0008'9208) + '\\' + frame.Text(0x0008'9007) + '\\' +
                            (frame.Find(0x0008'9007) == nullptr ? groups.file.Text(0x0008'0008) : "");
  constexpr std::array<const char *, PartNames.size()> Letters{ "M", "P", "R", "I", "W", "F", "IP", "OP" };
  for (std::size_t part = PartNames.size() - 1; part > 0; --part)
  {
    if (HasValue(names, PartNames.at(part)) || HasValue(names, Letters.at(part)))
    {
      return part;
    }
  }
  const std::optional<std::uint32_t> tag = groups.file.PrivateTag(0x0043'002F, "GEMS_PARM_01");
  const std::size_t                  number = tag ? groups.file.Value(*tag).value_or(0) : 0;
  return number < 4 ? number : 0;
}

/** The temporal position, and then the clock. Instance numbers run backwards in some PET series. */
std::vector<double>
TimeOf(const Groups & groups, double temporalPosition)
{
  const Attributes & file = groups.file;
  const double       date = file.Number(0x0008'0022, 0);
  // Without its date, a time of day misleads at midnight. A PET's frame reference time goes before it.
  const bool hasClock = date != 0 || file.Text(0x0008'0060) == "PT";
  return { temporalPosition,
           file.Number(0x0054'1300, 0),
           date,
           hasClock ? file.Number(0x0008'0032, 0) : 0,
           groups.Find(0x0020'9111).Number(0x0018'9074, 0),
           1.0 * file.Value(0x0054'1330).value_or(0) };
}

/** Nuclear medicine lists each frame's slice, and also its energy window, its time slot and so on (PS3.3, C.8.4.8). */
void
IndexByVectors(std::vector<Slice> & slices, const Attributes & file)
{
  const std::vector<std::uint16_t> levels = file.Values(0x0054'0080);
  if (levels.size() != slices.size())
  {
    return;
  }
  for (std::size_t frame = 0; frame < slices.size(); ++frame)
  {
    slices[frame].level = std::max(levels[frame] - 1, 0);
  }
  for (const std::uint32_t tag :
       { 0x0054'0010, 0x0054'0020, 0x0054'0030, 0x0054'0050, 0x0054'0060, 0x0054'0070, 0x0054'0100 })
  {
    const std::vector<std::uint16_t> indices = file.Values(tag);
    for (std::size_t frame = 0; frame < slices.size() && indices.size() == slices.size(); ++frame)
    {
      slices[frame].time.push_back(indices[frame]);
    }
  }
}

Slice
FrameOf(const std::shared_ptr<const File> & shared, std::size_t frame, const Groups & groups)
{
  const Attributes & file = groups.file;
  Slice              slice;
  slice.file = shared;
  slice.frame = frame;
  slice.level = frame;
  slice.part = PartOf(groups);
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
  slice.time = TimeOf(groups, slice.repeat.front());
  // The acquisition's number, the trigger's time, the acquisition's time, and the frame's dimensions.
  slice.hints = { file.Number(0x0020'0012, 0), file.Number(0x0018'1060, 0), file.Number(0x0008'0032, 0) };
  for (const std::uint32_t index : content.Values<std::uint32_t>(0x0020'9157))
  {
    slice.hints.push_back(index);
  }
  return slice;
}

/** An entry of Siemens's CSA image header: a list of named entries, each with its values as items of text. */
std::vector<double>
CsaNumbers(const Attributes & file, const std::string & name)
{
  constexpr std::size_t              NameBytes = 64;
  constexpr std::size_t              EntryBytes = 84;
  constexpr std::size_t              CountOfItems = 76;
  constexpr std::size_t              ItemBytes = 16;
  constexpr std::size_t              LengthOfItem = 4;
  const std::optional<std::uint32_t> tag = file.PrivateTag(0x0029'0010, "SIEMENS CSA HEADER");
  const Header                       header{ tag ? file.Bytes(*tag) : "" };
  const std::size_t                  end = header.bytes.size();
  for (std::size_t at = header.Has(0, "SV10") ? 16 : 8; at + EntryBytes <= end;)
  {
    const bool  isWanted = name.size() < NameBytes && header.Has(at, name + '\0');
    auto        items = header.Get<std::uint32_t>(at + CountOfItems);
    std::string values;
    for (at += EntryBytes; items > 0 && at + ItemBytes <= end; --items)
    {
      const std::size_t length = header.Get<std::uint32_t>(at + LengthOfItem);
      values += header.bytes.substr(at + ItemBytes, length) + '\\';
      at += ItemBytes + (length + 3) / 4 * 4;
    }
    if (isWanted)
    {
      return NumbersIn(values);
    }
  }
  return {};
}

/** 0 if the file does not say. */
double
CountSlicesInMosaic(const Attributes & file)
{
  if (const std::vector<double> inCsa = CsaNumbers(file, "NumberOfImagesInMosaic"); !inCsa.empty())
  {
    return inCsa.front();
  }
  const std::optional<std::uint32_t> tag = file.PrivateTag(0x0019'000A, "SIEMENS MR HEADER");
  return tag ? file.Value(*tag).value_or(0) : 0;
}

/** Siemens lays a volume's slices side by side, and gives the position as if that were one large slice. */
std::vector<Slice>
Unfold(Slice slice, const Attributes & file)
{
  constexpr double MostSlices = 1e5;
  const double     count = CountSlicesInMosaic(file);
  const Index      whole = slice.inFrame.upper;
  const auto       side = static_cast<int>(std::ceil(std::sqrt(std::clamp(count, 1.0, MostSlices))));
  if (count < 1 || count > MostSlices || whole[0] % side != 0 || whole[1] % side != 0)
  {
    throw std::runtime_error("it is a mosaic that does not say how many slices it has; convert it with dcm2niix, from "
                             "the scanner's own files");
  }
  const Index               tile{ whole[0] / side, whole[1] / side, 1 };
  const Placement           mosaic = slice.placement;
  const std::vector<double> normal = CsaNumbers(file, "SliceNormalVector");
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

/** Before anything is allocated for the frames that the header claims. */
void
CheckLength(const Storage & storage, const Source & source)
{
  // Each compressed frame has at least the head of one fragment.
  constexpr double  LeastFrameBytes = 8;
  const ByteRange & value = storage.element.value;
  const double      needed =
    storage.element.hasUndefinedLength ? LeastFrameBytes * static_cast<double>(storage.frames) : storage.CountBytes();
  if (needed > static_cast<double>(std::min(value.length, source.Size() - value.start)))
  {
    throw std::runtime_error(Truncated);
  }
}
} // namespace

std::vector<Slice>
SlicesOf(const std::string & path)
{
  const ParsedFile  parsed(path);
  const Attributes  attributes(parsed.source, parsed.elements);
  const std::string modality = attributes.Text(0x0008'0060);
  const auto        file = std::make_shared<File>(File{ path,
                                                 Storage(attributes, parsed.transferSyntax),
                                                 attributes.Text(0x0020'000E),
                                                 attributes.Text(0x0008'0018),
                                                 modality + " '" + attributes.Words(0x0008'103E) + '\'' });
  const Storage &   storage = file->storage;
  CheckLength(storage, *parsed.source);
  if (attributes.Value<std::uint32_t>(0x0048'0006).value_or(0) > storage.columns ||
      attributes.Value<std::uint32_t>(0x0048'0007).value_or(0) > storage.rows)
  {
    throw std::runtime_error("its frames are the tiles of a slide; convert it to a tiled TIFF");
  }
  const std::string type = attributes.Text(0x0008'0008);
  if (const auto count = attributes.PrivateTag(0x0065'0050, "Image Private Header");
      HasValue(type, "GRID") || (storage.frames == 1 && count && attributes.Number(*count, 1) > 1) ||
      (storage.frames > 1 && HasValue(type, "MOSAIC")))
  {
    throw std::runtime_error("it is a mosaic of slices, and not one of Siemens's; convert it with dcm2niix");
  }
  file->table = TableOf(attributes, storage);
  // Only a CT's padding counts as missing. In other modalities, tissue may have the same value.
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
  slices.reserve(storage.frames);
  for (std::size_t frame = 0; frame < storage.frames; ++frame)
  {
    slices.push_back(FrameOf(file, frame, { own.empty() ? none : own[frame], shared, attributes }));
  }
  if (file->standsAlone)
  {
    IndexByVectors(slices, attributes);
    for (Slice & slice : slices)
    {
      const Point & step = slice.placement.steps[2];
      const double  steps = doseOffsets.size() >= storage.frames
                              ? (doseOffsets[slice.frame] - doseOffsets[0]) / std::hypot(step[0], step[1], step[2])
                              : direction * static_cast<double>(slice.level);
      slice.placement.origin = slice.placement.PointOf({ 0, 0, steps });
      slice.hasPosition = true;
    }
  }
  return HasValue(type, "MOSAIC") ? Unfold(slices.front(), attributes) : slices;
}
} // namespace dicodile::io::dicom

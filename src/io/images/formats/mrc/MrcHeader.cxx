#include "io/images/formats/mrc/MrcHeader.h"

#include "geometry/Grid.h"

#include <cmath>

namespace dicodile::io
{
namespace
{
/** The first word of each field, by its name in the specification. */
enum Field : std::uint8_t
{
  Nx = 1,
  Nz = 3,
  Mode = 4,
  NxStart = 5,
  Mx = 8,
  Mz = 10,
  CellA = 11,
  CellB = 14,
  MapC = 17,
  DMin = 20,
  DMax = 21,
  DMean = 22,
  Ispg = 23,
  NSymBt = 24,
  Extra = 25,
  ExtTyp = 27,
  NVersion = 28,
  ImodStamp = 39,
  ImodFlags = 40,
  Origin = 50,
  Map = 53,
  MachSt = 54,
  Rms = 55,
  NLabl = 56,
  Labels = 57
};

constexpr std::size_t
OffsetOf(Field field)
{
  return 4 * (field - std::size_t{ 1 });
}

constexpr std::int32_t       StampOfImod = 1146047817;
constexpr std::size_t        LineBytes = 80;
constexpr std::array<int, 3> PlainAxes{ 0, 1, 2 };
/** The space groups from this one to 630 mark a stack of volumes. */
constexpr int VolumeStack = 401;

struct PixelMode
{
  int          number;
  char         kind;
  int          bytes;
  unsigned int channels;
};

constexpr PixelMode Modes[] = { { 0, 'i', 1, 1 }, { 1, 'i', 2, 1 }, { 2, 'f', 4, 1 },  { 3, 'i', 2, 2 },
                                { 4, 'f', 4, 2 }, { 6, 'u', 2, 1 }, { 12, 'f', 2, 1 }, { 16, 'u', 1, 3 } };

const PixelMode &
ModeOfNumber(int number)
{
  const auto * mode = std::find_if(std::begin(Modes), std::end(Modes), [&](auto any) { return any.number == number; });
  if (mode == std::end(Modes))
  {
    throw std::runtime_error("it is not MRC of a known mode, but of " + std::to_string(number) +
                             "; convert it to floats");
  }
  return *mode;
}
} // namespace

MrcHeader::MrcHeader(std::string bytes)
  : m_Header{ std::move(bytes) }
{
  // The machine stamp is often blank or wrong. The mode, MAPC and the sizes are small in the right byte order.
  m_Header.bigEndian = Word<std::uint32_t>(Mode) > 0xFFFF || Word<std::uint32_t>(MapC) > 0xFFFF ||
                       (Word<std::uint32_t>(Nx) % 0x10000 == 0 && Word<std::uint32_t>(Nz) % 0x10000 == 0);
}

Encoding
MrcHeader::GetEncoding() const
{
  const PixelMode & mode = ModeOfNumber(Word(Mode));
  // The standard's bytes are signed. IMOD says when its own are not, and elsewhere the range may prove it.
  const bool isUnsigned =
    Word(ImodStamp) == StampOfImod ? Word(ImodFlags) % 2 == 0 : Word<float>(DMin) >= 0 && Word<float>(DMax) > 127;
  return { mode.number == 0 && isUnsigned ? 'u' : mode.kind, mode.bytes, m_Header.bigEndian };
}

std::uint64_t
MrcHeader::StartOfPixels() const
{
  if (Word(NSymBt) < 0)
  {
    throw std::runtime_error("its header gives an impossible size");
  }
  return FixedBytes + Word(NSymBt);
}

bool
MrcHeader::IsOblique() const
{
  const auto isOblique = [&](int axis) { return Word<float>(CellB + axis) != 90 && Word<float>(CellB + axis) != 0; };
  return std::any_of(PlainAxes.begin(), PlainAxes.end(), isOblique);
}

/** Columns, rows and sections may each run along any of x, y and z. */
std::array<int, 3>
MrcHeader::CoordinatesOfAxes() const
{
  const Index along = PerAxis([&](int axis) { return std::clamp(Word(MapC + axis), 0, 4) - 1; });
  return std::is_permutation(along.begin(), along.end(), PlainAxes.begin()) ? along : PlainAxes;
}

Placement
MrcHeader::GetPlacement() const
{
  Placement  placement{ { Word<float>(Origin), Word<float>(Origin + 1), Word<float>(Origin + 2) } };
  const bool hasOrigin = placement.origin != Placement::Point{};
  for (const int axis : PlainAxes)
  {
    const int    coordinate = CoordinatesOfAxes().at(axis);
    const double cell = Word<float>(CellA + coordinate);
    const double spacing = cell > 0 && Word(Mx + coordinate) > 0 ? cell / Word(Mx + coordinate) : 1;
    placement.steps[axis] = {};
    placement.steps[axis][coordinate] = spacing;
    if (!hasOrigin)
    {
      placement.origin[coordinate] += spacing * Word(NxStart + axis);
    }
  }
  return placement;
}

ImageLayout
MrcHeader::Layout() const
{
  ImageLayout layout{ {}, ModeOfNumber(Word(Mode)).channels };
  const auto  sections = Word<std::uint32_t>(Nz);
  const auto  depth = Word<std::uint32_t>(Mz);
  const bool  stacksVolumes = Word(Ispg) >= VolumeStack && Word(Ispg) <= 630 && depth > 0 && sections % depth == 0;
  layout.AddAxis(Word<std::uint32_t>(Nx), 1);
  layout.AddAxis(Word<std::uint32_t>(Nx + 1), 1);
  layout.AddAxis(stacksVolumes ? depth : sections, 1);
  if (stacksVolumes)
  {
    layout.AddAxis(sections / depth, 1);
  }
  layout.Place(GetPlacement());
  return layout;
}

MrcHeader
MrcHeader::For(const ImageLayout & layout, bool isStackOfImages)
{
  if (layout.axes.size() > 4 || 1.0 * layout.Extent().upper[2] * static_cast<double>(layout.Size(3)) > INT32_MAX)
  {
    throw std::runtime_error("MRC cannot hold so many axes");
  }
  const auto isOnGrid = [&](const ImageLayout & grid) {
    return grid.Extent().upper == layout.Extent().upper && grid.Size(3) == layout.Size(3) && grid.IsPlacedLike(layout);
  };
  const bool keepsSource =
    layout.source.bytes.size() >= FixedBytes && isOnGrid(MrcHeader(layout.source.bytes).Layout());
  MrcHeader header(keepsSource ? layout.source.bytes : std::string(FixedBytes, '\0'));
  header.ToHostOrder();
  if (!keepsSource)
  {
    header.SetGrid(layout, isStackOfImages);
  }
  header.Standardise();
  return header;
}

void
MrcHeader::SetGrid(const ImageLayout & layout, bool isStackOfImages)
{
  const Placement placement = layout.GetPlacement();
  const bool      isVolume = layout.axes.size() > 3 || (layout.Size(2) > 1 && !isStackOfImages);
  for (const int axis : PlainAxes)
  {
    const Placement::Point & step = placement.steps[axis];
    const auto * longest = std::max_element(step.begin(), step.end(), [](double a, double b) { return a * a < b * b; });
    Set(MapC + axis, longest - step.begin() + 1);
    Set(Nx + axis, layout.Size(axis) * (axis == 2 ? layout.Size(3) : 1));
    Set<float>(Origin + axis, placement.origin[axis]);
    Set<float>(CellB + axis, 90);
  }
  for (const int axis : PlainAxes)
  {
    const int   coordinate = CoordinatesOfAxes().at(axis);
    std::size_t samples = layout.Size(axis);
    // In a stack, MZ must be the sections of one member, whichever way they run.
    if (coordinate == 2 && (!isVolume || layout.axes.size() > 3))
    {
      samples = isVolume ? layout.Size(2) : 1;
    }
    const auto & [x, y, z] = placement.steps[axis];
    Set(Mx + coordinate, samples);
    Set<float>(CellA + coordinate, static_cast<double>(samples) * std::hypot(x, y, z));
  }
  Set(Ispg, layout.axes.size() > 3 ? VolumeStack : static_cast<int>(isVolume));
}

void
MrcHeader::ToHostOrder()
{
  if (m_Header.bigEndian == HostIsBigEndian())
  {
    return;
  }
  std::string &     bytes = m_Header.bytes;
  const std::string type = bytes.substr(OffsetOf(ExtTyp), 4);
  for (char * word = bytes.data(); word < &bytes[OffsetOf(Labels)]; word += 4)
  {
    std::reverse(word, word + 4);
  }
  // Other programs' fields have widths that we do not know. Only symmetry records, which are text, can stay.
  std::fill(&bytes[OffsetOf(Extra)], &bytes[OffsetOf(Origin)], '\0');
  if (type != "CCP4" && type != std::string(4, '\0'))
  {
    bytes.resize(FixedBytes);
  }
  m_Header.bigEndian = HostIsBigEndian();
}

/** Mends what older programs leave out, and what readers of MRC2014 ask for. */
void
MrcHeader::Standardise()
{
  std::string & bytes = m_Header.bytes;
  const auto    put = [&](Field field, std::string_view text) { bytes.replace(OffsetOf(field), text.size(), text); };
  put(Map, "MAP ");
  put(MachSt, { HostIsBigEndian() ? "\x11\x11\0" : "\x44\x44\0", 4 });
  Set(NVersion, 20140);
  const std::array<int, 3> along = CoordinatesOfAxes();
  for (const int axis : PlainAxes)
  {
    Set(MapC + axis, along.at(axis) + 1);
  }

  const auto types = { "CCP4", "MRCO", "SERI", "AGAR", "FEI1", "FEI2", "HDF5" };
  if (std::none_of(types.begin(), types.end(), [&](const char * type) { return m_Header.Has(OffsetOf(ExtTyp), type); }))
  {
    const auto isText = [](char letter) { return letter >= ' ' && letter <= '~'; };
    const bool isSymmetry = bytes.size() > FixedBytes && (bytes.size() - FixedBytes) % LineBytes == 0 &&
                            std::all_of(bytes.begin() + FixedBytes, bytes.end(), isText);
    put(ExtTyp, isSymmetry ? "CCP4" : std::string(4, '\0'));
    bytes.resize(isSymmetry ? bytes.size() : FixedBytes);
  }
  Set(NSymBt, bytes.size() - FixedBytes);

  std::string labels;
  for (int label = 0; label < std::min(Word(NLabl), 10); ++label)
  {
    const std::string line = bytes.substr(OffsetOf(Labels) + label * LineBytes, LineBytes);
    if (line.find_first_not_of(std::string(" \0", 2)) != std::string::npos)
    {
      labels += line;
    }
  }
  Set(NLabl, labels.size() / LineBytes);
  labels.resize(FixedBytes - OffsetOf(Labels), '\0');
  put(Labels, labels);
}

void
MrcHeader::Describe(const ImageLayout & layout, const void * values)
{
  const Encoding encoding = Encoding::Of(layout.component);
  const bool     isBytes = encoding.bytes == 1 && layout.channels == 1;
  const auto *   mode = std::find_if(std::begin(Modes), std::end(Modes), [&](const PixelMode & any) {
    return (any.kind == encoding.kind || isBytes) && any.bytes == encoding.bytes && any.channels == layout.channels;
  });
  if (mode == std::end(Modes))
  {
    throw std::runtime_error("MRC has no mode for such pixels");
  }
  Set(Mode, mode->number);
  if (isBytes)
  {
    Set(ImodStamp, StampOfImod);
    Set(ImodFlags, (Word(ImodFlags) & ~1) | (encoding.kind == 'i' ? 1 : 0));
  }
  WithType(layout.component, [&](auto zero) {
    const auto * first = static_cast<const decltype(zero) *>(values);
    const auto * last = first + layout.CountValues();
    const auto   count = static_cast<double>(layout.CountValues());
    double       sum = 0;
    double       squares = 0;
    std::for_each(first, last, [&](double value) { sum += value; });
    std::for_each(first, last, [&](double value) { squares += std::pow(value - sum / count, 2); });
    const auto [least, most] = std::minmax_element(first, last);
    // The standard marks statistics as unknown by values that cannot be.
    const bool areKnown = std::isfinite(squares) && layout.channels == 1;
    Set<float>(DMin, areKnown ? static_cast<double>(*least) : 0);
    Set<float>(DMax, areKnown ? static_cast<double>(*most) : -1);
    Set<float>(DMean, areKnown ? sum / count : -2);
    Set<float>(Rms, areKnown ? std::sqrt(squares / count) : -1);
  });
}
} // namespace dicodile::io

// MRC2014, and the CCP4 and IMOD files that it grew from. ITK's own class writes them.
#include "io/images/formats/RawFormat.h"

#include <map>

namespace dicodile::io
{
namespace
{
constexpr std::size_t HeaderBytes = 1024;

/** Words count from 1, as in the specification. */
template <typename TNumber = std::int32_t>
TNumber
Word(const Header & header, std::size_t number)
{
  return header.Get<TNumber>(4 * (number - 1));
}

/** The standard's bytes are signed. IMOD says when its own are not, and elsewhere the range may prove it. */
bool
HasUnsignedBytes(const Header & header)
{
  constexpr std::int32_t ImodStamp = 1146047817;
  return Word(header, 39) == ImodStamp ? Word(header, 40) % 2 == 0
                                       : Word<float>(header, 20) >= 0 && Word<float>(header, 21) > 127;
}

/** Columns, rows and sections may each run along any of x, y and z. */
Placement
PlacementOf(const Header & header)
{
  std::array<std::int64_t, 3> along{ Word(header, 17), Word(header, 18), Word(header, 19) };
  if (constexpr std::array<std::int64_t, 3> Plain{ 1, 2, 3 };
      !std::is_permutation(along.begin(), along.end(), Plain.begin()))
  {
    along = Plain;
  }
  Placement  placement{ { Word<float>(header, 50), Word<float>(header, 51), Word<float>(header, 52) } };
  const bool hasOrigin = placement.origin != Placement::Point{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const std::size_t coordinate = along.at(axis) - 1;
    const double      cell = Word<float>(header, 11 + coordinate);
    const double      spacing = cell > 0 && Word(header, 8 + coordinate) > 0 ? cell / Word(header, 8 + coordinate) : 1;
    placement.steps[axis] = {};
    placement.steps[axis][coordinate] = spacing;
    if (!hasOrigin)
    {
      placement.origin[coordinate] += spacing * Word(header, 5 + axis);
    }
  }
  return placement;
}

class MrcFormat : public RawFormat
{
public:
  using Self = MrcFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(MrcFormat);

  bool
  CanReadFile(const char * name) override
  {
    return HasEnding(name, { ".mrc", ".mrcs", ".rec", ".st", ".ali", ".mrc.gz" }) ||
           Header::Of(name, 212).Has(208, "MAP ");
  }

private:
  ImageLayout
  Locate(RawArray & array) override
  {
    // The encoding and the channels.
    static const std::map<int, std::pair<Encoding, unsigned int>> modes{
      { 0, { { 'i', 1 }, 1 } }, { 1, { { 'i', 2 }, 1 } }, { 2, { { 'f', 4 }, 1 } },  { 3, { { 'i', 2 }, 2 } },
      { 4, { { 'f', 4 }, 2 } }, { 6, { { 'u', 2 }, 1 } }, { 12, { { 'f', 2 }, 1 } }, { 16, { { 'u', 1 }, 3 } }
    };
    Header header = Header::Of(m_FileName, HeaderBytes);
    // The machine stamp is often blank or wrong. The mode, MAPC and the sizes are small in the right byte order.
    header.bigEndian = Word<std::uint32_t>(header, 4) > 0xFFFF || Word<std::uint32_t>(header, 17) > 0xFFFF ||
                       (Word<std::uint32_t>(header, 1) % 0x10000 == 0 && Word<std::uint32_t>(header, 3) % 0x10000 == 0);
    const auto mode = modes.find(Word(header, 4));
    if (mode == modes.end() || Word(header, 24) < 0)
    {
      throw std::runtime_error("it is not MRC of a known mode, but of " + std::to_string(Word(header, 4)) +
                               "; convert it to floats");
    }
    array.encoding = mode->second.first;
    if (mode->first == 0 && HasUnsignedBytes(header))
    {
      array.encoding.kind = 'u';
    }
    array.encoding.bigEndian = header.bigEndian;
    array.start = HeaderBytes + Word(header, 24);

    ImageLayout layout{ {}, mode->second.second };
    const auto  sections = Word<std::uint32_t>(header, 3);
    const auto  depth = Word<std::uint32_t>(header, 10);
    // The space groups 401 to 630 mark a stack of volumes.
    const bool stacksVolumes = Word(header, 23) >= 401 && Word(header, 23) <= 630 && depth > 0 && sections % depth == 0;
    layout.AddAxis(Word<std::uint32_t>(header, 1), 1);
    layout.AddAxis(Word<std::uint32_t>(header, 2), 1);
    layout.AddAxis(stacksVolumes ? depth : sections, 1);
    if (stacksVolumes)
    {
      layout.AddAxis(sections / depth, 1);
    }
    layout.Place(PlacementOf(header));
    for (std::size_t word = 14; word <= 16 && m_Notes.empty(); ++word)
    {
      if (Word<float>(header, word) != 90 && Word<float>(header, word) != 0)
      {
        m_Notes.emplace_back("its cell is oblique, and physical points are given along the cell's own axes");
      }
    }
    return layout;
  }
};
} // namespace

void
RegisterMrc()
{
  Register<MrcFormat>();
}
} // namespace dicodile::io

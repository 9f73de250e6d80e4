// FreeSurfer's MGH and MGZ.
#include "io/images/formats/RawFormat.h"

#include <map>

namespace dicodile::io
{
namespace
{
class MghFormat : public RawFormat
{
public:
  using Self = MghFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(MghFormat);

  bool
  CanReadFile(const char * name) override
  {
    return HasEnding(name, { ".mgh", ".mgz", ".mgh.gz" });
  }

private:
  ImageLayout
  Locate(RawArray & array) override
  {
    static const std::map<int, Encoding> types{ { 0, { 'u', 1, true } },
                                                { 1, { 'i', 4, true } },
                                                { 3, { 'f', 4, true } },
                                                { 4, { 'i', 2, true } },
                                                { 10, { 'u', 2, true } } };
    array.start = 284;
    Header header = Header::Of(m_FileName, array.start);
    header.bigEndian = true;
    if (header.Get<std::int32_t>(0) != 1 || types.count(header.Get<std::int32_t>(20)) == 0)
    {
      throw std::runtime_error("it is not an MGH volume of a known version and type");
    }
    array.encoding = types.at(header.Get<std::int32_t>(20));

    // Without a geometry, FreeSurfer takes coronal slices of 1 mm.
    constexpr std::array<double, 15> coronal{ 1, 1, 1, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0 };
    const auto                       field = [&](std::size_t number) {
      return header.Get<std::int16_t>(28) > 0 ? header.Get<float>(30 + 4 * number) : coronal.at(number);
    };
    ImageLayout layout;
    Placement   placement;
    for (std::size_t axis = 0; axis < 4 && (axis < 3 || header.Get<std::int32_t>(16) != 1); ++axis)
    {
      layout.AddAxis(header.Get<std::uint32_t>(4 + 4 * axis), 1);
    }
    for (std::size_t coordinate = 0; coordinate < 3; ++coordinate)
    {
      // The header places the volume's middle.
      placement.origin[coordinate] = field(12 + coordinate);
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        placement.steps[axis][coordinate] = field(axis) * field(3 + 3 * axis + coordinate);
        placement.origin[coordinate] -= placement.steps[axis][coordinate] * static_cast<double>(layout.Size(axis)) / 2;
      }
    }
    layout.Place(BetweenRasAndLps(placement));
    return layout;
  }
};
} // namespace

void
RegisterMgh()
{
  Register<MghFormat>();
}
} // namespace dicodile::io

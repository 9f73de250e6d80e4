#include "MosaicLayout.h"

#include "Field.h"
#include "problem/MosaicGrid.h"

#include <vtkFloatArray.h>
#include <vtkInformation.h>
#include <vtkMatrix3x3.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkUnsignedCharArray.h>

#include <cmath>

namespace dicodile::paraview
{
namespace
{
/** With a gap all round, and the first row on top, where y is largest. */
class Places
{
public:
  Places(const MosaicLayout & layout, const Dictionary & dictionary)
    : m_Grid(dictionary.atoms, dictionary.atomSize, CheckedGap(layout), layout.columns)
    , m_Border{ layout.gap, layout.gap, dictionary.atomSize[2] > 1 ? layout.gap : 0 }
  {}

  [[nodiscard]] Box
  Whole() const
  {
    return { {}, Add(m_Grid.Span(), Add(m_Border, m_Border)) };
  }

  [[nodiscard]] Box
  Of(int atom) const
  {
    Index corner = Add(m_Border, m_Grid.CornerOf(atom));
    corner[1] = Whole().upper[1] - corner[1] - m_Grid.size[1];
    return { corner, Add(corner, m_Grid.size) };
  }

private:
  static int
  CheckedGap(const MosaicLayout & layout)
  {
    constexpr int WidestGap = 64;
    if (layout.columns < 0 || layout.gap < 0 || layout.gap > WidestGap)
    {
      throw std::invalid_argument("the mosaic's columns must not be negative, and its gap is from 0 to 64");
    }
    return layout.gap;
  }

  MosaicGrid m_Grid;
  Index      m_Border;
};

template <typename TArray>
typename TArray::ValueType *
AddArray(vtkImageData & image, const char * name, int components, typename TArray::ValueType background)
{
  const vtkNew<TArray> array;
  array->SetName(name);
  array->SetNumberOfComponents(components);
  if (!array->SetNumberOfValues(image.GetNumberOfPoints() * components))
  {
    throw std::bad_alloc();
  }
  array->FillValue(background);
  image.GetPointData()->AddArray(array);
  return array->GetPointer(0);
}

/** The least and the greatest value, which are not equal. */
std::pair<float, float>
RangeOf(const float * first, const float * last)
{
  const auto [least, most] = std::minmax_element(first, last);
  return *least < *most ? std::pair(*least, *most) : std::pair(*least - 1, *most + 1);
}
} // namespace

void
MosaicLayout::Describe(vtkInformation & input, vtkInformation & output, const SpacedDictionary & atoms) const
{
  using Triple = std::array<double, 3>;
  const auto read = [&](vtkInformationDoubleVectorKey * key, auto values) {
    if (input.Has(key) != 0)
    {
      input.Get(key, values.data());
    }
    return values;
  };
  const Triple spacing = read(vtkDataObject::SPACING(), Triple{ 1, 1, 1 });
  const Box    stage = WholeOf(input);
  Triple       middle{};
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    middle[axis] = spacing[axis] * (stage.lower[axis] + stage.upper[axis] - 1) / 2;
  }
  vtkMatrix3x3::MultiplyPoint(
    read(vtkDataObject::DIRECTION(), std::array<double, 9>{ 1, 0, 0, 0, 1, 0, 0, 0, 1 }).data(),
    middle.data(),
    middle.data());

  // A flat axis can move without a change to the order of the values.
  const Index            size = Places(*this, atoms.dictionary).Whole().upper;
  const std::vector<int> plane = Field::LongAxes(stage);
  const Index            axes =
    plane.size() == 2 && size[2] == 1 ? Index{ plane[0], plane[1], 3 - plane[0] - plane[1] } : Index{ 0, 1, 2 };
  const auto room = [&](int place) {
    return std::abs(spacing[axes[place]]) * stage.Size()[axes[place]] / (atoms.spacing[place] * size[place]);
  };
  const double zoom = stage.Size()[axes[1]] > 1 ? std::min(room(0), room(1)) : room(0);

  Box    whole;
  Triple step{};
  Triple origin = read(vtkDataObject::ORIGIN(), Triple{});
  for (int place = 0; place < MaximumAxes; ++place)
  {
    const int axis = axes[place];
    whole.upper[axis] = size[place];
    step[axis] = zoom * atoms.spacing[place];
    origin[axis] += middle[axis] - step[axis] * (size[place] - 1) / 2;
  }
  DescribeGrid(output, whole, step);
  output.Set(vtkDataObject::ORIGIN(), origin.data(), 3);
  ForgetDictionary(output);
}

void
MosaicLayout::Put(vtkInformation & output, const SpacedDictionary & atoms) const
{
  const Dictionary & dictionary = atoms.dictionary;
  const Places       places(*this, dictionary);
  vtkImageData &     image = *vtkImageData::GetData(&output);
  if (ParaViewTeam().Rank() > 0)
  {
    return;
  }
  image.SetExtent(ExtentOf(WholeOf(output)).data());
  image.SetSpacing(output.Get(vtkDataObject::SPACING()));
  image.SetOrigin(output.Get(vtkDataObject::ORIGIN()));

  // NaN sets flat atoms apart, but would spoil a volume's contours.
  const int       channels = dictionary.channels;
  float *         values = AddArray<vtkFloatArray>(image, ValuesName, channels, dictionary.atomSize[2] > 1 ? 0 : NAN);
  int *           numbers = AddArray<vtkIntArray>(image, "AtomNumber", 1, -1);
  unsigned char * colors = channels == 3 ? AddArray<vtkUnsignedCharArray>(image, ColorsName, 3, 255) : nullptr;
  image.GetPointData()->SetActiveScalars(colors != nullptr ? ColorsName : ValuesName);
  const auto common = RangeOf(dictionary.Atom(0), dictionary.Atom(dictionary.atoms));
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const auto    range = scalesEach ? RangeOf(dictionary.Atom(atom), dictionary.Atom(atom + 1)) : common;
    const float * value = dictionary.Atom(atom);
    ForEachIndex(places.Of(atom), [&](const Index & at) {
      const std::int64_t pixel = places.Whole().Offset(at);
      numbers[pixel] = atom;
      for (std::int64_t place = pixel * channels; place < (pixel + 1) * channels; ++place, ++value)
      {
        values[place] = *value / std::max(-range.first, range.second);
        if (colors != nullptr)
        {
          colors[place] =
            static_cast<unsigned char>(std::lround(255 * (*value - range.first) / (range.second - range.first)));
        }
      }
    });
  }
}
} // namespace dicodile::paraview

#include "MosaicLayout.h"

#include "Field.h"
#include "problem/Bitmap.h"
#include "problem/MosaicGrid.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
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
/** A label's dots overlap by this factor, without which it is too thin to read on an atom. */
constexpr double Boldness = 1.5;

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

/** Describes a picture of this size, and of pixels of this shape, that covers the input. */
void
StretchOver(vtkInformation & input, vtkInformation & output, const Index & size, const std::array<double, 3> & pixel)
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
  const std::vector<int> plane = Field::LongAxes(stage);
  const Index            axes =
    plane.size() == 2 && size[2] == 1 ? Index{ plane[0], plane[1], 3 - plane[0] - plane[1] } : Index{ 0, 1, 2 };
  const auto room = [&](int place) {
    return std::abs(spacing[axes[place]]) * stage.Size()[axes[place]] / (pixel[place] * size[place]);
  };
  const double zoom = stage.Size()[axes[1]] > 1 ? std::min(room(0), room(1)) : room(0);

  Box    whole;
  Triple step{};
  Triple origin = read(vtkDataObject::ORIGIN(), Triple{});
  for (int place = 0; place < MaximumAxes; ++place)
  {
    const int axis = axes[place];
    whole.upper[axis] = size[place];
    step[axis] = zoom * pixel[place];
    origin[axis] += middle[axis] - step[axis] * (size[place] - 1) / 2;
  }
  DescribeGrid(output, whole, step);
  output.Set(vtkDataObject::ORIGIN(), origin.data(), 3);
  ForgetDictionary(output);
}

/** Gives the output the grid that was described. */
vtkImageData &
TakeGrid(vtkInformation & output)
{
  vtkImageData & image = *vtkImageData::GetData(&output);
  image.SetExtent(ExtentOf(WholeOf(output)).data());
  image.SetSpacing(output.Get(vtkDataObject::SPACING()));
  image.SetOrigin(output.Get(vtkDataObject::ORIGIN()));
  return image;
}

/** The axes along which a picture runs to the right, up and towards the viewer. */
Index
AxesOf(const Box & whole)
{
  const std::vector<int> plane = Field::LongAxes(whole);
  return plane.size() == 2 ? Index{ plane[0], plane[1], 3 - plane[0] - plane[1] } : Index{ 0, 1, 2 };
}
} // namespace

void
MosaicLayout::Describe(vtkInformation & input, vtkInformation & output, const SpacedDictionary & atoms) const
{
  StretchOver(input, output, Places(*this, atoms.dictionary).Whole().upper, atoms.spacing);
}

void
MosaicLayout::PutLabels(vtkInformation & mosaic, vtkPolyData & labels, const Dictionary & dictionary) const
{
  if (ParaViewTeam().Rank() > 0)
  {
    return;
  }
  const Places               places(*this, dictionary);
  vtkImageData &             image = *vtkImageData::GetData(&mosaic);
  const Index                axes = AxesOf(WholeOf(mosaic));
  const vtkNew<vtkPoints>    points;
  const vtkNew<vtkCellArray> squares;
  const vtkNew<vtkIntArray>  numbers;
  points->SetDataTypeToDouble();
  numbers->SetName("atom");
  // A label fills the gap above its atom, and reaches into the atom if that is too narrow to read.
  const double dot = std::max(0.75 * gap, std::min(dictionary.atomSize[0], dictionary.atomSize[1]) / 8.0) / DigitHeight;
  // A flat mosaic would hide a label in its own plane, so it has one on each side.
  const double              lift = 0.1;
  const std::vector<double> depths =
    dictionary.atomSize[2] > 1 ? std::vector{ places.Of(0).upper[2] - 0.5 } : std::vector{ -lift, lift };
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const double left = places.Of(atom).lower[0] - 0.5;
    const double top = places.Of(atom).upper[1] - 0.5 + 0.85 * gap;
    Bitmap       text = DrawText(std::to_string(atom), 1);
    const auto   addDot = [&](const Index & at, double depth) {
      squares->InsertNextCell(4);
      for (const auto & [right, down] : { std::pair(0, 0), std::pair(0, 1), std::pair(1, 1), std::pair(1, 0) })
      {
        std::array<double, 3> index{};
        std::array<double, 3> point{};
        index[axes[0]] = left + dot * (at[0] + Boldness * right);
        index[axes[1]] = top - dot * (at[1] + Boldness * down);
        index[axes[2]] = depth;
        image.TransformContinuousIndexToPhysicalPoint(index.data(), point.data());
        squares->InsertCellPoint(points->InsertNextPoint(point.data()));
      }
      numbers->InsertNextValue(atom);
    };
    ForEachIndex({ {}, { text.width, text.height, 1 } }, [&](const Index & at) {
      if (text.At(at[0], at[1]) != White)
      {
        std::for_each(depths.begin(), depths.end(), [&](double depth) { addDot(at, depth); });
      }
    });
  }
  labels.SetPoints(points);
  labels.SetPolys(squares);
  labels.GetCellData()->AddArray(numbers);
}

void
DescribeGallery(vtkInformation & input, vtkInformation & output, const Dictionary & atoms)
{
  StretchOver(input, output, Gallery::SizeFor(atoms), { 1, 1, 1 });
}

void
PutGallery(vtkInformation & output, const Gallery & gallery)
{
  if (ParaViewTeam().Rank() > 0)
  {
    return;
  }
  vtkImageData &     image = TakeGrid(output);
  unsigned char *    colors = AddArray<vtkUnsignedCharArray>(image, MosaicLayout::ColorsName, 3, 255);
  const std::int64_t length = std::int64_t{ 3 } * gallery.size[0];
  image.GetPointData()->SetActiveScalars(MosaicLayout::ColorsName);
  for (int row = 0; row < gallery.size[1]; ++row)
  {
    std::copy_n(&gallery.colours[row * length], length, colors + (gallery.size[1] - 1 - row) * length);
  }
}

void
MosaicLayout::Put(vtkInformation & output, const SpacedDictionary & atoms) const
{
  const Dictionary & dictionary = atoms.dictionary;
  const Places       places(*this, dictionary);
  if (ParaViewTeam().Rank() > 0)
  {
    return;
  }
  vtkImageData & image = TakeGrid(output);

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

#include "Field.h"

#include "dicodile/Jobs.h"
#include "dicodile/Restoration.h"
#include "problem/Padding.h"

#include <vtkAOSDataArrayTemplate.h>
#include <vtkCellData.h>
#include <vtkInformation.h>
#include <vtkMatrix4x4.h>

#include <cmath>
#include <stdexcept>

namespace dicodile::paraview
{
namespace
{
/** What a rank without data has to learn from one with. */
struct Facts
{
  Box                    points;
  int                    channels = 0;
  bool                   doubles = false;
  bool                   onCells = false;
  bool                   maskFits = true;
  bool                   masked = false;
  int                    varianceChannels = 0;
  bool                   hasQuality = false;
  bool                   withinFits = true;
  bool                   hasWithin = false;
  bool                   hasPadding = false;
  std::array<double, 16> indexToPoint{};
};
} // namespace

std::vector<int>
Field::LongAxes(const Box & whole)
{
  std::vector<int> axes;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (whole.Size()[axis] > 1)
    {
      axes.push_back(axis);
    }
  }
  return axes;
}

Field::Field(vtkInformation & input,
             vtkDataArray *   array,
             vtkDataArray *   mask,
             vtkDataArray *   variance,
             vtkDataArray *   quality,
             vtkDataArray *   within,
             vtkDataArray *   padding)
  : m_Array(array)
  , m_Variance(variance)
  , m_Whole(WholeOf(input))
  , m_Axes(LongAxes(m_Whole))
{
  vtkImageData * image = vtkImageData::GetData(&input);
  Facts          own;
  if (image != nullptr && array != nullptr && array->GetNumberOfTuples() > 0)
  {
    const auto fits = [&](vtkDataArray * marks) {
      return marks == nullptr || marks->GetNumberOfTuples() == array->GetNumberOfTuples();
    };
    own = { BoxOf(image->GetExtent()),
            array->GetNumberOfComponents(),
            array->GetDataType() == VTK_DOUBLE,
            array->GetNumberOfTuples() != image->GetNumberOfPoints(),
            fits(mask) && fits(quality),
            mask != nullptr,
            variance != nullptr ? variance->GetNumberOfComponents() : 0,
            quality != nullptr,
            fits(within),
            within != nullptr,
            padding != nullptr && fits(padding) && padding->GetNumberOfComponents() == array->GetNumberOfComponents() };
    std::copy_n(image->GetIndexToPhysicalMatrix()->GetData(), own.indexToPoint.size(), own.indexToPoint.begin());
  }
  const std::vector<Facts> all = GatherAll(own);
  const auto first = std::find_if(all.begin(), all.end(), [](const Facts & facts) { return facts.channels > 0; });
  if (first == all.end())
  {
    throw std::invalid_argument("the input has no such array of numbers on its points or cells");
  }
  channels = first->channels;
  doubles = first->doubles;
  onCells = first->onCells;
  m_IndexToPoint = first->indexToPoint;
  size = Squeezed(m_Whole).upper;

  std::vector<Box> helds;
  for (const Facts & facts : all)
  {
    if (!facts.maskFits)
    {
      throw std::invalid_argument("a mask or quality array and the array must both be on points, or both on cells");
    }
    if (!facts.withinFits)
    {
      throw std::invalid_argument("the region to restore and the array must both be on points, or both on cells");
    }
    if (facts.channels > 0 && (facts.channels != channels || !m_Whole.Encloses(facts.points)))
    {
      throw std::invalid_argument("the input's pieces do not fit its whole extent, or differ in their components");
    }
    if (facts.masked)
    {
      m_Mask = mask;
    }
    if (facts.hasQuality)
    {
      m_Quality = quality;
    }
    if (facts.hasWithin)
    {
      m_Within = within;
    }
    if (facts.hasPadding)
    {
      m_Padding = padding;
    }
    m_VarianceChannels = std::max(m_VarianceChannels, facts.varianceChannels);
    helds.push_back(Squeezed(facts.points));
  }
  held = Squeezed(own.points);
  ChoosePiece(helds);
}

Box
Field::Squeezed(const Box & box) const
{
  Box squeezed{ {}, { 1, 1, 1 } };
  for (std::size_t place = 0; place < m_Axes.size(); ++place)
  {
    const int axis = m_Axes[place];
    squeezed.lower[place] = box.lower[axis] - m_Whole.lower[axis];
    squeezed.upper[place] = box.upper[axis] - m_Whole.lower[axis] - (onCells ? 1 : 0);
  }
  return box.Empty() || squeezed.Empty() ? Box{} : squeezed;
}

void
Field::ChoosePiece(const std::vector<Box> & helds)
{
  // Neighbours share the points on their boundary, which go to the upper one.
  const auto owned = [&](Box box) {
    for (int axis = 0; axis < MaximumAxes && !onCells; ++axis)
    {
      box.upper[axis] -= box.upper[axis] < size[axis] ? 1 : 0;
    }
    return box;
  };
  const int    self = ParaViewTeam().Rank();
  bool         fair = true;
  std::int64_t covered = 0;
  for (int rank = 0; rank < static_cast<int>(helds.size()); ++rank)
  {
    fair = fair && !owned(helds[rank]).Empty() && (rank == self || !owned(helds[rank]).Overlaps(owned(held)));
    covered += owned(helds[rank]).Count();
  }
  const std::vector<int> verdicts = GatherAll(static_cast<int>(fair && covered == Volume(size)));
  if (std::find(verdicts.begin(), verdicts.end(), 0) == verdicts.end())
  {
    piece = owned(held);
  }
}

template <typename TValue>
Raster
Field::Fetch(vtkDataArray * array, int components, const Box & needed) const
{
  using Array = vtkAOSDataArrayTemplate<TValue>;
  const bool             lends = held.Encloses(needed);
  vtkSmartPointer<Array> own = Array::FastDownCast(array);
  const vtkNew<Array>    fetched;
  ParaViewTeam().Together([&] {
    if (!held.Empty() && (array == nullptr || array->GetNumberOfTuples() != held.Count()))
    {
      throw std::invalid_argument("an array does not have one value for each point or cell");
    }
    if (own == nullptr || own->GetNumberOfComponents() != components)
    {
      own = vtkSmartPointer<Array>::New();
      own->SetNumberOfComponents(components);
      own->SetNumberOfTuples(held.Count());
      for (int component = 0; component < components && !held.Empty(); ++component)
      {
        own->CopyComponent(component, array, component);
      }
    }
    if (!lends && !fetched->SetNumberOfValues(needed.Count() * components))
    {
      throw std::bad_alloc();
    }
    fetched->FillValue(NAN);
  });
  Redistribute(held, own->GetPointer(0), lends ? Box{} : needed, fetched->GetPointer(0), components * sizeof(TValue));
  const vtkSmartPointer<Array> kept = lends ? own.Get() : fetched.Get();
  return Raster::InMemory(
    size, components, [kept, box = lends ? held : needed] { return std::pair(kept->GetPointer(0), box); });
}

void
Field::GiveTo(Problem & problem, bool withCodes) const
{
  problem.team = ParaViewTeam();
  if (auto * coding = problem.options.Find<CodingOptions>())
  {
    coding->piece = piece;
  }
  problem.inputs.resize(1);
  Input & input = problem.inputs.front();
  input.pixels.size = size;
  input.pixels.channels = channels;
  input.spacing = KnownSpacing();
  const bool restores = problem.GetTask() == Task::Restore;
  // Two pictures or three, and one of them again on its way between the ranks. The codes too are held twice.
  const double values = (restores ? 4.0 : 3.0) * channels + (withCodes ? 2.0 * problem.CountAtoms() : 0);
  problem.outputBytes = values * static_cast<double>(held.Count()) * (doubles ? 8 : 4);
  problem.outputAdvice = "ParaView holds the outputs whole";
  Box needed;
  problem.team.Together([&] { needed = SharesOf(problem).front().needed; });
  input.pixels = doubles ? Fetch<double>(m_Array, channels, needed) : Fetch<float>(m_Array, channels, needed);
  input.mask = m_Mask ? std::optional(Fetch<double>(*m_Mask, 1, needed)) : std::nullopt;
  input.quality = m_Quality ? std::optional(Fetch<double>(*m_Quality, 1, needed)) : std::nullopt;
  input.variance =
    m_VarianceChannels > 0 ? std::optional(Fetch<double>(m_Variance, m_VarianceChannels, needed)) : std::nullopt;
  input.within = m_Within ? std::optional(Fetch<double>(*m_Within, 1, needed)) : std::nullopt;
  if (restores && m_Padding)
  {
    LeaveOutPadding(input,
                    doubles ? Fetch<double>(*m_Padding, channels, needed) : Fetch<float>(*m_Padding, channels, needed));
  }
}

Spacing
Field::KnownSpacing() const
{
  Spacing spacing{};
  for (std::size_t place = 0; place < m_Axes.size(); ++place)
  {
    const double * column = &m_IndexToPoint[m_Axes[place]];
    spacing[place] = std::hypot(column[0], column[4], column[8]);
  }
  return SpacingOrUnknown(spacing, size);
}

std::array<double, 3>
Field::PointOf(const std::array<double, 3> & pixel) const
{
  std::array<double, 4> index{ 1.0 * m_Whole.lower[0], 1.0 * m_Whole.lower[1], 1.0 * m_Whole.lower[2], 1 };
  for (std::size_t place = 0; place < m_Axes.size(); ++place)
  {
    index[m_Axes[place]] += pixel[place] + (onCells ? 0.5 : 0);
  }
  std::array<double, 4> point{};
  vtkMatrix4x4::MultiplyPoint(m_IndexToPoint.data(), index.data(), point.data());
  return { point[0], point[1], point[2] };
}
} // namespace dicodile::paraview

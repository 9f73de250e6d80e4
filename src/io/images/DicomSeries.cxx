#include "io/images/DicomSeries.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <sstream>

namespace dicodile::io
{
namespace
{
namespace fs = std::filesystem;
using Slices = std::vector<ImageReader>;

constexpr char Modality[] = "0008|0060";
constexpr char Description[] = "0008|103e";
constexpr char SeriesUid[] = "0020|000e";
constexpr char InstanceUid[] = "0008|0018";
constexpr char InstanceNumber[] = "0020|0013";
constexpr char Position[] = "0020|0032";
/** Millimetres, and direction cosines, that differ by less are the same. */
constexpr double Rounding = 2e-3;

/** Scanners put localisers of other sizes and directions into one series, and a file of many frames is a volume itself.
 */
bool
Stack(const ImageReader & a, const ImageReader & b)
{
  const auto alike = [](const Axis & one, const Axis & other) {
    return one.size == other.size && std::abs(one.spacing - other.spacing) < Rounding &&
           std::equal(
             one.direction.begin(),
             one.direction.end(),
             other.direction.begin(),
             [](double x, double y) { return std::abs(x - y) < Rounding; });
  };
  const ImageLayout & one = a.Layout();
  const ImageLayout & other = b.Layout();
  return a.Text(SeriesUid) == b.Text(SeriesUid) && one.channels == other.channels && one.Size(2) == 1 &&
         other.Size(2) == 1 && alike(one.axes[0], other.axes[0]) && alike(one.axes[1], other.axes[1]);
}

std::vector<Slices>
Survey(const std::string & folder, std::vector<std::string> & notes)
{
  std::vector<fs::path> paths;
  for (const fs::directory_entry & entry : fs::recursive_directory_iterator(folder))
  {
    if (entry.is_regular_file())
    {
      paths.push_back(entry.path());
    }
  }
  std::sort(paths.begin(), paths.end());

  std::vector<Slices>      all;
  std::vector<std::string> skipped;
  for (const fs::path & path : paths)
  {
    std::optional<ImageReader> file;
    try
    {
      file.emplace(path);
    }
    catch (const std::runtime_error &)
    {
      file.reset();
    }
    if (!file || !file->IsDicom())
    {
      skipped.push_back(path.filename());
      continue;
    }
    const auto found =
      std::find_if(all.begin(), all.end(), [&](const Slices & slices) { return Stack(slices.front(), *file); });
    (found != all.end() ? *found : all.emplace_back()).push_back(*file);
  }
  if (!skipped.empty())
  {
    notes.push_back("left out " + std::to_string(skipped.size()) + " of its files, such as " + skipped.front() +
                    ", as no readable DICOM images");
  }
  return all;
}

Slices
Choose(const std::vector<Slices> & all, const std::string & choice)
{
  std::ostringstream          list;
  std::vector<const Slices *> chosen;
  for (std::size_t place = 1; place <= all.size(); ++place)
  {
    const Slices &      slices = all[place - 1];
    const ImageReader & first = slices.front();
    if (choice.empty() || choice == std::to_string(place) || choice == first.Text(SeriesUid))
    {
      chosen.push_back(&slices);
    }
    list << (place > 1 ? "; " : "") << place << ": " << first.Text(Modality) << " '" << first.Text(Description) << "', "
         << first.Layout().Size(0) << 'x' << first.Layout().Size(1) << 'x' << first.Layout().Size(2) * slices.size();
  }
  if (all.empty())
  {
    throw std::runtime_error("it is a directory that holds no DICOM image");
  }
  if (chosen.size() != 1)
  {
    throw std::runtime_error("choose one of its series with --series: " + list.str());
  }
  return *chosen.front();
}

struct Placed
{
  double              height;
  long                instance;
  const ImageReader * file;
};

/** Runs of slices at one position, in order along their normal. Slices without a position follow their numbers. */
std::vector<std::vector<Placed>>
SortIntoLevels(const Slices & slices)
{
  const std::vector<double> & normal = slices.front().Layout().axes[2].direction;
  std::vector<Placed>         placed;
  for (const ImageReader & file : slices)
  {
    const long instance = std::strtol(file.Text(InstanceNumber).c_str(), nullptr, 10);
    double     height = 0;
    for (std::size_t coordinate = 0; coordinate < 3; ++coordinate)
    {
      height += normal[coordinate] * file.Layout().axes[coordinate].origin;
    }
    placed.push_back({ file.Text(Position).empty() ? static_cast<double>(instance) : height, instance, &file });
  }
  std::stable_sort(
    placed.begin(), placed.end(), [](const Placed & a, const Placed & b) { return a.height < b.height; });

  std::vector<std::vector<Placed>> levels;
  for (const Placed & slice : placed)
  {
    if (levels.empty() || slice.height - levels.back().front().height > Rounding)
    {
      levels.emplace_back();
    }
    const std::string uid = slice.file->Text(InstanceUid);
    const auto        isCopy = [&](const Placed & other) {
      return other.instance == slice.instance && other.file->Text(InstanceUid) == uid;
    };
    if (uid.empty() || std::none_of(levels.back().begin(), levels.back().end(), isCopy))
    {
      levels.back().push_back(slice);
    }
  }
  for (std::vector<Placed> & level : levels)
  {
    if (level.size() != levels.front().size())
    {
      throw std::runtime_error("its series has more slices at some positions than at others");
    }
    std::stable_sort(
      level.begin(), level.end(), [](const Placed & a, const Placed & b) { return a.instance < b.instance; });
  }
  return levels;
}

/** From the first slice to the last, which follows a tilted gantry too. */
void
SetSliceAxis(const std::vector<std::vector<Placed>> & levels, DicomSeries & series)
{
  Axis &              axis = series.layout.axes[2];
  const ImageLayout & last = levels.back().front().file->Layout();
  std::vector<double> span(3);
  for (std::size_t coordinate = 0; coordinate < 3; ++coordinate)
  {
    span[coordinate] = last.axes[coordinate].origin - series.layout.axes[coordinate].origin;
  }
  axis.size = levels.size();
  const double length = std::hypot(span[0], span[1], span[2]);
  if (length == 0)
  {
    return;
  }
  axis.spacing = length / static_cast<double>(levels.size() - 1);
  std::transform(span.begin(), span.end(), axis.direction.begin(), [&](double part) { return part / length; });

  std::vector<double> gaps(levels.size() - 1);
  for (std::size_t level = 0; level < gaps.size(); ++level)
  {
    gaps[level] = levels[level + 1].front().height - levels[level].front().height;
  }
  if (const auto [least, most] = std::minmax_element(gaps.begin(), gaps.end()); *most > 1.05 * *least)
  {
    std::ostringstream note;
    note << "its slices lie from " << *least << " to " << *most
         << " mm apart, and are taken as evenly spaced; some may be missing";
    series.notes.push_back(note.str());
  }
}
} // namespace

DicomSeries
FindSeries(const std::string & folder, const std::string & choice)
{
  DicomSeries  series;
  const Slices slices = Choose(Survey(folder, series.notes), choice);
  const auto   levels = SortIntoLevels(slices);
  series.layout = levels.front().front().file->Layout();
  for (std::size_t repeat = 0; repeat < levels.front().size(); ++repeat)
  {
    for (const std::vector<Placed> & level : levels)
    {
      series.files.push_back(*level[repeat].file);
      // Each slice has its own rescale, and so its own type.
      if (const Component component = level[repeat].file->Layout().component;
          component != series.layout.component || component == Component::DOUBLE)
      {
        series.layout.component = Component::FLOAT;
      }
    }
  }
  if (levels.size() > 1)
  {
    SetSliceAxis(levels, series);
  }
  if (levels.front().size() > 1)
  {
    series.layout.AddAxis(levels.front().size(), 1);
  }
  return series;
}
} // namespace dicodile::io

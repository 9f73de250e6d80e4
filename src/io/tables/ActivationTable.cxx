#include "io/tables/ActivationTable.h"

#include "io/Cause.h"
#include "io/EarlyRead.h"
#include "io/tables/Astronomy.h"
#include "io/tables/Spreadsheet.h"
#include "itkMultiThreaderBase.h"

#include <array>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace dicodile::io
{
namespace
{
/** Some of one image's rows. */
struct Batch
{
  std::size_t image;
  std::size_t first;
  std::size_t end;
};

std::string
HeaderOf(std::size_t axes, bool hasImages)
{
  return "atom,value" + std::string(",i,j,k", 2 * axes) + std::string(",x,y,z", 2 * axes) + (hasImages ? ",image" : "");
}

std::vector<Column>
EmptyColumns(const std::vector<CodedImage> & images)
{
  std::vector<Column> columns;
  std::istringstream  names(HeaderOf(images.front().layout->axes.size(), images.size() > 1));
  for (std::string name; std::getline(names, name, ',');)
  {
    columns.push_back({ name, {}, name != "value" && name.find_first_of("xyz") == std::string::npos });
  }
  return columns;
}

std::string
FormatRows(const std::vector<CodedImage> & images, const Batch & batch)
{
  const auto & [layout, activations] = images[batch.image];
  const Placement placement = layout->GetPlacement();
  std::string     text;
  for (std::size_t row = batch.first; row < batch.end; ++row)
  {
    const auto &     activation = activations[row];
    Placement::Point centre{};
    std::copy(activation.centre.begin(), activation.centre.end(), centre.begin());
    AppendField(text, activation.atom);
    AppendField(text, activation.value);
    for (std::size_t axis = 0; axis < layout->axes.size(); ++axis)
    {
      AppendField(text, activation.centre[axis]);
    }
    for (std::size_t axis = 0; axis < layout->axes.size(); ++axis)
    {
      AppendField(text, placement.PointOf(centre)[axis]);
    }
    if (images.size() > 1)
    {
      AppendField(text, batch.image);
    }
    text.back() = '\n';
  }
  text.shrink_to_fit();
  return text;
}

/** By the content: an earlier release wrote CSV under any name. A pipe must not lose its first bytes. */
bool
IsFitsTable(const std::string & path)
{
  std::string start(9, ' ');
  if (std::filesystem::is_regular_file(path))
  {
    std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  }
  return start == "SIMPLE  =" || (start.rfind("\x1f\x8b", 0) == 0 && TableFormatOf(path) == TableFormat::Fits);
}

/** Reads a file line by line, for as long as it is in the very form that we write. Returns whether all of it was. */
bool
ReadPlainRows(const std::string &              path,
              const std::vector<std::string> & required,
              const std::vector<std::string> & optional,
              const RowVisitor &               take)
{
  std::ifstream file(std::filesystem::is_regular_file(path) ? path : "");
  std::string   line(sizeof("atom,value,i,j,k,x,y,z,image"), 0);
  file.getline(line.data(), static_cast<std::streamsize>(line.size()));
  std::vector<std::string> header;
  std::istringstream       names(line.substr(0, line.find('\0')));
  for (std::string name; std::getline(names, name, ',');)
  {
    header.push_back(name);
  }
  std::vector<std::size_t> columns;
  for (const auto * wanted : { &required, &optional })
  {
    for (const std::string & name : *wanted)
    {
      columns.push_back(std::find(header.begin(), header.end(), name) - header.begin());
    }
  }
  const std::size_t axes = (header.size() - 2) / 2;
  if (!file || header.size() < 4 || axes > MaximumAxes ||
      line.rfind(HeaderOf(axes, header.size() % 2 == 1) + '\0', 0) != 0 ||
      *std::max_element(columns.data(), columns.data() + required.size()) == header.size())
  {
    return false;
  }
  // An optional column that is absent reads the extra cell at the end, which stays 0.
  std::vector<double> cells(header.size() + 1);
  for (NumberedRow row{ 2, std::vector<double>(columns.size()) }; std::getline(file, line); ++row.line)
  {
    line += ',';
    const char * next = line.data();
    for (std::size_t cell = 0; cell < header.size(); ++cell)
    {
      const auto [end, error] = std::from_chars(next, line.data() + line.size(), cells[cell]);
      if (error != std::errc() || *end != ',' || !std::isfinite(cells[cell]))
      {
        return false;
      }
      next = end + 1;
    }
    if (next != line.data() + line.size())
    {
      return false;
    }
    std::transform(columns.begin(), columns.end(), row.numbers.begin(), [&](std::size_t cell) { return cells[cell]; });
    take(row);
  }
  return file.eof();
}

/** A row's number stands for its line. */
void
ReadFitsRows(const std::string &              path,
             const std::vector<std::string> & required,
             const std::vector<std::string> & optional,
             const RowVisitor &               take)
{
  std::vector<std::string> names = required;
  names.insert(names.end(), optional.begin(), optional.end());
  NumberedRow row{ 0, std::vector<double>(names.size()) };
  LoadAstronomy().readTable(path, [&](const std::vector<Column> & columns) {
    std::vector<const Column *> found;
    for (const std::string & name : names)
    {
      const auto column =
        std::find_if(columns.begin(), columns.end(), [&](const Column & any) { return any.name == name; });
      if (column == columns.end() && found.size() < required.size())
      {
        throw std::runtime_error("its table has no column " + name);
      }
      found.push_back(column == columns.end() ? nullptr : &*column);
    }
    for (std::size_t at = 0; at < columns.front().values.size(); ++at)
    {
      ++row.line;
      for (std::size_t name = 0; name < names.size(); ++name)
      {
        row.numbers[name] = found[name] != nullptr ? found[name]->values[at] : 0;
        if (!std::isfinite(row.numbers[name]))
        {
          throw std::runtime_error("line " + std::to_string(row.line) + ": " + names[name] + " is no number");
        }
      }
      take(row);
    }
  });
}
} // namespace

std::vector<std::string>
FormatActivationTable(const std::vector<CodedImage> & images, TableFormat format, bool withHeader, int threads)
{
  constexpr std::size_t BatchRows = 4096;
  std::vector<Batch>    batches;
  for (std::size_t image = 0; image < images.size(); ++image)
  {
    for (std::size_t first = 0, rows = images[image].activations.size(); first < rows; first += BatchRows)
    {
      batches.push_back({ image, first, std::min(first + BatchRows, rows) });
    }
  }
  std::vector<std::string> parts(batches.size());
  const auto               threader = itk::MultiThreaderBase::New();
  threader->SetNumberOfWorkUnits(threads);
  threader->ParallelizeArray(
    0,
    batches.size(),
    [&](std::size_t batch) { parts[batch] = Delimited(FormatRows(images, batches[batch]), format); },
    nullptr);

  if (withHeader)
  {
    parts.insert(parts.begin(), FormatTable({ EmptyColumns(images) }, format));
  }
  return parts;
}

Table
TableOf(const std::vector<CodedImage> & images)
{
  // The columns take the room that the solver has freed, but which the allocator may still hold.
  ReturnFreeMemory();
  const std::size_t   axes = images.front().layout->axes.size();
  std::vector<Column> columns = EmptyColumns(images);
  std::size_t         rows = 0;
  for (const CodedImage & image : images)
  {
    rows += image.activations.size();
  }
  for (Column & column : columns)
  {
    column.values.reserve(rows);
  }
  for (std::size_t image = 0; image < images.size(); ++image)
  {
    const Placement placement = images[image].layout->GetPlacement();
    for (const auto & [centre, atom, value] : images[image].activations)
    {
      columns[0].values.push_back(atom);
      columns[1].values.push_back(value);
      for (std::size_t axis = 0; axis < axes; ++axis)
      {
        columns[2 + axis].values.push_back(centre[axis]);
        columns[2 + axes + axis].values.push_back(
          placement.PointOf({ 1.0 * centre[0], 1.0 * centre[1], 1.0 * centre[2] })[axis]);
      }
      if (images.size() > 1)
      {
        columns.back().values.push_back(static_cast<double>(image));
      }
    }
  }
  return { std::move(columns) };
}

std::vector<TableRow>
ReadActivationTable(const std::string & path, const Problem & problem)
try
{
  const Index              imageSize = problem.inputs.front().pixels.size;
  const Index              atomSize = problem.Overhangs() ? Index{ 1, 1, 1 } : problem.AtomSize();
  std::vector<std::string> required{ "atom", "value", "i", "j", "k" };
  std::vector<std::string> optional{ "image" };
  for (int axis = MaximumAxes - 1; axis > 0 && imageSize[axis] == 1; --axis)
  {
    optional.insert(optional.begin(), required.back());
    required.pop_back();
  }
  std::vector<TableRow> activations;
  std::optional<double> image;
  // Rows past the budget are only counted. A vector that grows holds its rows twice.
  constexpr double BytesPerRow = 2 * sizeof(TableRow);
  EarlyRead        room(problem.options.As<JobOptions>().memory);
  double           unpacked = 0;
  double           rows = 0;
  const auto       add = [&](const NumberedRow & row) {
    const std::string line = "line " + std::to_string(row.line) + ": ";
    const auto        wholeNumber = [&](std::size_t column, const char * name, int least, int count) {
      const double number = row.numbers[column];
      if (number != std::floor(number) || number < least || number >= least + count)
      {
        throw std::runtime_error(line + name + " must be a whole number from " + std::to_string(least) + " to " +
                                 std::to_string(least + count - 1));
      }
      return static_cast<int>(number);
    };
    image = image.value_or(row.numbers.back());
    if (row.numbers.back() != *image)
    {
      throw std::runtime_error(line + "it belongs to another image than the first row; keep the rows of one");
    }
    TableRow activation{};
    activation.atom = wholeNumber(0, "atom", 0, problem.CountAtoms());
    activation.value = row.numbers[1];
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      activation.centre[axis] = wholeNumber(
        2 + axis, std::array{ "i", "j", "k" }[axis], atomSize[axis] / 2, imageSize[axis] - atomSize[axis] + 1);
    }
    if (unpacked + BytesPerRow * ++rows <= room.FreeBytes())
    {
      activations.push_back(activation);
    }
  };
  if (IsFitsTable(path))
  {
    unpacked = LoadAstronomy().countHeldBytes(path);
    room = EarlyRead(problem.options.As<JobOptions>().memory);
    room.Require(unpacked, "it");
    ReadFitsRows(path, required, optional, add);
  }
  else if (!ReadPlainRows(path, required, optional, add))
  {
    activations = std::vector<TableRow>();
    image.reset();
    rows = 0;
    const TextFile file(path, room.FreeBytes());
    room = EarlyRead(problem.options.As<JobOptions>().memory);
    ReadNamedColumns(file, required, optional, add);
  }
  room.Require(unpacked + BytesPerRow * rows, "it");
  return activations;
}
catch (const std::exception & error)
{
  throw std::runtime_error("cannot read " + path + ": " + Cause(error));
}
} // namespace dicodile::io

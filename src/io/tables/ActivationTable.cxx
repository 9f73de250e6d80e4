#include "io/tables/ActivationTable.h"

#include "io/Cause.h"
#include "io/tables/Astronomy.h"
#include "io/tables/Spreadsheet.h"
#include "io/tables/TableFile.h"
#include "itkMultiThreaderBase.h"

#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>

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

/** A row's number stands for its line. */
std::vector<Spreadsheet::Row>
ReadFitsRows(const std::string &              path,
             const std::vector<std::string> & required,
             const std::vector<std::string> & optional)
{
  const std::vector<Column>     columns = LoadAstronomy().readTable(path);
  std::vector<Spreadsheet::Row> rows(columns.empty() ? 0 : columns.front().values.size());
  for (const auto * names : { &required, &optional })
  {
    for (const std::string & name : *names)
    {
      const auto column =
        std::find_if(columns.begin(), columns.end(), [&](const Column & any) { return any.name == name; });
      if (column == columns.end() && names == &required)
      {
        throw std::runtime_error("its table has no column " + name);
      }
      for (std::size_t row = 0; row < rows.size(); ++row)
      {
        rows[row].line = row + 1;
        if (!std::isfinite(rows[row].numbers.emplace_back(column == columns.end() ? 0 : column->values[row])))
        {
          throw std::runtime_error("line " + std::to_string(row + 1) + ": " + name + " is no number");
        }
      }
    }
  }
  return rows;
}
} // namespace

std::string
FormatActivationTable(const std::vector<CodedImage> & images, bool withHeader, int threads)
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
    0, batches.size(), [&](std::size_t batch) { parts[batch] = FormatRows(images, batches[batch]); }, nullptr);

  const std::size_t axes = images.front().layout->axes.size();
  std::string       text = "atom,value" + std::string(",i,j,k", 2 * axes) + std::string(",x,y,z", 2 * axes) +
                     (images.size() > 1 ? ",image\n" : "\n");
  text.resize(withHeader ? text.size() : 0);
  for (std::string & part : parts)
  {
    text += std::string(std::move(part));
  }
  return text;
}

std::vector<Column>
ColumnsOf(const std::vector<CodedImage> & images)
{
  const std::size_t   axes = images.front().layout->axes.size();
  std::vector<Column> columns{ { "atom", {}, true }, { "value", {} } };
  for (std::size_t axis = 0; axis < 2 * axes; ++axis)
  {
    columns.push_back({ std::string(1, axis < axes ? "ijk"[axis] : "xyz"[axis - axes]), {}, axis < axes });
  }
  columns.push_back({ "image", {}, true });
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
      columns.back().values.push_back(static_cast<double>(image));
    }
  }
  columns.resize(columns.size() - (images.size() > 1 ? 0 : 1));
  return columns;
}

std::vector<TableRow>
ReadActivationTable(const std::string & path, const Problem & problem)
try
{
  const Index              imageSize = problem.inputs.front().pixels.size;
  const Index              atomSize = problem.options.overhang ? Index{ 1, 1, 1 } : problem.AtomSize();
  std::vector<std::string> required{ "atom", "value", "i", "j", "k" };
  std::vector<std::string> optional{ "image" };
  for (int axis = MaximumAxes - 1; axis > 0 && imageSize[axis] == 1; --axis)
  {
    optional.insert(optional.begin(), required.back());
    required.pop_back();
  }
  const auto rows =
    IsFitsTable(path) ? ReadFitsRows(path, required, optional) : Spreadsheet(path, required, optional).rows;
  std::vector<TableRow> activations;
  for (const Spreadsheet::Row & row : rows)
  {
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
    if (row.numbers.back() != rows.front().numbers.back())
    {
      throw std::runtime_error(line + "it belongs to another image than the first row; keep the rows of one");
    }
    auto & activation = activations.emplace_back();
    activation.atom = wholeNumber(0, "atom", 0, problem.CountAtoms());
    activation.value = row.numbers[1];
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      activation.centre[axis] = wholeNumber(
        2 + axis, std::array{ "i", "j", "k" }[axis], atomSize[axis] / 2, imageSize[axis] - atomSize[axis] + 1);
    }
  }
  return activations;
}
catch (const std::exception & error)
{
  throw std::runtime_error("cannot read " + path + ": " + Cause(error));
}
} // namespace dicodile::io

#include "cli/commands/Commands.h"
#include "dicodile/Limits.h"
#include "io/images/DictionaryFile.h"
#include "io/images/ImageInput.h"
#include "problem/Census.h"

#include <iomanip>
#include <sstream>

namespace dicodile::cli
{
namespace
{
using Lines = std::vector<std::string>;

/** Of a file that has several series and no default, the first. */
io::ImageInput
OpenAny(const Arguments & arguments)
{
  try
  {
    return { arguments.images.front(), { arguments.hdu, arguments.series } };
  }
  catch (const std::runtime_error & error)
  {
    const bool asksForOne = std::string_view(error.what()).find(io::ChooseASeries) != std::string::npos;
    if (!asksForOne || !arguments.series.empty())
    {
      throw;
    }
    return { arguments.images.front(), { arguments.hdu, "1" } };
  }
}

class Sheet
{
public:
  template <typename TValue>
  void
  Add(const std::string & label, const std::vector<TValue> & values, const char * between = " ")
  {
    std::ostringstream line;
    line << std::setprecision(8) << std::left << std::setw(12) << label;
    for (const TValue & value : values)
    {
      line << (&value == values.data() ? "" : between) << value;
    }
    // A file's own text must not steer the terminal.
    for (const unsigned char letter : line.str())
    {
      text += letter < ' ' ? ' ' : static_cast<char>(letter);
    }
    text += '\n';
  }

  void
  AddEach(const std::string & label, const Lines & lines)
  {
    for (const std::string & line : lines)
    {
      Add(&line == lines.data() ? label : "", Lines{ line });
    }
  }

  std::string text;
};

void
AddGrid(Sheet & sheet, const io::ImageLayout & layout)
{
  const auto ofAxes = [&](auto member) {
    std::vector<std::decay_t<decltype(layout.axes.front().*member)>> values;
    std::transform(layout.axes.begin(), layout.axes.end(), std::back_inserter(values), std::mem_fn(member));
    return values;
  };
  sheet.Add("size", ofAxes(&io::Axis::size), " x ");
  sheet.Add("channels", std::vector{ layout.channels });
  sheet.Add("type", Lines{ io::NameOf(layout.component) });
  sheet.Add("spacing", ofAxes(&io::Axis::spacing));
  sheet.Add("origin", ofAxes(&io::Axis::origin));
  for (const io::Axis & axis : layout.axes)
  {
    std::vector<double> direction = axis.direction;
    direction.resize(layout.axes.size());
    sheet.Add(&axis == layout.axes.data() ? "directions" : "", direction);
  }
}

void
AddValues(Sheet & sheet, io::ImageInput image, bool isDictionary)
{
  const auto & axes = image.Layout().axes;
  const auto   longAxes = std::count_if(axes.begin(), axes.end(), [](const io::Axis & axis) { return axis.size > 1; });
  if (longAxes > MaximumAxes + (image.File().Layout().channels == 1 && image.Layout().channels == 1 ? 1 : 0))
  {
    sheet.Add("note", Lines{ "it has more axes than can be coded" });
    return;
  }
  if (longAxes > MaximumAxes)
  {
    sheet.AddEach("note",
                  isDictionary ? Lines() : Lines{ "it needs --as-channels, which takes the last axis as channels" });
    image.TakeLastAxisAsChannels();
  }
  image.RequireVolume();
  constexpr std::int64_t BandLength = 1 << 24;
  const bool             inBands = image.File().ReadsRegions();
  CheckWorkload({ { 1, 1, 1 }, 1, 1, false, inBands ? 0 : 12 * static_cast<double>(image.Layout().CountValues()) });
  const Census census(image.AsRaster(), image.KnownSpacing(), inBands ? BandLength : INT64_MAX);
  sheet.Add("range", std::vector{ census.least, census.most }, " to ");
  sheet.Add("missing", std::vector{ census.missing });
  if (census.infinite > 0)
  {
    sheet.Add("infinite", std::vector{ census.infinite });
  }
  if (!isDictionary)
  {
    sheet.Add("noise", census.noise);
    sheet.Add("noise model", Lines{ census.noiseModel });
  }
}

/** Returns whether it is a dictionary. */
bool
AddAtoms(Sheet & sheet, const io::ImageReader & file)
{
  const io::ImageLayout & layout = file.Layout();
  if (layout.axes.size() < 2 || layout.axes.size() > MaximumAxes + 1 || layout.CountValues() > 1U << 24U ||
      layout.axes.back().size > MostAtoms || layout.CountValues() / layout.axes.back().size > MostPixelsInAnAtom)
  {
    return false;
  }
  const std::vector<int> sides = io::SidesOfAtoms(file);
  Dictionary             dictionary{ { 1, 1, 1 },
                         static_cast<int>(layout.channels),
                         static_cast<int>(layout.axes.back().size),
                         std::vector<float>(layout.CountValues()) };
  std::copy(sides.begin(), sides.end(), dictionary.atomSize.begin());
  file.Read(dictionary.values.data());
  if (!layout.highPass && !LooksLearned(dictionary))
  {
    return false;
  }
  sheet.Add("atoms", std::vector{ dictionary.atoms });
  sheet.Add("atom size", sides, " x ");
  sheet.Add("high-pass", std::vector{ layout.highPass.value_or(0) });
  return true;
}
} // namespace

std::string
DescribeFile(const Arguments & arguments)
{
  io::ImageInput image = OpenAny(arguments);
  if (arguments.asChannels)
  {
    image.TakeLastAxisAsChannels();
  }
  Sheet sheet;
  sheet.Add("format", Lines{ image.File().FormatName() });
  if (const auto choices = image.File().Entry<Lines>(io::ChoicesKey); choices.size() > 1)
  {
    sheet.AddEach(image.Layout().fitsCards.empty() ? "--series" : "--hdu", choices);
  }
  AddGrid(sheet, image.Layout());
  if (!image.Unit().empty())
  {
    sheet.Add("unit", Lines{ image.Unit() });
  }
  const bool isDictionary = AddAtoms(sheet, image.File());
  AddValues(sheet, image, isDictionary);
  sheet.AddEach("note", image.File().Entry<Lines>(io::NotesKey));
  return sheet.text;
}
} // namespace dicodile::cli

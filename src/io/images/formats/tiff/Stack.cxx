#include "io/images/formats/tiff/Stack.h"

#include <nlohmann/json.hpp>

#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>

namespace dicodile::io::tiff
{
namespace
{
std::array<double, 2>
SpacingOf(const Page & page, double unit)
{
  const auto & [x, y] = page.resolution;
  return unit > 0 && x > 0 && y > 0 ? std::array{ unit / x, unit / y } : std::array{ 1.0, 1.0 };
}

/** ImageJ stores signed 16-bit values as unsigned ones, with a straight line that shifts them back. */
void
Calibrate(Stack & stack, Attributes & entries)
{
  constexpr double NoFunction = 20;
  const Page &     page = stack.pages.front();
  if (page.sampleFormat == SAMPLEFORMAT_IEEEFP || page.samples > 1 || page.bits > 16 ||
      NumberIn(entries, "cf", NoFunction) == NoFunction)
  {
    return;
  }
  const auto parse = [&](const char * name, double & number) {
    const std::string & text = entries[name];
    return std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc() && std::isfinite(number);
  };
  if (NumberIn(entries, "cf", 0) != 0 || entries["zeroclip"] == "true" || !parse("c0", stack.intercept) ||
      !parse("c1", stack.slope))
  {
    throw std::runtime_error(
      "its values have a calibration that is no straight line; in ImageJ, Image > Type > 32-bit applies it");
  }
  if (page.sampleFormat == SAMPLEFORMAT_INT && page.bits == 16)
  {
    stack.intercept += 32768 * stack.slope;
  }
}

void
DescribeByImageJ(Stack & stack)
{
  Attributes entries = ParseEntries(stack.pages.front().description);
  for (const char * key : { "unit", "tunit", "vunit", "xorigin", "yorigin", "zorigin" })
  {
    if (entries.count(key) > 0)
    {
      stack.kept[key] = entries[key];
    }
  }
  if (entries.count("spacing") > 0 || entries.count("unit") > 0)
  {
    stack.kept.erase("depth");
  }
  Calibrate(stack, entries);
  const auto count = [&](const char * name) { return static_cast<std::size_t>(NumberIn(entries, name, 1)); };
  const auto unit = [&](const char * name) {
    return Millimetres(entries[entries.count(name) > 0 ? name : "unit"]).value_or(1);
  };
  // A slice's spacing is negative in some files.
  if (entries["spacing"].rfind('-', 0) == 0)
  {
    entries["spacing"].erase(0, 1);
  }
  const double depth = NumberIn(entries, "spacing", 1) * unit("zunit");
  stack.dimensions = { { 'C', count("channels") },
                       { 'Z', count("slices"), depth },
                       { 'T', count("frames"), NumberIn(entries, "finterval", 1) } };
  if (const double images = NumberIn(entries, "images", stack.CountPlanes()); stack.CountPlanes() != images)
  {
    stack.dimensions = { { 'Z', count("images"), depth } };
  }
  if (stack.CountPlanes() == 1)
  {
    stack.dimensions = { { 'Z', stack.pages.size(), depth } };
  }
  if (!entries["unit"].empty())
  {
    stack.spacing = { SpacingOf(stack.pages.front(), unit("unit"))[0],
                      SpacingOf(stack.pages.front(), unit("yunit"))[1] };
  }
  // ImageJ's palettes only colour the display.
  for (Page & page : stack.pages)
  {
    page.palette.clear();
  }
}

/** tifffile records the array's shape, and may name its axes. */
void
DescribeByShape(Stack & stack)
{
  const Page &         page = stack.pages.front();
  const nlohmann::json json = nlohmann::json::parse(page.description, nullptr, false);
  if (!json.is_object() || !json.contains("shape") || !json["shape"].is_array())
  {
    return;
  }
  const std::string axes = json.contains("axes") && json["axes"].is_string() ? json["axes"].get<std::string>() : "";
  Stack             shaped;
  double            inPage = 1.0 * page.width * page.height * page.samples;
  for (std::size_t axis = json["shape"].size(); axis-- > 0;)
  {
    if (!json["shape"][axis].is_number_unsigned())
    {
      break;
    }
    const auto size = json["shape"][axis].get<std::size_t>();
    if (inPage > 1)
    {
      inPage /= static_cast<double>(size);
    }
    else
    {
      shaped.dimensions.push_back({ axis < axes.size() && axes[axis] == 'C' ? 'C' : 'Q', size });
    }
  }
  if (inPage == 1 && (shaped.CountPlanes() == static_cast<double>(stack.pages.size()) || json.contains("truncated")))
  {
    stack.dimensions = shaped.dimensions;
  }
}
} // namespace

std::optional<double>
Millimetres(const std::string & unit)
{
  static const std::map<std::string, double> units{ { "mm", 1 },          { "m", 1e3 },        { "meter", 1e3 },
                                                    { "cm", 10 },         { "inch", 25.4 },    { "in", 25.4 },
                                                    { "um", 1e-3 },       { "micron", 1e-3 },  { "microns", 1e-3 },
                                                    { "\u00B5m", 1e-3 },  { "\u03BCm", 1e-3 }, { "\xB5m", 1e-3 },
                                                    { "\\u00B5m", 1e-3 }, { "nm", 1e-6 },      { "\u00C5", 1e-7 },
                                                    { "\\u00C5", 1e-7 },  { "pm", 1e-9 } };
  return units.count(unit) > 0 ? std::optional(units.at(unit)) : std::nullopt;
}

Attributes
ParseEntries(const std::string & lines)
{
  Attributes         entries;
  std::istringstream text(lines);
  for (std::string line; std::getline(text, line);)
  {
    if (const std::size_t equals = line.find('='); equals != std::string::npos)
    {
      entries[line.substr(0, equals)] = line.substr(equals + 1);
    }
  }
  return entries;
}

std::string
FormatEntries(const Attributes & entries)
{
  std::string lines;
  for (auto [key, value] : entries)
  {
    // A line's end within a value would start another entry, and a last backslash would join the next.
    std::replace_if(value.begin(), value.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
    value.erase(value.find_last_not_of('\\') + 1);
    if (!value.empty())
    {
      lines.append(key).append("=").append(value).append("\n");
    }
  }
  return lines;
}

double
NumberIn(const Attributes & attributes, const std::string & name, double otherwise)
{
  const auto found = attributes.find(name);
  if (found == attributes.end() || found->second.empty())
  {
    return otherwise;
  }
  double number = -1;
  std::from_chars(found->second.data(), found->second.data() + found->second.size(), number);
  if (!(number >= 0 && number < 1e15))
  {
    throw std::runtime_error("its description has a wrong " + name);
  }
  return number;
}

double
Stack::CountPlanes() const
{
  return std::accumulate(dimensions.begin(), dimensions.end(), 1.0, [](double count, const Dimension & dimension) {
    return count * static_cast<double>(dimension.size);
  });
}

std::vector<Stack>
StacksOf(const std::vector<Page> & pages)
{
  const std::string & description = pages.front().description;
  if (description.rfind("OME>") != std::string::npos && description.rfind("OME>") + 20 > description.size())
  {
    return OmeStacksOf(pages);
  }
  const bool         allAreAuxiliary = std::all_of(pages.begin(), pages.end(), std::mem_fn(&Page::isAuxiliary));
  std::vector<Stack> stacks;
  for (const Page & page : pages)
  {
    if (allAreAuxiliary || !page.isAuxiliary)
    {
      const auto found = std::find_if(
        stacks.begin(), stacks.end(), [&](const Stack & stack) { return stack.pages.front().IsLike(page); });
      Stack & stack = found != stacks.end() ? *found : stacks.emplace_back();
      stack.pages.push_back(page);
    }
  }
  for (Stack & stack : stacks)
  {
    stack.dimensions = { { 'Z', stack.pages.size() } };
    stack.kept["depth"] = "unknown";
    stack.spacing = SpacingOf(stack.pages.front(), stack.pages.front().unit);
    const Page & first = stack.pages.front();
    if (first.unit > 0 && first.resolution[0] > 0)
    {
      stack.kept["unit"] = first.unit == 10 ? "cm" : "inch";
    }
    if (first.description.rfind("ImageJ=", 0) == 0)
    {
      DescribeByImageJ(stack);
    }
    else if (first.metaMorphPlanes > 1 && stack.pages.size() == 1)
    {
      stack.dimensions = { { 'Z', first.metaMorphPlanes } };
    }
    else
    {
      DescribeByShape(stack);
    }
  }
  return stacks;
}
} // namespace dicodile::io::tiff

#include "io/images/formats/tiff/Stack.h"

#include <nlohmann/json.hpp>

#include <charconv>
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

void
DescribeByImageJ(Stack & stack)
{
  Attributes         entries;
  std::istringstream lines(stack.pages.front().description);
  for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);)
  {
    entries[key] = value;
  }
  const auto count = [&](const char * name) { return static_cast<std::size_t>(NumberIn(entries, name, 1)); };
  const auto unit = [&](const char * name) { return Millimetres(entries[entries.count(name) > 0 ? name : "unit"]); };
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

double
Millimetres(const std::string & unit)
{
  static const std::map<std::string, double> units{ { "m", 1e3 },        { "meter", 1e3 },    { "cm", 10 },
                                                    { "inch", 25.4 },    { "in", 25.4 },      { "um", 1e-3 },
                                                    { "micron", 1e-3 },  { "microns", 1e-3 }, { "\u00B5m", 1e-3 },
                                                    { "\u03BCm", 1e-3 }, { "\xB5m", 1e-3 },   { "\\u00B5m", 1e-3 },
                                                    { "nm", 1e-6 },      { "\u00C5", 1e-7 },  { "\\u00C5", 1e-7 },
                                                    { "pm", 1e-9 } };
  return units.count(unit) > 0 ? units.at(unit) : 1;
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
    stack.spacing = SpacingOf(stack.pages.front(), stack.pages.front().unit);
    if (stack.pages.front().description.rfind("ImageJ=", 0) == 0)
    {
      DescribeByImageJ(stack);
    }
    else
    {
      DescribeByShape(stack);
    }
  }
  return stacks;
}
} // namespace dicodile::io::tiff

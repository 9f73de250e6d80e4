#include "io/images/formats/tiff/Stack.h"

#include <expat.h>

#include <set>

namespace dicodile::io::tiff
{
namespace
{
struct Image
{
  Attributes pixels;
  /** Each with the text of its UUID, if it has one. */
  std::vector<Attributes> tiffData{};
};

struct Document
{
  std::string        uuid;
  std::vector<Image> images;
  /** Where text goes. */
  std::string * text = nullptr;
};

void
StartElement(void * state, const char * qualified, const char ** pairs)
{
  Document &             document = *static_cast<Document *>(state);
  const std::string_view name = std::string_view(qualified).substr(std::string_view(qualified).find(':') + 1);
  Attributes             attributes;
  for (; *pairs != nullptr; pairs += 2)
  {
    attributes[pairs[0]] = pairs[1];
  }
  document.text = nullptr;
  if (name == "OME")
  {
    document.uuid = attributes["UUID"];
  }
  else if (name == "Pixels")
  {
    document.images.push_back({ attributes });
  }
  else if (name == "TiffData" && !document.images.empty())
  {
    document.images.back().tiffData.push_back(attributes);
  }
  else if (name == "UUID" && !document.images.empty() && !document.images.back().tiffData.empty())
  {
    document.text = &document.images.back().tiffData.back()["UUID"];
  }
}

Document
Parse(const std::string & xml)
{
  const std::unique_ptr<std::remove_pointer_t<XML_Parser>, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                                        XML_ParserFree);
  Document                                                                       document;
  XML_SetUserData(parser.get(), &document);
  XML_SetElementHandler(
    parser.get(), StartElement, [](void * state, const char *) { static_cast<Document *>(state)->text = nullptr; });
  XML_SetCharacterDataHandler(parser.get(), [](void * state, const char * text, int length) {
    if (std::string * target = static_cast<Document *>(state)->text)
    {
      target->append(text, length);
    }
  });
  if (XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1) == 0 || document.images.empty())
  {
    throw std::runtime_error(
      "its OME-XML is damaged or lies in another file, so its axes are unknown; convert it to one file");
  }
  return document;
}

/** The page of each plane; none unless all are in this file. */
std::vector<Page>
PagesOf(const Stack & stack, Image image, const std::string & uuid, const std::vector<Page> & pages)
{
  if (stack.CountPlanes() > static_cast<double>(pages.size()))
  {
    return {};
  }
  const auto count = [](const Attributes & attributes, const std::string & name, std::size_t otherwise) {
    return static_cast<std::size_t>(NumberIn(attributes, name, static_cast<double>(otherwise)));
  };
  std::vector<Page>     planes(static_cast<std::size_t>(stack.CountPlanes()));
  std::set<std::string> files;
  image.tiffData.resize(std::max<std::size_t>(1, image.tiffData.size()));
  for (const Attributes & data : image.tiffData)
  {
    std::size_t plane = 0;
    std::for_each(stack.dimensions.rbegin(), stack.dimensions.rend(), [&](const Stack::Dimension & dimension) {
      plane = plane * dimension.size + count(data, std::string("First") + dimension.letter, 0);
    });
    files.insert(data.count("UUID") > 0 && !uuid.empty() ? data.at("UUID") : uuid);
    const std::size_t first = count(data, "IFD", 0);
    const std::size_t end =
      std::min(pages.size(), first + count(data, "PlaneCount", data.count("IFD") > 0 ? 1 : pages.size()));
    for (std::size_t page = first; page < end && plane < planes.size(); ++page)
    {
      planes[plane] = pages[page];
      planes[plane++].palette.clear();
    }
  }
  const bool isWhole = files == std::set{ uuid } && std::all_of(planes.begin(), planes.end(), [&](const Page & plane) {
                         return plane.directory != 0 && plane.IsLike(planes.front());
                       });
  return isWhole ? planes : std::vector<Page>();
}
} // namespace

std::vector<Stack>
OmeStacksOf(const std::vector<Page> & pages)
{
  const Document     document = Parse(pages.front().description);
  std::vector<Stack> stacks;
  for (Image image : document.images)
  {
    Attributes & pixels = image.pixels;
    const auto   length = [&](char letter) {
      const std::string name = std::string("PhysicalSize") + letter;
      const std::string unit = pixels[name + "Unit"];
      return pixels[name].empty() ? 1 : NumberIn(pixels, name, 1) * Millimetres(unit.empty() ? "um" : unit).value_or(1);
    };
    const std::string order = pixels["DimensionOrder"];
    if (order.size() != 5 || !std::is_permutation(order.begin() + 2, order.end(), "CZT"))
    {
      throw std::runtime_error("its description has a wrong DimensionOrder");
    }
    // The channels count each page's samples too.
    const double first = image.tiffData.empty() ? 0 : NumberIn(image.tiffData.front(), "IFD", 0);
    const double samples = pages[std::min(static_cast<std::size_t>(first), pages.size() - 1)].samples;
    Stack &      stack = stacks.emplace_back(Stack{ {}, {}, { length('X'), length('Y') }, true });
    for (const char letter : order.substr(2))
    {
      const double size = NumberIn(pixels, std::string("Size") + letter, 1) / (letter == 'C' ? samples : 1);
      stack.dimensions.push_back({ letter,
                                   static_cast<std::size_t>(std::max(size, 1.0)),
                                   letter == 'T' ? NumberIn(pixels, "TimeIncrement", 1) : length(letter) });
    }
    if (!pixels["PhysicalSizeX"].empty())
    {
      stack.kept["unit"] = pixels["PhysicalSizeXUnit"].empty() ? "um" : pixels["PhysicalSizeXUnit"];
    }
    stack.kept["depth"] = pixels["PhysicalSizeZ"].empty() ? "unknown" : "";
    stack.kept["tunit"] = pixels["TimeIncrementUnit"];
    stack.pages = PagesOf(stack, image, document.uuid, pages);
  }
  return stacks;
}
} // namespace dicodile::io::tiff

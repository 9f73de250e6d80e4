#include "io/tables/Catalogue.h"

#include "io/tables/Astronomy.h"

namespace dicodile::io
{
namespace
{
void
AddSky(Table & table, const SkyPlaces & sky)
{
  std::vector<Column> & columns = table.columns;
  columns.insert(
    std::find_if(columns.begin(), columns.end(), [](const Column & column) { return column.name == "value"; }),
    { { "ra", sky.ra, false, "deg" }, { "dec", sky.dec, false, "deg" } });
  table.keywords.emplace_back("RADESYS", sky.system);
  if (sky.equinox)
  {
    table.keywords.emplace_back("EQUINOX", *sky.equinox);
  }
}
} // namespace

Table
CatalogueOf(const Detection & detection, const ImageInput & image, std::string & note)
{
  const ImageLayout & layout = image.Layout();
  Table               table{ detection.Catalogue(static_cast<int>(layout.axes.size()), layout.GetPlacement()) };
  for (Column & column : table.columns)
  {
    const bool isIndex = column.name.find_first_of("ijk") == 0;
    const bool isAmount = column.name == "value" || column.name == "background" || column.name.rfind("flux", 0) == 0;
    column.unit = isAmount ? image.Unit() : "";
    if (isIndex)
    {
      column.unit = "pix";
    }
  }
  try
  {
    if (const std::optional<SkyPlaces> sky =
          layout.fitsCards.empty()
            ? std::nullopt
            : LoadAstronomy().placeOnSky(layout.fitsCards, image.StoredAxes(), detection.sources))
    {
      AddSky(table, *sky);
      note = sky->WarnOfFrame();
    }
  }
  catch (const std::runtime_error & error)
  {
    note = image.Path() + ": the catalogue has no ra and dec, for the header's coordinates are wrong: " + error.what();
  }
  return table;
}

std::string
FormatRegions(const Detection & detection)
{
  const Index & size = detection.dictionary.atomSize;
  std::string   text = "# Region file format: DS9 version 4.1\nimage\n";
  for (const Source & source : detection.sources)
  {
    text += "circle(";
    for (const double number :
         { source.centre[0] + 1, source.centre[1] + 1, std::max(2.0, std::max(size[0], size[1]) / 6.0) })
    {
      AppendField(text, number);
    }
    text.back() = ')';
    text += (source.flags & Source::BadFit) != 0 ? " # color=red\n" : "\n";
  }
  return text;
}
} // namespace dicodile::io

#include "io/tables/Astronomy.h"

#include "io/images/fits/File.h"

#include <wcslib/wcs.h>
#include <wcslib/wcsfix.h>
#include <wcslib/wcshdr.h>
#include <wcslib/wcsmath.h>

#include <stdexcept>

namespace dicodile::io
{
namespace
{
void
WriteTable(const std::string & path, const std::string & name, const Table & table)
{
  fits::File file(path, fits::File::Mode::Create);
  file.Call(fits_create_tbl, BINARY_TBL, 0, 0, nullptr, nullptr, nullptr, name.c_str());
  int number = 0;
  for (const Column & column : table.columns)
  {
    std::string label = column.name;
    std::string form = column.whole ? "K" : "D";
    file.Call(fits_insert_col, ++number, label.data(), form.data());
    if (!column.unit.empty())
    {
      file.Call(fits_write_key_longstr, ("TUNIT" + std::to_string(number)).c_str(), column.unit.c_str(), nullptr);
    }
  }
  for (const auto & [keyword, value] : table.keywords)
  {
    if (const auto * text = std::get_if<std::string>(&value))
    {
      file.Call(fits_write_key_str, keyword.c_str(), text->c_str(), nullptr);
    }
    else
    {
      constexpr int ShortestOf15Digits = -15;
      file.Call(fits_write_key_dbl, keyword.c_str(), std::get<double>(value), ShortestOf15Digits, nullptr);
    }
  }
  number = 0;
  for (Column column : table.columns)
  {
    if (!column.values.empty())
    {
      file.Call(fits_write_col_dbl, ++number, 1, 1, static_cast<LONGLONG>(column.values.size()), column.values.data());
    }
  }
  file.Close();
}

void
ReadTable(const std::string & path, const std::function<void(const std::vector<Column> &)> & visit)
{
  const fits::File file(path, fits::File::Mode::Read);
  int              count = 0;
  LONGLONG         rows = 0;
  file.Call(fits_movabs_hdu, 2, nullptr);
  file.Call(fits_get_num_cols, &count);
  file.Call(fits_get_num_rowsll, &rows);
  std::vector<Column> columns;
  std::vector<int>    numbers;
  for (int number = 1; number <= count; ++number)
  {
    int  type = 0;
    long repeat = 0;
    file.Call(fits_get_coltype, number, &type, &repeat, nullptr);
    if (type == TSTRING || type == TLOGICAL || type < 0 || repeat != 1)
    {
      continue;
    }
    std::array<char, FLEN_VALUE> name{};
    file.Call(fits_read_key_str, ("TTYPE" + std::to_string(number)).c_str(), name.data(), nullptr);
    std::transform(name.begin(), name.end(), name.begin(), [](unsigned char letter) { return std::tolower(letter); });
    columns.push_back({ name.data(), {} });
    numbers.push_back(number);
  }
  constexpr LONGLONG BatchRows = 1024;
  LONGLONG           first = 0;
  do
  {
    const LONGLONG more = std::min(rows - first, BatchRows);
    for (std::size_t column = 0; column < columns.size() && more > 0; ++column)
    {
      int anyUndefined = 0;
      columns[column].values.resize(more);
      file.Call(
        fits_read_col_dbl, numbers[column], first + 1, 1, more, NAN, columns[column].values.data(), &anyUndefined);
    }
    visit(columns);
    first += more;
  } while (first < rows);
}

double
CountHeldBytes(const std::string & path)
{
  return fits::File(path, fits::File::Mode::ReadHeaders).CountHeldBytes();
}

/** The coordinate systems of a header. */
struct Systems
{
  explicit Systems(const std::vector<std::string> & cards)
  {
    std::string header;
    for (std::string card : cards)
    {
      card.resize(FLEN_CARD - 1, ' ');
      header += card;
    }
    int rejected = 0;
    wcspih(header.data(), static_cast<int>(cards.size()), WCSHDR_all, 0, &rejected, &count, &all);
  }
  Systems(const Systems &) = delete;
  Systems &
  operator=(const Systems &) = delete;
  ~Systems() { wcsvfree(&count, &all); }

  int      count = 0;
  wcsprm * all = nullptr;
};

std::optional<SkyPlaces>
PlaceOnSky(const FitsCards & cards, const std::vector<std::size_t> & axes, const std::vector<Source> & sources)
{
  const SkyHeader header(cards);
  const Systems   systems(header.cards);
  wcsprm *        system =
    std::find_if(systems.all, systems.all + systems.count, [](const wcsprm & any) { return any.alt[0] == ' '; });
  if (system == systems.all + systems.count)
  {
    return {};
  }
  std::array<int, NWCSFIX> mended{};
  wcsfix(7, nullptr, system, mended.data());
  if (const int status = wcsset(system); status != 0)
  {
    throw std::runtime_error(wcs_errmsg[status]);
  }
  if (system->lng < 0)
  {
    return {};
  }
  SkyPlaces places{ system->radesys, {}, {}, {} };
  if (!undefined(system->equinox))
  {
    places.equinox = system->equinox;
  }
  std::vector<double> pixel(system->naxis);
  std::vector<double> projected(pixel.size());
  std::vector<double> world(pixel.size());
  for (const Source & source : sources)
  {
    for (std::size_t axis = 0; axis < pixel.size(); ++axis)
    {
      const auto own = std::find(axes.begin(), axes.end(), axis < header.axes.size() ? header.axes[axis] : axis);
      pixel[axis] = own == axes.end() ? 1 : source.centre.at(own - axes.begin()) + 1;
    }
    double     phi = 0;
    double     theta = 0;
    int        invalid = 0;
    const bool placed =
      wcsp2s(system, 1, system->naxis, pixel.data(), projected.data(), &phi, &theta, world.data(), &invalid) == 0;
    places.ra.push_back(placed ? world[system->lng] : NAN);
    places.dec.push_back(placed ? world[system->lat] : NAN);
  }
  return SkyPlaces::Of(system->lngtyp, std::move(places));
}
} // namespace
} // namespace dicodile::io

extern "C" const dicodile::io::Astronomy *
DiCoDiLeAstronomy()
{
  using namespace dicodile::io;
  static const Astronomy functions{ WriteTable, ReadTable, CountHeldBytes, PlaceOnSky };
  return &functions;
}

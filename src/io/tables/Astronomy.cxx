#include "io/tables/Astronomy.h"

#include "io/images/fits/File.h"

#include <wcslib/sph.h>
#include <wcslib/wcs.h>
#include <wcslib/wcsfix.h>
#include <wcslib/wcshdr.h>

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
      file.Call(fits_write_key_str, ("TUNIT" + std::to_string(number)).c_str(), column.unit.c_str(), nullptr);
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

/** From a system whose pole lies at (ra, dec), and in which the celestial pole has this longitude. */
void
ToEquatorial(double ra, double dec, double longitude, double & first, double & second)
{
  const double                colatitude = (90 - dec) * std::acos(-1.0) / 180;
  const std::array<double, 5> euler{ ra, 90 - dec, longitude, std::cos(colatitude), std::sin(colatitude) };
  const std::array<double, 2> from{ first, second };
  sphx2s(euler.data(), 1, 0, 1, 1, from.data(), &from[1], &first, &second);
}

std::vector<Column>
PlaceOnSky(const std::vector<std::string> & cards,
           const std::vector<std::size_t> & axes,
           const std::vector<Source> &      sources)
{
  const Systems systems(cards);
  wcsprm *      system =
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
  const std::string kind = system->lng < 0 ? "" : system->lngtyp;
  if (kind != "RA" && kind != "GLON" && kind != "ELON")
  {
    return {};
  }
  std::vector<Column> columns{ { "ra", {}, false, "deg" }, { "dec", {}, false, "deg" } };
  std::vector<double> pixel(system->naxis, 1);
  std::vector<double> projected(pixel.size());
  std::vector<double> world(pixel.size());
  for (const Source & source : sources)
  {
    for (std::size_t axis = 0; axis < axes.size() && axes[axis] < pixel.size(); ++axis)
    {
      pixel[axes[axis]] = source.centre[axis] + 1;
    }
    double     phi = 0;
    double     theta = 0;
    int        invalid = 0;
    const bool placed =
      wcsp2s(system, 1, system->naxis, pixel.data(), projected.data(), &phi, &theta, world.data(), &invalid) == 0;
    double & ra = columns[0].values.emplace_back(placed ? world[system->lng] : NAN);
    double & dec = columns[1].values.emplace_back(placed ? world[system->lat] : NAN);
    if (kind == "GLON")
    {
      ToEquatorial(192.8594779, 27.1282524, 122.9319253, ra, dec);
    }
    else if (kind == "ELON")
    {
      ToEquatorial(270, 66.5607206, 90, ra, dec);
    }
    if (ra < 0)
    {
      ra += 360;
    }
  }
  return columns;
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

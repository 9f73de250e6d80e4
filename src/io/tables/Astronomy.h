#ifndef dicodile_io_Astronomy_h
#define dicodile_io_Astronomy_h

#include "io/tables/TableFile.h"
#include "problem/Sky.h"

namespace dicodile::io
{
/** What needs CFITSIO or WCSLIB, which are loaded only on demand. */
struct Astronomy
{
  void (*writeTable)(const std::string & path, const std::string & name, const Table & table);

  /** The columns of numbers in the first extension, named in lower case, some rows at a time and at least once. */
  void (*readTable)(const std::string & path, const std::function<void(const std::vector<Column> &)> & visit);

  /** What `readTable` holds of the file: all of it if it is packed. */
  double (*countHeldBytes)(const std::string & path);

  /** Of the sources, or nothing if the cards do not place the image on the sky. Throws if they are wrong. `axes` are
   * the header's that the sources' indices run along. */
  std::optional<SkyPlaces> (*placeOnSky)(const FitsCards &                cards,
                                         const std::vector<std::size_t> & axes,
                                         const std::vector<Source> &      sources);
};

const Astronomy &
LoadAstronomy();
} // namespace dicodile::io

#endif

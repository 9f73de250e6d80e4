#ifndef dicodile_Sky_h
#define dicodile_Sky_h

#include "problem/FitsCards.h"

/** What a header means by its sky coordinates. WCSLIB evaluates them: directly for the command line, and through
 * Astropy for Python. */
namespace dicodile
{
/** A header's primary coordinates, in a form that every version of WCSLIB reads as their authors meant them. */
struct SkyHeader
{
  /** Throws if a card of the coordinates holds no number. */
  explicit SkyHeader(const FitsCards & given);

  FitsCards cards;
  /** The image's axis, from 0, that each axis of these cards is. Empty if they have kept all axes. */
  std::vector<int> axes;
};

/** Right ascension and declination in degrees, and their frame. */
struct SkyPlaces
{
  /** From WCSLIB's results: the type of the longitude, RADESYS, EQUINOX and the coordinates. There are no places
   * unless the type is RA, GLON or ELON. */
  static std::optional<SkyPlaces>
  Of(const std::string & type, SkyPlaces given);

  /** If the frame is neither ICRS nor within a tenth of an arcsecond of it, a warning that names it. Otherwise empty.
   */
  [[nodiscard]] std::string
  WarnOfFrame() const;

  std::string           system;
  std::optional<double> equinox;
  std::vector<double>   ra;
  std::vector<double>   dec;
};
} // namespace dicodile

#endif

#ifndef dicodile_fits_Cards_h
#define dicodile_fits_Cards_h

#include "io/images/fits/File.h"

/** Which of a header's cards still hold for another image on the same grid. */
namespace dicodile::fits
{
using Cards = std::vector<std::string>;

/** The cards that describe the selected image's grid and origin, and not how it is stored. They start with one NAXISn
 * card for each axis of `size`. */
Cards
DescriptiveCards(const File & file, const std::vector<LONGLONG> & size);

/** What to write of such cards for an image of this size: none if it lies on another grid, and none for the axes that
 * it has lost, or whose place the one that it gains would take. Gives `size` back the trailing axes of one pixel that
 * the cards describe. */
Cards
CardsThatHold(const Cards & cards, std::vector<LONGLONG> & size, bool gainsAxis);

/** The card, or a comment that quotes it if FITS does not allow its keyword. */
std::string
Legal(std::string card);
} // namespace dicodile::fits

#endif

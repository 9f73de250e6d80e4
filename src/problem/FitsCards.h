#ifndef dicodile_FitsCards_h
#define dicodile_FitsCards_h

#include <optional>
#include <string>
#include <vector>

/** The values of a FITS header's cards (FITS 4.0, section 4.2), for the front ends that have no CFITSIO too. */
namespace dicodile
{
using FitsCards = std::vector<std::string>;

std::string
KeywordOfCard(const std::string & card);

/** A string without its quotes, or any other value as it is written. Empty if the card has no value. */
std::string
ValueOfCard(const std::string & card);

/** With the exponent E or D, and in quotes or not. */
std::optional<double>
NumberOfCard(const std::string & card);

/** Of the first card with this keyword, and of those that continue it. */
std::string
TextInCards(const FitsCards & cards, const std::string & keyword);

std::optional<double>
NumberInCards(const FitsCards & cards, const std::string & keyword);
} // namespace dicodile

#endif

#include "problem/Sky.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <regex>
#include <sstream>
#include <stdexcept>

namespace dicodile
{
namespace
{
constexpr double Degree = 3.14159265358979323846 / 180;

std::string
CardOf(std::string keyword, const std::string & value)
{
  keyword.resize(8, ' ');
  return keyword + "= " + value;
}

/** A keyword of the primary coordinates that belongs to an axis (Greisen and Calabretta, 2002). */
struct AxisKeyword
{
  static std::optional<AxisKeyword>
  Parse(const std::string & keyword)
  {
    static const std::regex oldMatrix(R"((PC|CD)(\d{3})(\d{3}))");
    static const std::regex usual(R"((C(?:TYPE|UNIT|RVAL|RPIX|DELT|ROTA)|PC|CD|PV|PS)(\d{1,2})(?:_(\d{1,2}))?)");
    std::smatch             match;
    if (!std::regex_match(keyword, match, usual) && !std::regex_match(keyword, match, oldMatrix))
    {
      return {};
    }
    return AxisKeyword{ match[1], std::stoi(match[2]), match[3].matched ? std::stoi(match[3]) : -1 };
  }

  [[nodiscard]] bool
  IsMatrix() const
  {
    return name == "PC" || name == "CD";
  }

  [[nodiscard]] std::string
  Text() const
  {
    return name + std::to_string(axis) + (second < 0 ? "" : '_' + std::to_string(second));
  }

  std::string name;
  int         axis;
  /** The pixel axis of a matrix, or a parameter's number; -1 for none. */
  int second;
};

/** WCSLIB misreads the exponent D, and passes over a number in quotes, both without a word. */
std::string
WithPlainNumber(const std::string & card)
{
  static const std::regex numeric(R"(C(RVAL|RPIX|DELT|ROTA)\d+|(PC|CD|PV)\d+(_\d+)?|PROJP\d|L(ON|AT)POLE|EQUINOX|)"
                                  R"([AB]P?_(ORDER|\d+_\d+)|AMD[XY]\d+|PPO\d|[XY]PIXELSZ)");
  const std::string       keyword = KeywordOfCard(card);
  const std::string       text = ValueOfCard(card);
  if (!std::regex_match(keyword, numeric) || text.empty())
  {
    return card;
  }
  // An equinox is often written as J2000 or B1950.
  const bool                  hasLetter = keyword == "EQUINOX" && (text.front() == 'J' || text.front() == 'B');
  const std::optional<double> number = NumberOfCard(CardOf(keyword, text.substr(hasLetter ? 1 : 0)));
  if (!number)
  {
    throw std::runtime_error(keyword + " is no number");
  }
  std::ostringstream value;
  value.imbue(std::locale::classic());
  value << std::uppercase << std::setprecision(17) << *number;
  return CardOf(keyword, value.str());
}

/** The longitude's and the latitude's, from 1; or 0. */
std::pair<int, int>
CelestialAxesOf(const FitsCards & cards)
{
  static const std::regex longitude("(RA--|.LON|..LN)-.*");
  static const std::regex latitude("(DEC-|.LAT|..LT)-.*");
  std::pair<int, int>     axes;
  for (const std::string & card : cards)
  {
    if (const auto keyword = AxisKeyword::Parse(KeywordOfCard(card)); keyword && keyword->name == "CTYPE")
    {
      // A header may repeat a keyword, so the value is looked up as it will be later.
      const std::string type = TextInCards(cards, keyword->Text());
      if (std::regex_match(type, longitude))
      {
        axes.first = keyword->axis;
      }
      else if (std::regex_match(type, latitude))
      {
        axes.second = keyword->axis;
      }
    }
  }
  return axes;
}

template <typename TPredicate>
bool
AnyAxisCard(const FitsCards & cards, const TPredicate & holds)
{
  return std::any_of(cards.begin(), cards.end(), [&](const std::string & card) {
    const std::optional<AxisKeyword> keyword = AxisKeyword::Parse(KeywordOfCard(card));
    return keyword && holds(*keyword, card);
  });
}

void
Drop(FitsCards & cards, const std::string & keywords)
{
  const std::regex pattern(keywords);
  const auto       matches = [&](const std::string & card) { return std::regex_match(KeywordOfCard(card), pattern); };
  cards.erase(std::remove_if(cards.begin(), cards.end(), matches), cards.end());
}

/** SCAMP writes the polynomial of TPV under the name TAN, and some surveys give the same distortion as SIP too. */
void
ChooseOneDistortion(FitsCards & cards, int longitude, int latitude)
{
  const auto        typeOf = [&](int axis) { return TextInCards(cards, "CTYPE" + std::to_string(axis)); };
  const std::string projection = typeOf(latitude).substr(5, 3);
  // The plain TAN has no parameter but the first five of the longitude, which place its pole.
  const bool hasPolynomial = AnyAxisCard(cards, [&](const AxisKeyword & keyword, const std::string &) {
    return keyword.name == "PV" && (keyword.axis == latitude || (keyword.axis == longitude && keyword.second > 4));
  });
  if (projection == "TPV")
  {
    Drop(cards, "[AB]P?_.*");
  }
  else if (projection == "TAN" && hasPolynomial && NumberInCards(cards, "A_ORDER"))
  {
    Drop(cards, "PV(" + std::to_string(longitude) + '|' + std::to_string(latitude) + ")_.*");
  }
  else if (projection == "TAN" && hasPolynomial)
  {
    for (const int axis : { longitude, latitude })
    {
      const std::string keyword = "CTYPE" + std::to_string(axis);
      const std::string card = CardOf(keyword, '\'' + typeOf(axis).substr(0, 5) + "TPV'");
      Drop(cards, keyword);
      cards.push_back(card);
    }
  }
}

/** A fault in another axis, such as a unit that FITS does not know, would cost the sky's coordinates too. Returns the
 * axes that are left, or nothing if the sky depends on another. */
std::vector<int>
KeepOnly(FitsCards & cards, int first, int second)
{
  const auto isKept = [&](int axis) { return axis == first || axis == second; };
  if (AnyAxisCard(cards, [&](const AxisKeyword & keyword, const std::string & card) {
        return keyword.IsMatrix() && isKept(keyword.axis) && !isKept(keyword.second) &&
               NumberOfCard(card).value_or(0) != 0;
      }))
  {
    return {};
  }
  Drop(cards, R"(NAXIS\d*|WCSAXES|C(NAME|RDER|SYER|ZPHS|PERI)\d+)");
  FitsCards kept{ CardOf("WCSAXES", "2") };
  for (const std::string & card : cards)
  {
    std::optional<AxisKeyword> keyword = AxisKeyword::Parse(KeywordOfCard(card));
    if (!keyword)
    {
      kept.push_back(card);
    }
    else if (card.size() > 10 && isKept(keyword->axis) && (!keyword->IsMatrix() || isKept(keyword->second)))
    {
      keyword->axis = keyword->axis == first ? 1 : 2;
      if (keyword->IsMatrix())
      {
        keyword->second = keyword->second == first ? 1 : 2;
      }
      kept.push_back(CardOf(keyword->Text(), card.substr(card[9] == ' ' ? 10 : 9)));
    }
  }
  cards = kept;
  return { first - 1, second - 1 };
}

/** From a system whose pole lies at (ra, dec), and in which the celestial pole has this longitude. */
void
ToEquatorial(SkyPlaces & places, double ra, double dec, double longitude)
{
  const double sine = std::sin(dec * Degree);
  const double cosine = std::cos(dec * Degree);
  for (std::size_t at = 0; at < places.ra.size(); ++at)
  {
    const double turn = (longitude - places.ra[at]) * Degree;
    const double up = std::sin(places.dec[at] * Degree);
    const double out = std::cos(places.dec[at] * Degree);
    const double x = up * cosine - out * sine * std::cos(turn);
    const double y = out * std::sin(turn);
    places.ra[at] = ra + std::atan2(y, x) / Degree;
    places.dec[at] = std::atan2(up * sine + out * cosine * std::cos(turn), std::hypot(x, y)) / Degree;
  }
}
} // namespace

SkyHeader::SkyHeader(const FitsCards & given)
  : cards(given)
{
  // The tables of distortion lie in other HDUs. Alternate coordinates, which end in a letter, are not used.
  Drop(cards,
       R"((C[PQ](DIS|ERR)|D[PQ])\d+[A-Z]?|D2IM.*|AXISCORR|WCSAXES[A-Z]|)"
       R"((C(TYPE|UNIT|RVAL|RPIX|DELT)\d+|(PC|CD|PV|PS)\d+_\d+)[A-Z])");
  const auto [longitude, latitude] = CelestialAxesOf(cards);
  if (longitude > 0 && latitude > 0)
  {
    ChooseOneDistortion(cards, longitude, latitude);
    axes = KeepOnly(cards, std::min(longitude, latitude), std::max(longitude, latitude));
  }
  // A header without sky coordinates may hold anything, but the Digitized Sky Survey's plates need no CTYPE.
  if (longitude > 0 || latitude > 0 || NumberInCards(cards, "AMDX1"))
  {
    std::transform(cards.begin(), cards.end(), cards.begin(), WithPlainNumber);
  }
}

std::optional<SkyPlaces>
SkyPlaces::Of(const std::string & type, SkyPlaces given)
{
  if (type == "GLON")
  {
    ToEquatorial(given, 192.8594779, 27.1282524, 122.9319253);
    given.system = "ICRS";
  }
  else if (type == "ELON")
  {
    // The mean obliquity at the equinox, to first order.
    const double obliquity = 23.4392794 - 0.0130042 * (given.equinox.value_or(2000) - 2000) / 100;
    ToEquatorial(given, 270, 90 - obliquity, 90);
  }
  else if (type != "RA")
  {
    return {};
  }
  if (given.system.empty() || given.system == "ICRS")
  {
    given.system = "ICRS";
    given.equinox.reset();
  }
  for (double & ra : given.ra)
  {
    ra -= 360 * std::floor(ra / 360);
  }
  return given;
}

std::string
SkyPlaces::WarnOfFrame() const
{
  if (system == "ICRS" || (system == "FK5" && equinox.value_or(2000) == 2000))
  {
    return {};
  }
  std::ostringstream text;
  text << "ra and dec are in the image's frame, " << system;
  if (equinox)
  {
    text << " at the equinox " << *equinox;
  }
  return text.str() + ", and not in ICRS";
}
} // namespace dicodile

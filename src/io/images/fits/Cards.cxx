#include "io/images/fits/Cards.h"

#include <algorithm>
#include <regex>
#include <set>
#include <utility>

namespace dicodile::fits
{
namespace
{
std::string
KeywordOf(const std::string & card)
{
  const std::string keyword = card.substr(0, std::min<std::size_t>(8, card.find_first_of(" =")));
  return keyword == "HIERARCH" ? std::regex_replace(card.substr(0, card.find('=')) + ' ', std::regex(" +"), " ")
                               : keyword;
}

/** The continuation of a long value goes with its card. */
template <typename TPredicate>
void
CopyCards(const Cards & cards, Cards & kept, const TPredicate & keeps)
{
  bool keeping = false;
  for (const std::string & card : cards)
  {
    if (KeywordOf(card) != "CONTINUE")
    {
      keeping = keeps(card);
    }
    if (keeping)
    {
      kept.push_back(card);
    }
  }
}

bool
IsDescriptive(std::string card)
{
  // Statistics of the values; links to other HDUs, such as distortion tables; and what FITSImageIO writes itself.
  static const std::regex stale(
    "DATA(MEAN|MED|RMS)|GOOD(MIN|MAX|MEAN)|NGOODPIX|IRAF-?(MIN|MAX)|Z(HECKSUM|DATASUM|MASKCMP)|"
    "INHERIT|NEXTEND|(C[PQ](DIS|ERR)|D[PQ])\\d+[A-Z]?|D2IM.*|AXISCORR|NPOLEXT|"
    "ITK(COMPS|SP\\d+|OR\\d+|D\\d+_\\d+)|HIGHPASS");
  static const std::set<int> storage{ TYP_STRUC_KEY, TYP_CMPRS_KEY, TYP_SCAL_KEY,  TYP_NULL_KEY,
                                      TYP_DIM_KEY,   TYP_RANG_KEY,  TYP_HDUID_KEY, TYP_CKSUM_KEY };
  return storage.count(fits_get_keyclass(card.data())) == 0 && !std::regex_match(KeywordOf(card), stale);
}

/** The highest axis, counted from 1, that a card of world coordinates refers to; 0 for other cards. */
std::size_t
HighestAxis(const std::string & card)
{
  static const std::regex perAxis("(?:C(?:TYPE|UNIT|RVAL|RPIX|DELT|ROTA|NAME|RDER|SYER)(\\d+)|P[VS](\\d+)_\\d+|"
                                  "(?:PC|CD)(\\d+)_(\\d+)|PC(\\d{3})(\\d{3}))[A-Z]?");
  const std::string       keyword = KeywordOf(card);
  std::smatch             match;
  std::regex_match(keyword, match, perAxis);
  std::size_t highest = 0;
  for (std::size_t group = 1; group < match.size(); ++group)
  {
    highest = std::max<std::size_t>(highest, match[group].matched ? std::stoul(match[group]) : 0);
  }
  return highest;
}

/** The world coordinates of an axis that looks them up in a table, which stays behind. */
Cards
WithoutTabulatedAxes(const Cards & cards)
{
  static const std::regex tabulated("CTYPE(\\d+)([A-Z]?) *= *'.{4}-TAB.*");
  Cards                   kept = cards;
  for (const std::string & card : cards)
  {
    if (std::smatch match; card.rfind("CTYPE", 0) == 0 && std::regex_match(card, match, tabulated))
    {
      const std::regex ofAxis("(C(TYPE|UNIT|RVAL|NAME|RDER|SYER)" + match.str(1) + "|P[VS]" + match.str(1) + "_\\d+)" +
                              match.str(2));
      CopyCards(std::exchange(kept, {}), kept, [&](const std::string & any) {
        return !std::regex_match(KeywordOf(any), ofAxis);
      });
    }
  }
  return kept;
}
} // namespace

std::string
Legal(std::string card)
{
  std::replace_if(card.begin(), card.end(), [](unsigned char letter) { return letter < ' ' || letter > '~'; }, ' ');
  std::string keyword = card.substr(0, std::min<std::size_t>(8, card.find('=')));
  fits_uppercase(keyword.data());
  int status = 0;
  fits_test_keyword(keyword.c_str(), &status);
  fits_clear_errmsg();
  return status == 0 ? card : ("COMMENT " + card).substr(0, FLEN_CARD - 1);
}

Cards
DescriptiveCards(const File & file, const std::vector<LONGLONG> & size)
{
  Cards cards;
  for (const LONGLONG length : size)
  {
    cards.push_back("NAXIS" + std::to_string(cards.size() + 1) + "  = " + std::to_string(length));
  }
  CopyCards(file.Cards(), cards, IsDescriptive);
  if (file.Number("INHERIT").value_or(0) != 0)
  {
    std::set<std::string> own;
    std::transform(cards.begin(), cards.end(), std::inserter(own, own.end()), KeywordOf);
    file.Call(fits_movabs_hdu, 1, nullptr);
    CopyCards(file.Cards(), cards, [&](const std::string & card) {
      return IsDescriptive(card) && own.count(KeywordOf(card)) == 0;
    });
  }
  return cards;
}

Cards
CardsThatHold(const Cards & cards, std::vector<LONGLONG> & size, bool gainsAxis)
{
  std::vector<LONGLONG> described;
  for (const std::string & card : cards)
  {
    if (KeywordOf(card) == "NAXIS" + std::to_string(described.size() + 1))
    {
      described.push_back(std::strtoll(card.c_str() + card.find('=') + 1, nullptr, 10));
    }
  }
  // Cards without a size are the user's own.
  if (!described.empty() &&
      std::mismatch(size.begin(), size.end(), described.begin(), described.end()).first != size.end())
  {
    return {};
  }
  while (size.size() < described.size() && described[size.size()] == 1)
  {
    size.push_back(1);
  }
  // A header may have more world axes than the image.
  const auto isBeyond = [&](const std::string & card) {
    return HighestAxis(card) > size.size() ||
           (card.rfind("WCSAXES", 0) == 0 && std::strtoul(&card[card.find('=') + 1], nullptr, 10) > size.size());
  };
  const bool lostAxes = size.size() < described.size() || (gainsAxis && !described.empty());
  Cards      kept;
  CopyCards(WithoutTabulatedAxes(cards), kept, [&](const std::string & card) {
    return IsDescriptive(card) && !(lostAxes && isBeyond(card));
  });
  return kept;
}
} // namespace dicodile::fits

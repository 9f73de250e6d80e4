// The cards of a FITS header, one to a line.
#include "Fuzzing.h"
#include "problem/Sky.h"

#include <sstream>
#include <stdexcept>

extern "C" int
LLVMFuzzerInitialize(int *, char ***)
{
  Store("corpus/sky",
        "CTYPE1  = 'RA---TAN'\nCTYPE2  = 'DEC--TAN'\nCTYPE3  = 'WAVE'\nCRVAL1  = 1.5D+2 / deg\nPV2_1   = 1\n"
        "CD1_3   = 0\nPC001002= '0.5'\nA_ORDER = 2\nEQUINOX = 'B1950'\nBUNIT   = 'o''c&'\nCONTINUE  'lock'\n");
  return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const char * data, std::size_t size)
try
{
  constexpr std::size_t CardLength = 80;
  dicodile::FitsCards   cards;
  std::istringstream    lines(std::string(data, size));
  for (std::string line; std::getline(lines, line);)
  {
    cards.push_back(line.substr(0, CardLength));
  }
  Require(dicodile::TextInCards(cards, "BUNIT").size() <= size);
  const dicodile::SkyHeader header(cards);
  Require(header.axes.empty() || header.axes.size() == 2);
  return 0;
}
catch (const std::runtime_error & refusal)
{
  Require(*refusal.what() != '\0');
  return 0;
}

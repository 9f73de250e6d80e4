#include "Fuzzing.h"
#include "io/tables/Spreadsheet.h"

#include <cmath>
#include <regex>
#include <stdexcept>

extern "C" int
LLVMFuzzerInitialize(int *, char ***)
{
  Store("corpus/commas", "atom,value,i,j\n2,-8.5e-3,7,\"1,234\"\n");
  Store("corpus/semicolons", "title\r\nI;Atom;Value\r\n1 000;0;+1.234,5\r\n");
  return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const char * data, std::size_t size)
{
  Store("input", { data, size });
  try
  {
    std::size_t line = 1;
    using namespace dicodile::io;
    ReadNamedColumns(TextFile("input"), { "atom", "value", "i" }, { "j" }, [&](const NumberedRow & row) {
      Require(row.line > line && row.numbers.size() == 4);
      line = row.line;
      for (const double number : row.numbers)
      {
        Require(std::isfinite(number));
      }
    });
  }
  catch (const std::runtime_error & refusal)
  {
    static const std::regex namesTheCause("column|more cells|finite number|decimal mark");
    Require(std::regex_search(refusal.what(), namesTheCause));
  }
  return 0;
}

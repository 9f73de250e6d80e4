#include "dicodile/Allowance.h"

#include "exchange/Resources.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <sstream>
#include <stdexcept>

namespace dicodile
{
void
Allowance::Trim() const
{
  if (IsBounded())
  {
    ReturnFreeMemory();
  }
}

double
ParseBytes(const std::string & text)
{
  double      number = text.empty() ? 0 : NAN;
  std::string unit(std::from_chars(text.data(), text.data() + text.size(), number).ptr, text.data() + text.size());
  unit.erase(0, unit.find_first_not_of(' '));
  std::transform(unit.begin(), unit.end(), unit.begin(), [](unsigned char letter) { return std::toupper(letter); });
  const std::size_t prefix = unit.empty() ? std::string::npos : std::string("KMGT").find(unit[0]);
  const bool        isBinary = prefix != std::string::npos && unit.size() > 1 && unit[1] == 'I';
  if (prefix != std::string::npos)
  {
    unit.erase(0, isBinary ? 2 : 1);
  }
  if (!(number >= 0) || !(unit.empty() || unit == "B"))
  {
    throw std::invalid_argument("the memory must be a size such as 200M or 1.5G, not '" + text + "'");
  }
  return number == 0 ? Allowance::Unbounded
                     : number * std::pow(isBinary ? 1024 : 1000, prefix == std::string::npos ? 0 : prefix + 1);
}

std::string
FormatBytes(double bytes)
{
  std::ostringstream text;
  text << std::fixed << std::setprecision(0) << std::ceil(bytes / (bytes < 1e10 ? 1e6 : 1e9))
       << (bytes < 1e10 ? " MB" : " GB");
  return text.str();
}
} // namespace dicodile

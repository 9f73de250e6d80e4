#include "dicodile/FrontEnd.h"

#include <algorithm>
#include <cctype>

namespace dicodile
{
std::string
InCamelCase(const std::string & name)
{
  std::string camel = '_' + name;
  for (std::size_t at = 0; (at = camel.find('_')) != std::string::npos;)
  {
    camel.replace(at, 2, 1, static_cast<char>(std::toupper(camel[at + 1])));
  }
  return camel;
}

std::string
Spell(FrontEnd frontEnd, const std::string & option, const std::string & value)
{
  switch (frontEnd)
  {
    case FrontEnd::CommandLine:
    {
      std::string flag = "--" + option;
      std::replace(flag.begin(), flag.end(), '_', '-');
      return value.empty() ? flag : flag + ' ' + value;
    }
    case FrontEnd::Python:
      return option + '=' + value;
    case FrontEnd::ParaView:
      return value.empty() ? InCamelCase(option) : InCamelCase(option) + " = " + value;
    default:
      return "Set" + InCamelCase(option) + '(' + value + ')';
  }
}

std::string
SpellOn(FrontEnd frontEnd, const std::string & option)
{
  if (frontEnd == FrontEnd::Filter)
  {
    return InCamelCase(option) + "On()";
  }
  return Spell(frontEnd, option, frontEnd == FrontEnd::Python ? "True" : "");
}
} // namespace dicodile

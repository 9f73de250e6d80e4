#ifndef dicodile_FrontEnd_h
#define dicodile_FrontEnd_h

#include <cstdint>
#include <string>

namespace dicodile
{
/** Where the user stated the problem. A message that advises an option spells it as that user would type it. */
enum class FrontEnd : std::uint8_t
{
  Filter,
  CommandLine,
  Python,
  ParaView
};

/** An option, named as in Python, with a value or none: `SetHighPass(8)`, `--high-pass 8`, `high_pass=8` or
 * `HighPass = 8`. */
std::string
Spell(FrontEnd frontEnd, const std::string & option, const std::string & value = "");

/** The same for turning a yes-or-no option on. */
std::string
SpellOn(FrontEnd frontEnd, const std::string & option);

/** atom_size as AtomSize. */
std::string
InCamelCase(const std::string & name);
} // namespace dicodile

#endif

#ifndef dicodile_cli_Spelling_h
#define dicodile_cli_Spelling_h

#include <string>
#include <vector>

namespace dicodile::cli
{
/** The name that the fewest edits turn `word` into. There must be one. */
std::string
Nearest(const std::string & word, const std::vector<std::string> & names);
} // namespace dicodile::cli

#endif

#ifndef dicodile_Paths_h
#define dicodile_Paths_h

#include <cstdint>
#include <filesystem>
#include <string>

namespace dicodile
{
/** Where a name leads through any links, even if nothing is there yet. It stops at the name of a descriptor. */
std::filesystem::path
FollowLinks(const std::filesystem::path & path);

/** Whether it names something to write into and not to replace: a pipe, a device, a descriptor such as /dev/stdout, or
 * the file that standard output or error goes to. */
bool
IsStream(const std::filesystem::path & path);

/** Adds to a stream, after all that it holds. */
void
AppendToStream(const std::filesystem::path & path, const std::string & text);

/** Gives `file` the owner, group, mode and access list of `model`, if that exists, and never wider access. */
void
InheritAccess(const std::filesystem::path & model, const std::filesystem::path & file);

/** Throws errno as a std::system_error that names the file, if the result of a system call is negative. */
std::int64_t
CheckWrite(std::int64_t result, const std::string & path);
} // namespace dicodile

#endif

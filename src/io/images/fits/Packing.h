#ifndef dicodile_fits_Packing_h
#define dicodile_fits_Packing_h

#include <functional>
#include <string>

/** Files under gzip or bzip2. CFITSIO's own unpacking picks its method from letters anywhere in the path, and trusts
 * the size in the trailer. */
namespace dicodile::fits
{
constexpr const char * Truncated = "it ends before its last pixel";

bool
IsPacked(const std::string & path);

/** Hands on what a file holds, packed or not, in parts, until `take` returns false. */
void
UnpackInParts(const std::string & path, const std::function<bool(std::string_view)> & take);

/** Up to `most` bytes of what a file holds, packed or not. */
std::string
Unpack(const std::string & path, std::size_t most);

void
Gzip(const std::string & from, const std::string & to);
} // namespace dicodile::fits

#endif

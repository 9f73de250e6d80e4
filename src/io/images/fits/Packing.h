#ifndef dicodile_fits_Packing_h
#define dicodile_fits_Packing_h

#include <string>

/** Files under gzip or bzip2. CFITSIO's own unpacking picks its method from letters anywhere in the path, and trusts
 * the size in the trailer. */
namespace dicodile::fits
{
constexpr const char * Truncated = "it ends before its last pixel";

bool
IsPacked(const std::string & path);

/** Up to `most` bytes of what a file holds, packed or not. */
std::string
Unpack(const std::string & path, std::size_t most = std::string::npos);

void
Gzip(const std::string & path, const void * memory, std::size_t size);
} // namespace dicodile::fits

#endif

#ifndef dicodile_Agreement_h
#define dicodile_Agreement_h

#include "jobs/PagedImage.h"

namespace dicodile
{
/** Collective. Throws unless all ranks have the same options, but for their threads; the same atoms; and images of the
 * same sizes, with the same values where two hold a pixel. Ranks that were given different jobs would stitch them into
 * one result, or wait for each other for ever. */
void
RequireOneJob(const Problem & problem, const std::vector<ImageView> & views, const std::vector<Share> & shares);

/** Collective, after RequireOneJob. Throws on every rank if their regions to restore differ where their shares meet. */
void
RequireOneRegion(const Problem & problem, const PagedImage & image, const Share & share);
} // namespace dicodile

#endif

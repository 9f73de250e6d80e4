#ifndef dicodile_Agreement_h
#define dicodile_Agreement_h

#include "coding/Scene.h"
#include "dicodile/Options.h"

/** Ranks that were given different jobs would stitch them into one result, or wait for each other for ever. */
namespace dicodile
{
/** Collective. Throws unless the ranks have the same options, but for their threads. */
void
RequireOneSetOfOptions(const Options & options, const Team & team);

/** Collective. Throws unless the ranks' images have the same sizes and this dictionary, if any, is the same. */
void
RequireOneShape(const Scene & scene, const Dictionary * dictionary, const Team & team);

/** Collective. Throws unless each rank and the next have the same values in the pixels that both hold. */
void
RequireOneImage(const std::vector<ImageView> & views, const std::vector<Share> & shares, const Team & team);

/** The same with the shares of coding. */
void
RequireOneImage(const Scene & scene, const Team & team, const std::optional<Box> & piece);
} // namespace dicodile

#endif

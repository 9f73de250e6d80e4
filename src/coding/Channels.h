#ifndef dicodile_Channels_h
#define dicodile_Channels_h

#include "dicodile/Model.h"

/** Atoms that are each one spectrum times one shape span no more combinations of the channels than there are atoms. */
namespace dicodile
{
/** Orthonormal rows that span the channels of all atoms' pixels, to within rounding. Empty unless they are far fewer.
 */
std::vector<float>
SpanOfChannels(const Dictionary & dictionary);

/** With one channel for each row. */
Dictionary
Projected(const Dictionary & dictionary, const std::vector<float> & basis);
} // namespace dicodile

#endif

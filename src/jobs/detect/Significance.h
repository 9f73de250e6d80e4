#ifndef dicodile_detection_Significance_h
#define dicodile_detection_Significance_h

#include "jobs/detect/Panel.h"

/** Which sources are significant, and how well each is known. */
namespace dicodile::detection
{
/** Gives each source its errors, significance and flags, except the flag for the edge. Then drops those below the
 * threshold, but only the weaker of two that overlap. Returns how many it dropped. */
std::size_t
Prune(Panel & panel, double threshold);

/** Gives all the light of a source to another, which moves to their common centre. */
void
Absorb(Source & heir, Source & source);

/** The threshold at a point. In zones of structure, whose peaks are seldom sources, its square rises by
 * search::OffsetInZones, but this does not take it beyond that of an empty field. */
double
ThresholdAt(const Panel & panel, const Point & point, double threshold);

/** The share of a panel that lies within half a FWHM of a source above search::SureSignificance. */
double
Crowding(const Panel & panel);

/** The significance at which a peak is as likely to be a source as not, in a field of this crowding. */
double
ThresholdFor(double crowding, const Index & size);

/** The factor on standard errors that keeps 68% of all sources within them, if a share `crowding` lie outside because
 * of a companion that is too close to see. */
double
ErrorFactorFor(double crowding);
} // namespace dicodile::detection

#endif

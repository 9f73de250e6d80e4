#ifndef dicodile_detection_Search_h
#define dicodile_detection_Search_h

#include "jobs/detect/Panel.h"

/** The stages in which a panel's sources are found. Each keeps those whose significance reaches the threshold. */
namespace dicodile::detection
{
/** Gives a panel without sources those of its sparse code, and fits them. An activation joins a stronger one that
 * lies within half a FWHM. */
Certificate
CodeSources(Panel & panel, double threshold, const Poll & poll);

/** One round: adds the peaks of the residual, fits all, drops what is not significant, and measures the noise anew. */
void
Refine(Panel & panel, double threshold, const Poll & poll);

/** Fits and drops until every source is significant, and gives each its final value and errors. */
void
Settle(Panel & panel, double threshold, const Poll & poll);
} // namespace dicodile::detection

#endif

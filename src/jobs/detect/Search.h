#ifndef dicodile_detection_Search_h
#define dicodile_detection_Search_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** Noise reaches it about once in three million pixels. */
constexpr double SureSignificance = 5;

/** The share of a panel that lies within half a width of a sure source. */
double
Crowding(const Panel & panel, const Patterns & patterns);

/** The significance at which a source is as likely as not, in so crowded a field. */
double
SignificanceFor(double crowding);

/** Replaces the panel's sources by those of its sparse code, in which activations that touch make one. */
CodingResult
CodeSources(Panel & panel, const Patterns & patterns, double significance);

/** One round: adds the peaks of the residual, fits all, drops what is not significant, and measures the noise anew. */
void
Refine(Panel & panel, const Patterns & patterns, double significance);

/** Fits and drops until every source is significant and has its errors. */
void
Settle(Panel & panel, const Patterns & patterns, double significance);
} // namespace dicodile::detection

#endif

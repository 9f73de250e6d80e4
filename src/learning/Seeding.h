#ifndef dicodile_Seeding_h
#define dicodile_Seeding_h

#include "coding/Coder.h"
#include "dicodile/Learning.h"
#include "learning/Shapes.h"

namespace dicodile
{
/** Collective. The shapes that learning starts from. For one seed they are the same on any number of workers. */
Shapes
FirstShapes(Exchange & exchange, const Coder & coder, const LearningOptions & options);

/** Collective. Gives each atom that has no use the worst-fitted patch of the residual that no other has taken. */
void
ReplaceUnused(Exchange & exchange, const Coder & coder, const std::vector<double> & use, Shapes & shapes);

/** The least fraction of a scene whose windows can stand for all of it. Above 1 for a small scene. */
double
LeastSample(const Scene & scene, int atoms);

/** Seeded windows, eight atoms wide, that cover about this fraction of the scene. They are spread evenly over it. */
std::vector<Box>
SampleWindows(const Scene & scene, double fraction, std::uint64_t seed);
} // namespace dicodile

#endif

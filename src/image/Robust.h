#ifndef dicodile_Robust_h
#define dicodile_Robust_h

#include "exchange/Exchange.h"

#include <functional>
#include <vector>

namespace dicodile
{
/** The median of |x| for a standard normal x. */
constexpr double NormalMedianSize = 0.6744897501960817;

/** The value whose rank is nearest to this fraction of the way from the least to the greatest; 0 if there are none. It
 * reorders the values, which must not be NaN. TValue is float or double. */
template <typename TValue>
TValue
Quantile(std::vector<TValue> & values, double fraction);

/** The standard deviation of normal values around 0, from their median size, which outliers barely move. NaN does not
 * count, and without any value it is 0. */
double
RobustScale(std::vector<float> values);

/** The same around their median. */
double
RobustDeviation(std::vector<float> values);

/** Takes sizes, which are not negative. Size number i belongs to group i modulo the number of groups. */
using SizeSink = std::function<void(const std::vector<float> &)>;

/** Collective. For each group, the median of the sizes that all workers' `offer` passes on, NaN aside; 0 if there are
 * none. It is interpolated within a thirty-second of an octave, and does not depend on which worker has which size.
 *
 * It is a radix selection that keeps only counts. With many groups it calls `offer` several times, to keep those few.
 */
std::vector<double>
MediansOverWorkers(Exchange & exchange, std::size_t groups, const std::function<void(const SizeSink &)> & offer);
} // namespace dicodile

#endif

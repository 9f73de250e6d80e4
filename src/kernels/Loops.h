#ifndef dicodile_Loops_h
#define dicodile_Loops_h

#include "dicodile/Box.h"

#include <cstddef>

/** The dense vector loops. Each runs on the widest vector unit that the CPU has. */
namespace dicodile::loops
{
/** The lengths marked "padded" are multiples of this. */
constexpr std::size_t Padding = 16;

/** A box of floats within a buffer: `size[0]` adjacent ones in each row. */
struct Rows
{
  Index       size;
  std::size_t rowStride;
  std::size_t sliceStride;
};

/** target += factor * source, where the source has the target's size and its own strides. */
void
AddScaled(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows);

/** target = factor * source, likewise. */
void
CopyScaledRows(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows);

float
Dot(const float * a, const Rows & aRows, const float * b, const Rows & bRows);

/** target = factor * source */
void
CopyScaled(float * target, float factor, const float * source, std::size_t count);

double
SumOfProducts(const float * a, const float * b, std::size_t count);

inline double
SumOfSquares(const float * values, std::size_t count)
{
  return SumOfProducts(values, values, count);
}

/** Takes from `values` their `components` along the orthonormal rows of `basis`. */
void
SplitOff(float * values, int length, const float * basis, int rank, float * components);

struct Range
{
  /** Of the magnitudes, NaN aside. */
  float largest = 0;
  bool  hasNaN = false;
};

Range
FindRange(const float * values, std::size_t count);

/** Where a value is stronger than `best`, replaces it and writes `label`. Strength is the magnitude, or if `positive`
 * the value. Padded. */
void
KeepStrongest(float * best, float * labels, const float * values, float label, bool positive, std::size_t length);

/** A proximal gradient step from values that are first carried on by `momentum` times their last change. */
struct ProximalRule
{
  float momentum;
  float stepSize;
  /** A correlation in this range leaves a value at zero. */
  float lowest;
  float lambda;
};

struct ProximalSums
{
  /** Of the new values. */
  float l1Norm;
  /** Of the steps. */
  float squares;
  float largest;
};

/** Replaces `former` by the values that follow `values`. May touch up to Padding past each row, and changes none of it.
 */
ProximalSums
StepProximally(const ProximalRule & rule,
               const float *        values,
               float *              former,
               const Rows &         rows,
               const float *        correlations,
               const Rows &         correlationRows);

struct Hit
{
  std::uint32_t place;
  int           label;
  float         value;
};

/** Lists the values that are stronger than `least`, and returns how many. May read up to Padding past each row. */
std::size_t
ListStronger(Hit * hits, const float * values, const Rows & rows, float least, bool positive, int label);
} // namespace dicodile::loops

#endif

#ifndef dicodile_Rician_h
#define dicodile_Rician_h

/** Values here are in standard deviations of the noise in the complex image. */
namespace dicodile
{
/** A variance-stabilising transform. It stretches small magnitudes, so that their noise has about the same variance as
 * that of large ones. */
float
Stabilised(float magnitude);

/** The unbiased inverse: the true magnitude, from the mean of its stabilised values. A result below 1 is squared. */
float
Unbiased(float mean);
} // namespace dicodile

#endif

#ifndef dicodile_Targets_h
#define dicodile_Targets_h

// Comes before Highway's headers. The loops need vectors whose length is known when compiling, so ARM runs NEON.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#endif

#ifndef dicodile_Blanks_h
#define dicodile_Blanks_h

#include "image/Image.h"

namespace dicodile
{
/** The image with NaN wherever a channel is constant over an area. Padding, a blanked background and saturation are
 * like that, and noise is not. The area must be several times `grain` wide. */
Image
WithoutBlanks(Image image, const Index & grain = Ones);
} // namespace dicodile

#endif

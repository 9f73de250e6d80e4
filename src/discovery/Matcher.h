#ifndef dicodile_discovery_Matcher_h
#define dicodile_discovery_Matcher_h

#include "image/Image.h"
#include "kernels/Correlator.h"

namespace dicodile::discovery
{
/** Finds where each atom of a dictionary fits best into images that are a little larger than it. */
class Matcher
{
public:
  struct Match
  {
    /** The greatest inner product, or if negative ones count, that of the greatest size. */
    float product = 0;
    /** Of the atom, in the image's coordinates. */
    Index corner{};
  };

  /** The images are `reach` larger on each side. The dictionary must outlive this. */
  Matcher(const Dictionary & atoms, const Index & reach);

  /** One for each atom. */
  std::vector<Match>
  MatchesIn(const Image & image, bool isSigned);

private:
  int         m_Count;
  Index       m_Shifts;
  AtomSpectra m_Spectra;
  Correlator  m_Correlator;
};
} // namespace dicodile::discovery

#endif

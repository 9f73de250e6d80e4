#ifndef dicodile_AtomTables_h
#define dicodile_AtomTables_h

#include "coding/Budget.h"
#include "coding/descent/GramTable.h"
#include "kernels/SweepLoops.h"

namespace dicodile
{
/** A dictionary with all that the solver derives from it. The threads of a process share one. */
struct AtomTables
{
  /** `positions` is the size of the largest piece of image that one worker will correlate. */
  AtomTables(Dictionary source, const Index & positions, const Budget & budget = {});

  const Dictionary dictionary;
  /** Squared norms. */
  const std::vector<float> energies;
  /** 0 for an atom too faint to use. */
  const std::vector<float> inverseEnergies;
  /** Of the dictionary's values. */
  const Dictionary  squares;
  const PaddedAtoms padded;
  const Tiles       tiles;
  const AtomSpectra spectra;
  const GramTable   gram;
};

/** Hands the same AtomTables to all threads of a process. */
class AtomTableCache
{
public:
  /** The first thread to ask for a generation makes it. */
  std::shared_ptr<const AtomTables>
  Get(int generation, const Dictionary & dictionary, const Index & positions, const Budget & budget = {});

private:
  std::mutex                        m_Mutex;
  int                               m_Generation = -1;
  std::shared_ptr<const AtomTables> m_Atoms;
};
} // namespace dicodile

#endif

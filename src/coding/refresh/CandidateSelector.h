#ifndef dicodile_CandidateSelector_h
#define dicodile_CandidateSelector_h

#include "coding/AtomTables.h"
#include "coding/Entry.h"

namespace dicodile
{
/** Chooses which of a tile's zero coordinates enter the working set. One for each thread.
 *
 * Each entry makes every move nearby dearer, and each one that is missing may cost a refresh. So it takes all that
 * violate or nearly do, while a budget lasts. Past that it gives up the nearly violating ones, and then keeps only
 * the strongest in each small block of positions. */
class CandidateSelector
{
public:
  /** Correlations up to this fraction below the limit may pass it during the descent. */
  static constexpr float WidestMargin = 0.1F;

  CandidateSelector(const AtomTables & atoms, const Planes & layout);

  /** Starts a tile that has this many activations. A correlation violates if it is stronger than `limit`. */
  void
  Begin(const Box & positions, double activations, float limit, bool positive);

  /** Looks at what Correlator::Correlate returned, with the activations' own correlations set to zero. */
  void
  Scan(int atom, const float * correlations);

  /** Appends the chosen ones, and returns the strength of the strongest if it violates. */
  float
  Finish(std::vector<Entry> & entries);

private:
  void
  NarrowMargin(std::size_t most);
  void
  KeepOnePerPosition();
  void
  ListBestPerBlock();

  const AtomTables & m_Atoms;
  const Planes &     m_Layout;
  Box                m_Positions;
  float              m_Limit = 0;
  bool               m_Positive = false;
  std::size_t        m_Budget = 0;
  /** How far below the limit, as a fraction of it, correlations are still listed. */
  float                   m_Margin = 0;
  std::vector<loops::Hit> m_Hits;
  std::size_t             m_HitCount = 0;
  /** Once the budget is spent: laid out like the correlations, the strongest so far and its atom. */
  bool                       m_Crowded = false;
  Buffer                     m_Best;
  Buffer                     m_BestAtom;
  std::vector<std::uint64_t> m_Keys;
};
} // namespace dicodile

#endif

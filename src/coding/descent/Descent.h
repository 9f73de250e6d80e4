#ifndef dicodile_Descent_h
#define dicodile_Descent_h

#include "coding/descent/Border.h"

namespace dicodile
{

/** Locally greedy coordinate descent (LGCD; Moreau, Oudre and Vayatis, ICML 2018) on one worker's working set.
 *
 * A segment, a short run of entries, offers its largest step. Segments are grouped in blocks a few atoms wide, and one
 * block is settled at a time, so that its rows and betas stay in the cache. */
class Descent
{
public:
  Descent(WorkingSet & set, Border & border, const Box & region, const Index & atomSize);

  /** Collective. Returns once no worker may take a step above `threshold`, or `mustStop` has said so. */
  void
  Run(float threshold, std::function<bool()> mustStop);

  [[nodiscard]] std::int64_t
  Moves() const
  {
    return m_Moves;
  }

  /** Offers that a lock turned down. */
  [[nodiscard]] std::int64_t
  Refusals() const
  {
    return m_Refusals;
  }

  /** Whether some coordinates were still far from rest when they had used up their moves. */
  [[nodiscard]] bool
  IsStuck() const;

  /** The worker's own coordinates that are not zero, or that moved. */
  [[nodiscard]] std::vector<CoordinateChange>
  Changes(const AtomTables & atoms) const;

private:
  struct Segment
  {
    int block;
    /** Moves that it may still make. Late messages or rounding could keep it going for ever. */
    int   allowance;
    int   offer = -1;
    float offerSize = 0;
  };

  struct Block
  {
    std::vector<int> segments;
    bool             unsettled = true;
  };

  bool
  Sweep();
  void
  Settle(Block & block);
  void
  Select(int segment);
  void
  Take(int segment);
  void
  Touch(const loops::Runs & runs);
  void
  Wake(int segment);
  bool
  Trade();
  void
  RetryLocked();

  WorkingSet &         m_Set;
  Border &             m_Border;
  std::vector<Segment> m_Segments;
  /** Whether each segment's offer is out of date. */
  std::vector<std::uint8_t> m_Stale;
  std::vector<Block>        m_Blocks;
  std::vector<int>          m_Locked;
  std::vector<float>        m_FirstScaledValues;
  float                     m_Threshold = 0;
  std::function<bool()>     m_MustStop;
  bool                      m_Stopped = false;
  std::int64_t              m_Moves = 0;
  std::int64_t              m_Refusals = 0;
  std::int64_t              m_MovesTraded = 0;
  std::int64_t              m_NextTrade = 0;
};
} // namespace dicodile

#endif

#ifndef dicodile_Sweeper_h
#define dicodile_Sweeper_h

#include "coding/descent/Border.h"

namespace dicodile
{
/** Coordinate descent on one worker's entries that keeps the residual's change, in place of a Gram table.
 *
 * That is exact under any precisions, and quicker where an atom has fewer values than an entry has neighbours. Entries
 * lie in blocks of about an atom's size, which are swept in turn until they sleep. Within reach of a border, neighbours
 * take turns. Where sweeping a block has cost as much as solving its surroundings exactly would, that is done. */
class Sweeper
{
public:
  /** Of `entries` it takes those in its own region. */
  Sweeper(Exchange &                 exchange,
          const AtomTables &         atoms,
          const Penalty &            penalty,
          const Regions &            regions,
          const std::vector<Entry> & entries);

  /** The pixels that its entries cover. */
  [[nodiscard]] const Box &
  Covered() const
  {
    return m_Covered;
  }

  /** Room for the precisions of those, to be filled before the run. Without this call all are 1. */
  float *
  MakePrecisions();

  /** Collective. Returns once no worker has a violation above `threshold`, or `mustStop` has said so. */
  void
  Run(float threshold, const std::function<bool()> & mustStop);

  [[nodiscard]] std::int64_t
  Visits() const
  {
    return m_Visits;
  }

  /** Takes in a step, given as an activation's value, of a coordinate that is not its own. */
  void
  Follow(const ScaledActivation & step);

  /** The coordinates that are not zero, or that moved. */
  [[nodiscard]] std::vector<CoordinateChange>
  Changes() const;

private:
  struct Block
  {
    /** Its coordinates. */
    int first = 0;
    int end = 0;
    /** Those of them from here on lie within reach of a neighbour. */
    int  firstAtBorder = 0;
    bool awake = true;
    /** Whether its last sweep found a violation. */
    bool unsettled = false;
    int  sweeps = 0;
    /** Sweeps after which its surroundings are solved exactly, and how often they have been. */
    int nextExact = 0;
    int exactSolves = 0;
  };

  [[nodiscard]] bool
  HasTurnAt(const Box & positions) const;
  void
  Wake(const Box & positions);
  bool
  SweepGroup(const Box & group);
  void
  Enlist(std::size_t number);
  void
  SweepEnlisted();
  void
  SolveAround(std::size_t number);
  bool
  Trade();

  Exchange &                     m_Exchange;
  const AtomTables &             m_Atoms;
  Penalty                        m_Penalty;
  Box                            m_Region;
  Box                            m_Covered;
  std::vector<Neighbour>         m_Neighbours;
  Lockstep                       m_Lockstep;
  Grid                           m_Grid;
  std::vector<Block>             m_Blocks;
  std::vector<loops::Coordinate> m_Coordinates;
  std::vector<ScaledActivation>  m_Starts;
  Buffer                         m_Change;
  Buffer                         m_Precisions;
  loops::ResidualBuffer          m_Buffer{};
  loops::SweepRule               m_Rule{};
  float                          m_Threshold = 0;
  loops::SweepState              m_SweepState;
  /** Blocks that are swept together, and their numbers. */
  std::vector<loops::SweptBlock> m_Enlisted;
  std::vector<std::size_t>       m_EnlistedNumbers;
  unsigned int                   m_Step = 0;
  std::int64_t                   m_Visits = 0;
};
} // namespace dicodile

#endif

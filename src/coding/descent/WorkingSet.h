#ifndef dicodile_WorkingSet_h
#define dicodile_WorkingSet_h

#include "coding/AtomTables.h"
#include "coding/Entry.h"
#include "geometry/Grid.h"
#include "kernels/PacketLoops.h"

namespace dicodile
{
/** One worker's coordinates, then its neighbours' within reach ("ghosts"), stored for the vector loops.
 *
 * Space is cut into strips along x, an atom thick. The entries of a strip are adjacent and ordered by x, so those
 * within reach of a place are a few runs. */
class WorkingSet
{
public:
  /** `entries` lie within reach of `region`. */
  WorkingSet(const AtomTables &         atoms,
             const Penalty &            penalty,
             const Box &                region,
             const std::vector<Entry> & entries,
             double                     rowBytes = INFINITY);

  /** Entries below this are the worker's own. The counts include padding, which never offers a step. */
  [[nodiscard]] int
  OwnEnd() const
  {
    return m_Own.starts.back();
  }

  [[nodiscard]] int
  End() const
  {
    return m_Ghosts.starts.back();
  }

  [[nodiscard]] Index
  Corner(int entry) const
  {
    return { m_Corner[0][entry], m_Corner[1][entry], m_Corner[2][entry] };
  }

  [[nodiscard]] int
  Atom(int entry) const
  {
    return m_Atom[entry];
  }

  [[nodiscard]] loops::PackedCoordinates
  Coordinates() const
  {
    return { m_Beta.data(), m_ScaledValue.data(), m_Penalty.Lowest(), m_Penalty.lambda };
  }

  /** Of all moves so far, in entries of a row that was at hand. It stands in for time, which would not repeat. */
  [[nodiscard]] std::int64_t
  Work() const
  {
    return m_Work;
  }

  /** Starts to load what moves of these entries will need. */
  void
  Prefetch(loops::Run run) const;

  /** -1 if there is no such ghost. */
  [[nodiscard]] int
  FindGhost(const Index & corner, int atom);

  [[nodiscard]] float
  LargestGhostStep(const Box & box);

  /** Sets an entry's scaled value and brings every beta up to date. Returns the runs touched, valid until the next
   * call. */
  loops::Runs
  Move(int entry, float scaledValue);

  /** The same for a step of a coordinate that is not in the set. */
  loops::Runs
  FollowOutsider(const Index & corner, int atom, float step);

private:
  struct Layer
  {
    Grid grid;
    /** The first entry of each block, and the end of the last. */
    std::vector<int> starts;
  };

  /** What a move of one entry subtracts from the betas. */
  struct Row
  {
    loops::Runs   runs;
    const float * values;
    std::size_t   length;
  };

  void
  Arrange(const Box & region, const std::vector<Entry> & entries);
  [[nodiscard]] loops::Places
  Places() const;
  void
  AppendRuns(const Layer & layer, const Box & box, std::vector<loops::Run> & runs) const;
  loops::Runs
  GhostRuns(const Box & box);
  Row
  MakeRow(const Index & corner, int atom);

  const AtomTables &                                 m_Atoms;
  Penalty                                            m_Penalty;
  Box                                                m_Region;
  Layer                                              m_Own;
  Layer                                              m_Ghosts;
  std::array<std::vector<std::int32_t>, MaximumAxes> m_Corner;
  std::vector<std::int32_t>                          m_Key;
  std::vector<int>                                   m_Atom;
  std::vector<float>                                 m_Beta;
  std::vector<float>                                 m_ScaledValue;
  std::vector<loops::Run>                            m_Runs;
  std::int64_t                                       m_Work = 0;

  /** Rows are kept, since most entries move many times in a row. When the store is full, all are dropped. */
  Buffer                  m_RowValues;
  std::size_t             m_RowCapacity = 0;
  std::size_t             m_RowValuesUsed = 0;
  std::vector<loops::Run> m_RowRuns;
  std::vector<Row>        m_Rows;
  std::vector<int>        m_RowOwners;
  std::vector<int>        m_RowOf;
};
} // namespace dicodile

#endif

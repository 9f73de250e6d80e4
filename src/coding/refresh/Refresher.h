#ifndef dicodile_Refresher_h
#define dicodile_Refresher_h

#include "coding/refresh/Admission.h"
#include "coding/refresh/Residual.h"

#include <functional>

namespace dicodile
{
/** What a fresh residual shows, over some positions. */
struct Survey
{
  struct Sums
  {
    /** Half the residual's sum of squares. */
    double misfit = 0;
    /** The sum of the |values|. */
    double size = 0;
    /** The residual's inner product with the reconstruction. */
    double alignment = 0;
    double activations = 0;
  } sums;

  struct Maxima
  {
    /** The strongest correlation with the residual, or less if that cannot reach lambda. */
    double strongest = 0;
    /** The largest violation among the coordinates that are not zero. */
    double supportViolation = 0;
    double mass = 0;
    double interrupted = 0;
  } maxima;

  void
  Include(const Survey & other);
};

/** Correlates the residual with the atoms on one worker's region, tile by tile, and proposes the working set. */
class Refresher
{
public:
  /** Once `mustStop` says so, tiles are left out and the results mean nothing. */
  Refresher(const Scene & scene, const Box & region, const AtomTables & atoms, std::function<bool()> mustStop);

  /** Refreshes the empty code and returns the largest |correlation|.
   *
   * What it finds stays valid for codes of either sign and any lambda of at least `lambda` and `ratio` times the
   * result. */
  float
  MeasureLambdaMax(float lambda, float ratio);

  /** Recomputes the tiles that are out of date. `code` holds all that lies within reach of the region. */
  Survey
  Refresh(const Buckets<Spike> & code, const Penalty & penalty);

  void
  Invalidate();

  /** Only the tiles within reach of these coordinates. */
  void
  Invalidate(const Buckets<Spike> & changes);

  /** The coordinates that are not zero, and the most promising others. */
  [[nodiscard]] std::vector<Entry>
  Candidates(const Penalty & penalty) const;

private:
  struct Tile
  {
    const Scene::Frame * frame;
    Box                  positions;
    bool                 fresh = false;
    Survey               survey{};
    std::vector<Entry>   entries{};
  };

  /** Does not correlate if no correlation can exceed `ofInterest`. */
  void
  RefreshTile(Tile & tile, const Buckets<Spike> & code, const Penalty & penalty, float ofInterest);
  void
  Keep(Tile & tile, const Spike & spike, float correlation, const Penalty & penalty);

  const Scene &         m_Scene;
  const AtomTables &    m_Atoms;
  std::function<bool()> m_MustStop;
  std::vector<Tile>     m_Tiles;
  Residual              m_Residual;
  Correlator            m_Correlator;
  Admission             m_Admission;
  std::vector<Code>     m_SpikesByAtom;
  std::vector<Entry>    m_Entries;
};
} // namespace dicodile

#endif

#ifndef dicodile_Refresher_h
#define dicodile_Refresher_h

#include "coding/refresh/CandidateSelector.h"
#include "coding/refresh/Residual.h"
#include "geometry/Regions.h"

#include <functional>

namespace dicodile
{
/** What a fresh residual shows, over some positions. */
struct ResidualSummary
{
  struct Sums
  {
    /** Half the residual's sum of squares. */
    double misfit = 0;
    /** The sum of the |values|. */
    double l1Norm = 0;
    /** The residual's inner product with the reconstruction. */
    double fitProduct = 0;
    double activations = 0;
  } sums;

  struct Maxima
  {
    /** The strongest correlation with the residual, or less if that cannot reach lambda. */
    double strongest = 0;
    /** The largest violation among the coordinates that are not zero. */
    double supportViolation = 0;
    double scaledValue = 0;
    double interrupted = 0;
  } maxima;

  void
  Include(const ResidualSummary & other);
};

/** What the last look at a tile showed while no activation reached it. It outlasts a change of the atoms. */
struct EmptyTile
{
  /** NaN until it is known. */
  double misfit = NAN;
  float  strongest = INFINITY;
  /** The refreshes that have passed it over since. */
  int age = 0;
};

/** Correlates the residual with the atoms on one worker's region, tile by tile, and proposes the working set. */
class Refresher
{
public:
  /** Once `mustStop` says so, tiles are left out and the results mean nothing. `emptyTiles` is empty, or
   * from a refresher of the same pixels and size of atoms. */
  Refresher(const Scene &            scene,
            const Box &              region,
            const AtomTables &       atoms,
            std::vector<EmptyTile> & emptyTiles,
            std::function<bool()>    mustStop);

  /** Refreshes the empty code and returns the largest |correlation|.
   *
   * What it finds stays valid for codes of either sign and any lambda of at least `lambda` and `ratio` times the
   * result. After the first tile, it calls `share` once to learn the largest that any worker has seen. */
  float
  MeasureLambdaMax(float lambda, float ratio, const std::function<float(float)> & share);

  /** Recomputes the tiles that are out of date. `code` holds all that lies within reach of the region. */
  ResidualSummary
  Refresh(const Buckets<ScaledActivation> & code, const Penalty & penalty);

  void
  Invalidate();

  /** Only the tiles within reach of these coordinates. */
  void
  Invalidate(const Buckets<ScaledActivation> & changes);

  /** Keeps no more entries than fit. The others are found again when they are asked for. */
  void
  Limit(double bytes);

  /** The coordinates that are not zero and the most promising others, as far as they lie within the windows. `code` is
   * that of the last refresh. */
  [[nodiscard]] std::vector<Entry>
  Candidates(const Buckets<ScaledActivation> & code, const Penalty & penalty, const Regions & windows);

  /** Calls `visit(entry, weight)` for candidates that each stand for that many. */
  template <typename TVisitor>
  void
  Sample(const Penalty & penalty, const TVisitor & visit) const
  {
    for (const Tile & tile : m_Tiles)
    {
      for (const Kept & kept : tile.entries)
      {
        if (const Entry entry = tile.Unpacked(kept); IsCandidate(entry, penalty))
        {
          visit(entry, tile.isThinned ? Thinning : 1);
        }
      }
    }
  }

private:
  static constexpr int Thinning = 32;

  /** An entry, by its place in its tile. */
  struct Kept
  {
    std::uint32_t place;
    int           atom;
    float         correlation;
    float         value;
  };

  struct Tile
  {
    const Scene::Frame * frame;
    Box                  positions;
    EmptyTile *          whenEmpty;
    /** Whether it is the first of those whose pixels are fetched together. */
    bool              startsSlab = false;
    bool              fresh = false;
    bool              isThinned = false;
    ResidualSummary   summary{};
    std::vector<Kept> entries{};

    [[nodiscard]] Entry
    Unpacked(const Kept & kept) const
    {
      const auto          width = static_cast<std::uint32_t>(positions.upper[0] - positions.lower[0]);
      const auto          height = static_cast<std::uint32_t>(positions.upper[1] - positions.lower[1]);
      const std::uint32_t row = kept.place / width;
      return {
        Add(positions.lower,
            { static_cast<int>(kept.place % width), static_cast<int>(row % height), static_cast<int>(row / height) }),
        kept.atom,
        kept.correlation,
        kept.value
      };
    }
  };

  static bool
  IsCandidate(const Entry & entry, const Penalty & penalty)
  {
    return entry.value != 0 ||
           penalty.Strength(entry.correlation) > (1 - CandidateSelector::WidestMargin) * penalty.lambda;
  }

  /** Visits the tiles that are wanted, with their pixels held. */
  void
  ForEachTile(const std::function<bool(const Tile &)> & isWanted, const std::function<void(Tile &)> & visit);
  /** Takes the summary of an empty tile from the last look at it, if the scope allows. */
  bool
  PassOver(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty);
  [[nodiscard]] bool
  IsEmpty(const Tile & tile, const Buckets<ScaledActivation> & code) const;
  void
  RefreshTile(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty, float ofInterest);
  /** Fills the summary and `m_Entries`. Does not correlate if no correlation can exceed `ofInterest`. */
  void
  Examine(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty, float ofInterest);
  void
  Thin(Tile & tile);
  void
  Keep(Tile & tile, const ScaledActivation & activation, float correlation, const Penalty & penalty);

  const Scene &         m_Scene;
  const AtomTables &    m_Atoms;
  std::function<bool()> m_MustStop;
  std::vector<Tile>     m_Tiles;
  Residual              m_Residual;
  Correlator            m_Correlator;
  CandidateSelector     m_Selector;
  std::vector<Code>     m_CodeByAtom;
  std::vector<Entry>    m_Entries;
  std::size_t           m_KeptCount = 0;
  double                m_MostKept = INFINITY;
};
} // namespace dicodile

#endif

#ifndef dicodile_restoration_Ensemble_h
#define dicodile_restoration_Ensemble_h

#include "jobs/PanelRun.h"
#include "jobs/restore/Cutting.h"

namespace dicodile::restoration
{
/** Calls a function for each number below a count, on one thread or several. */
using Loop = std::function<void(std::size_t, const std::function<void(std::size_t)> &)>;

/** Sparse codings whose mean is the restored image. Each alone errs in its own way, mostly by noise that it took up. */
class Ensemble
{
public:
  /** Learns from a sample of an image of this size, unless atoms are given. */
  static Ensemble
  For(const Index &                     image,
      const std::vector<Cutting> &      sample,
      const std::optional<Dictionary> & given,
      const Loop &                      loop);

  /** The most pixels around a box that bear on its restoration. */
  static Index
  HaloFor(const Index & image, const std::optional<Dictionary> & given);

  /** The restored pixels of `core`. Those of the cutting's edge are taken for the image's. */
  [[nodiscard]] Image
  Restore(const Cutting & cutting, const Box & core, const Loop & loop, WorstCertificate & proof) const;

  [[nodiscard]] std::int64_t
  CountCodings() const;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(m_Members);
  }

  /** How to code with one dictionary. */
  struct Rule
  {
    /** In the cutting's unit. */
    double lambda;
    bool   refit;
    double weight;
  };

private:
  struct Member
  {
    Rule rule;
    /** The dictionary, flipped and with its axes swapped in several ways. */
    std::vector<Dictionary> views;

    auto
    Fields()
    {
      return std::tie(rule, views);
    }
  };

  std::vector<Member> m_Members;
};
} // namespace dicodile::restoration

#endif

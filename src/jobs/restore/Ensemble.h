#ifndef dicodile_restoration_Ensemble_h
#define dicodile_restoration_Ensemble_h

#include "jobs/PanelRun.h"
#include "jobs/restore/Constants.h"
#include "jobs/restore/Executor.h"
#include "jobs/restore/NormalisedImage.h"

namespace dicodile::restoration
{
/** Sparse codings whose weighted mean is the restored image. Each alone errs in its own way, mostly by noise that it
 * took up. */
struct Ensemble
{
  struct Member
  {
    CodingRule rule;
    /** Of one dictionary. Each gives one coding. */
    std::vector<Dictionary> orientations;

    auto
    Fields()
    {
      return std::tie(rule, orientations);
    }
  };

  std::vector<Member> members;

  /** The restored pixels of `core`. The edge of `image` is taken for that of the whole. */
  [[nodiscard]] Image
  Restore(const NormalisedImage & image, const Box & core, const Executor & executor, WorstCertificate & worst) const;

  [[nodiscard]] std::int64_t
  CountCodings() const;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(members);
  }
};
} // namespace dicodile::restoration

#endif

#include "dicodile/Outcome.h"

#include "problem/PagedImage.h"

namespace dicodile
{
Index
Outcome::BlockFor(Picture picture, const Box & box) const
{
  return m_Image->BlockFor(ReadsInputFor(picture) ? Picture::Residual : picture, box, channels);
}

std::vector<Figure>
Outcome::ReportWith(std::vector<Figure> figures) const
{
  const Certificate & proof = result.certificate;
  figures.insert(figures.end(),
                 { { "cost", proof.cost },
                   { "duality_gap", proof.dualityGap },
                   { "violation", proof.violation },
                   { "converged", proof.converged },
                   { "ending", std::string(NameOf(result.ending)) },
                   { "workers", std::int64_t{ result.workers } },
                   { "ranks", std::int64_t{ m_Ranks } },
                   { "seconds", result.seconds },
                   { "warning", result.warning, !result.warning.empty() } });
  return figures;
}
} // namespace dicodile

#include "dicodile/Result.h"

#include "jobs/Run.h"

namespace dicodile
{
void
Result::Conclude(Run & run)
{
  observerError = run.ObserverError();
  m_Ranks = run.team.Size();
  if (summary.ending == Ending::Aborted)
  {
    return;
  }
  m_Images = run.images;
  for (std::size_t image = 0; image < m_Images.size(); ++image)
  {
    const Box & piece = run.demand.shares[image].piece;
    m_Known.push_back(run.problem.options.As<RunOptions>().gather ? Box{ {}, m_Images[image]->View().size } : piece);
    m_Images[image]->Finish(run.team, piece);
  }
  run.plan.allowance.Trim();
}

int
Result::Channels(Picture picture) const
{
  return picture == Picture::Codes ? dictionary.atoms : m_Images.at(0)->View().channels;
}

Box
Result::Held(std::size_t image) const
{
  return *m_Images.at(image)->View().held;
}

Box
Result::Drawable(Picture picture, std::size_t image) const
{
  return ReadsInputFor(picture) ? Known(image).Intersection(Held(image)) : Known(image);
}

Index
Result::BlockFor(Picture picture, std::size_t image, const Box & box) const
{
  return m_Images.at(image)->BlockFor(ReadsInputFor(picture) ? Picture::Residual : picture, box, Channels(picture));
}

template <typename TValue>
void
Result::Draw(Picture picture, std::size_t image, const Box & box, TValue * values) const
{
  const PagedImage & input = *m_Images.at(image);
  if (box.Empty())
  {
    return;
  }
  DrawModel(picture, image, box, values);
  if (picture == Picture::Reconstruction || picture == Picture::Residual)
  {
    input.Complete(picture, box, values);
  }
}

template void
Result::Draw(Picture, std::size_t, const Box &, float *) const;
template void
Result::Draw(Picture, std::size_t, const Box &, double *) const;

std::vector<Figure>
Result::ReportWith(std::vector<Figure> leading, const std::vector<Figure> & trailing) const
{
  const Certificate & certificate = summary.certificate;
  std::vector<Figure> figures = std::move(leading);
  figures.insert(figures.end(),
                 { { "cost", certificate.cost },
                   { "duality_gap", certificate.dualityGap },
                   { "violation", certificate.violation },
                   { "converged", certificate.converged },
                   { "ending", std::string(NameOf(summary.ending)) },
                   { "workers", std::int64_t{ summary.workers } },
                   { "ranks", std::int64_t{ m_Ranks } },
                   { "seconds", summary.seconds } });
  figures.insert(figures.end(), trailing.begin(), trailing.end());
  figures.push_back({ "warning", summary.warning, !summary.warning.empty() });
  return figures;
}
} // namespace dicodile

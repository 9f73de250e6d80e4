#include "dicodile/Restoration.h"

#include "restoration/Restorer.h"

#include <cmath>
#include <map>
#include <mutex>
#include <stdexcept>

namespace dicodile
{
using namespace restoration;

struct Restoration::Model
{
  explicit Model(const Problem & problem)
    : run(problem, ShareOf)
    , cores(CoresOf(problem))
    , pixels(problem.inputs.front().pixels)
    , drawable(problem.options.gather ? Box{ {}, pixels.size } : run.share.piece)
  {}

  /** Restores those of the panels that it lacks. */
  void
  Complete(std::vector<std::size_t> wanted, bool reports);
  void
  Gather();

  PanelRun                run;
  Grid                    cores;
  Raster                  pixels;
  Box                     drawable;
  std::optional<Restorer> restorer;
  /** As the restorer gives them. */
  std::map<std::size_t, Plane> panels;
  WorstCertificate             proof;
};

void
Restoration::Model::Complete(std::vector<std::size_t> wanted, bool reports)
{
  wanted.erase(std::remove_if(wanted.begin(), wanted.end(), [&](std::size_t panel) { return panels.count(panel) > 0; }),
               wanted.end());
  std::vector<Plane>            restored(wanted.size());
  std::vector<WorstCertificate> proofs(wanted.size());
  const auto                    codings = static_cast<double>(restorer->ensemble.CountCodings() * wanted.size());
  std::atomic<std::int64_t>     done = 0;
  // The threads share the panels if there are plenty, and else each panel's codings.
  const Loop inTurn = [](std::size_t count, const auto & work) {
    for (std::size_t number = 0; number < count; ++number)
    {
      work(number);
    }
  };
  const Loop atOnce = [&](std::size_t count, const auto & work) { run.ForEach(count, work); };
  const bool plenty = wanted.size() >= 4 * static_cast<std::size_t>(run.threads);
  const Loop overCodings = [&](std::size_t count, const auto & work) {
    (plenty ? inTurn : atOnce)(count, [&](std::size_t coding) {
      if (reports)
      {
        run.Report(Restorer::LearningFraction +
                   (1 - Restorer::LearningFraction) * static_cast<double>(done++) / codings);
      }
      work(coding);
    });
  };
  (plenty ? atOnce : inTurn)(wanted.size(), [&](std::size_t number) {
    restored[number] = restorer->Restore(cores.Block(wanted[number]), overCodings, proofs[number]);
  });
  for (std::size_t number = 0; number < wanted.size(); ++number)
  {
    panels[wanted[number]] = std::move(restored[number]);
    proof.Include(proofs[number]);
  }
}

void
Restoration::Model::Gather()
{
  Parcel own;
  for (const auto & [number, panel] : panels)
  {
    own.Put(std::vector{ number }).Put(panel.values);
  }
  for (Parcel & parcel : own.GatherOver(run.team))
  {
    while (!parcel.Empty())
    {
      const std::size_t number = parcel.Take<std::size_t>().front();
      (panels[number] = Plane(cores.Block(number), pixels.channels)).values = parcel.Take<float>();
    }
  }
}

Share
Restoration::ShareOf(const Problem & problem)
{
  problem.Check();
  const Box image{ {}, problem.inputs.front().pixels.size };
  if (image.Count() < 2)
  {
    throw std::invalid_argument("an image to restore needs more than one pixel");
  }
  if (problem.dictionary && !image.Contains(problem.dictionary->Reach()))
  {
    throw std::invalid_argument("the atom is larger than the image");
  }
  if (problem.dictionary && problem.dictionary->highPass != 0)
  {
    BlurRadius(image.upper, problem.dictionary->highPass);
  }
  const Box own = PieceOf(CoresOf(problem), problem.team);
  return { own,
           problem.preparesWhole ? image
                                 : Near(own, Ensemble::HaloFor(image.upper, problem.dictionary)).Intersection(image) };
}

Restoration::Restoration(const Problem & problem)
  : m_Model(std::make_shared<Model>(problem))
{
  PanelRun & run = m_Model->run;
  try
  {
    m_Model->restorer.emplace(problem, run);
    run.Together([&] { m_Model->Complete(run.OwnPanels(m_Model->cores), true); });
  }
  catch (const PanelRun::Stopped &)
  {
    observerError = run.observerError;
    result.ending = Ending::Aborted;
    m_Model->drawable = {};
    return;
  }
  piece = run.share.piece;
  channels = m_Model->pixels.channels;
  m_Ranks = run.team.Size();
  if (problem.options.gather && m_Ranks > 1)
  {
    m_Model->Gather();
  }
  WorstCertificate proof;
  for (Parcel & parcel : Parcel().Put(std::vector{ m_Model->proof }).GatherOver(run.team))
  {
    proof.Include(parcel.Take<WorstCertificate>().front());
  }
  run.image->Finish(run.team, piece);
  const Restorer & restorer = *m_Model->restorer;
  std::transform(restorer.noise.begin(), restorer.noise.end(), std::back_inserter(noise), [&](double own) {
    return own * run.unit;
  });
  strength = restorer.removesNoise ? problem.options.strength.value_or(1) : 0;
  const bool unchanged = !restorer.removesNoise && !run.hasMissingPixels;
  result.certificate = proof.Whole();
  result.ending = unchanged ? Ending::NothingToCode : Ending::Converged;
  result.warning = !unchanged ? ""
                   : problem.options.strength
                     ? "the image is unchanged: there is no noise to remove and no pixel to fill"
                     : "the image is unchanged: it shows next to no noise and has no missing pixel; a strength of 1 "
                       "removes what noise there is";
  run.Conclude(result);
}

Box
Restoration::Drawable(Picture picture) const
{
  return ReadsInputFor(picture) ? m_Model->drawable.Intersection(*m_Model->run.image->View().held) : m_Model->drawable;
}

template <typename TValue>
void
Restoration::DrawAs(Picture picture, const Box & box, TValue * values) const
{
  if (box.Empty())
  {
    return;
  }
  Model & model = *m_Model;
  if (strength == 0)
  {
    // From the input itself, since the solver's floats may have lost digits.
    model.pixels.Read(box, values);
  }
  model.cores.ForEachRun(box, [&](std::size_t number, std::size_t end) {
    for (; number < end; ++number)
    {
      const Plane & panel = model.panels.at(number);
      const Box     part = panel.box.Intersection(box);
      ForEachRow(part, [&](const Index & row) {
        const float * from = &panel.values[panel.box.Offset(row) * channels];
        TValue *      to = values + box.Offset(row) * channels;
        for (int at = 0; at < part.Size()[0] * channels; ++at)
        {
          to[at] = std::isnan(from[at]) ? to[at] : static_cast<TValue>(from[at] * model.run.unit);
        }
      });
    }
  });
  if (picture == Picture::Residual)
  {
    model.run.image->SubtractFromPixels(box, values);
  }
}

void
Restoration::Draw(Picture picture, const Box & box, float * values) const
{
  DrawAs(picture, box, values);
}

void
Restoration::Draw(Picture picture, const Box & box, double * values) const
{
  DrawAs(picture, box, values);
}

std::vector<Figure>
Restoration::Report() const
{
  return ReportWith({ { "channel_noise", noise },
                      { "strength", strength },
                      { "codings", m_Model->restorer ? m_Model->restorer->ensemble.CountCodings() : 0 } });
}
} // namespace dicodile

#include "dicodile/Restoration.h"

#include "restoration/PanelStore.h"
#include "restoration/Restorer.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
using namespace restoration;

namespace
{
PanelLoad
LoadOf(const Problem & problem)
{
  const Raster & image = problem.inputs.front().pixels;
  const Index    halo = Ensemble::HaloFor(image.size, problem.dictionary);
  const Index    core = CoresOf(problem).BlockSize();
  const auto     pixels = static_cast<double>(
    Volume(PerAxis([&](int axis) { return std::min(core[axis] + 2 * halo[axis], image.size[axis]); })));
  // Measured on pictures and scans, with room to spare.
  return { pixels, 32e6 + 90 * pixels * image.channels };
}
} // namespace

struct Restoration::Model
{
  explicit Model(const Problem & problem)
    : run(problem, ShareOf)
    , cores(CoresOf(problem))
    , pixels(problem.inputs.front().pixels)
    , drawable(problem.options.gather ? Box{ {}, pixels.size } : run.share.piece)
  {}

  void
  RestoreOwnPanels();
  void
  Gather();

  PanelRun                run;
  Grid                    cores;
  Raster                  pixels;
  Box                     drawable;
  std::optional<Restorer> restorer;
  /** As the restorer gives them. */
  std::optional<PanelStore> panels;
  WorstCertificate          proof;
};

void
Restoration::Model::RestoreOwnPanels()
{
  const std::vector<std::size_t> wanted = run.OwnPanels(cores);
  std::vector<WorstCertificate>  proofs(wanted.size());
  const auto                     codings = static_cast<double>(restorer->ensemble.CountCodings() * wanted.size());
  std::atomic<std::int64_t>      done = 0;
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
      run.Report(Restorer::LearningFraction + (1 - Restorer::LearningFraction) * static_cast<double>(done++) / codings);
      work(coding);
    });
  };
  (plenty ? atOnce : inTurn)(wanted.size(), [&](std::size_t number) {
    panels->Put(wanted[number], restorer->Restore(cores.Block(wanted[number]), overCodings, proofs[number]));
  });
  std::for_each(proofs.begin(), proofs.end(), [&](const WorstCertificate & one) { proof.Include(one); });
}

/** One panel of each rank at a time, so that the whole need not fit in memory. */
void
Restoration::Model::Gather()
{
  const std::vector<std::size_t> numbers = run.OwnPanels(cores);
  for (std::size_t turn = 0, count = 0; count < cores.Count(); ++turn)
  {
    Parcel own;
    run.team.Together([&] {
      if (turn < numbers.size())
      {
        own.Put(std::vector{ numbers[turn] }).Put(panels->Get(numbers[turn], drawable).values);
      }
    });
    std::vector<Parcel> parcels = own.GatherOver(run.team);
    run.team.Together([&] {
      for (Parcel & parcel : parcels)
      {
        if (!parcel.Empty())
        {
          const std::size_t number = parcel.Take<std::size_t>().front();
          Plane             panel(cores.Block(number), pixels.channels);
          panel.values = parcel.Take<float>();
          ++count;
          if (!run.share.piece.Encloses(panel.box))
          {
            panels->Put(number, std::move(panel));
          }
        }
      }
    });
  }
}

PanelShare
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
  return { { own,
             problem.preparesWhole
               ? image
               : Near(own, Ensemble::HaloFor(image.upper, problem.dictionary)).Intersection(image) },
           LoadOf(problem) };
}

Restoration::Restoration(const Problem & problem)
  : m_Model(std::make_shared<Model>(problem))
{
  PanelRun & run = m_Model->run;
  try
  {
    run.Together(
      [&] { m_Model->panels.emplace(m_Model->drawable, m_Model->pixels.channels, run.allowance.bytes / 2); });
    m_Model->restorer.emplace(problem, run);
    run.Together([&] { m_Model->RestoreOwnPanels(); });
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
  m_Image = run.image;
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
      const Plane panel = model.panels->Get(number, box);
      const Box & part = panel.box;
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
    m_Image->Complete(picture, box, values);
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

#include "dicodile/Restoration.h"

#include "exchange/Gather.h"
#include "image/Blur.h"
#include "jobs/restore/PanelStore.h"
#include "jobs/restore/Restorer.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
using namespace restoration;

struct Restoration::Model
{
  Tiling                tiling;
  WorkingScale          scale;
  Raster                input;
  std::optional<Raster> variance;
  std::string           varianceKind;
  Spacing               spacing;
  /** As the restorer gives them. */
  std::unique_ptr<PanelStore> panels{};
  std::int64_t                codings = 0;
  NoiseModel                  noise{};
};

namespace
{
Tiling
TilingOf(const Problem & problem)
{
  const Index & size = problem.inputs.at(0).pixels.size;
  Index         halo = OnLongAxes(size, Halo.For(size), 0);
  if (const std::optional<Dictionary> & given = problem.dictionary)
  {
    // The bound keeps the cores' sides within an int.
    const auto blurReach = static_cast<int>(std::min(HaloInHighPasses * given->highPass, 1e8));
    halo = PerAxis([&](int axis) {
      return size[axis] == 1 ? 0 : std::max({ halo[axis], blurReach, HaloInAtoms * given->atomSize[axis] });
    });
  }
  return { size, PerAxis([&](int axis) { return std::max(CoreSide.For(size), LeastCoreInHalos * halo[axis]); }), halo };
}

Tally
TotalOf(const std::vector<Tally> & tallies)
{
  Tally total;
  for (const Tally & tally : tallies)
  {
    total.worst.Include(tally.worst);
    total.extreme += tally.extreme;
    total.blank += tally.blank;
    total.filled += tally.filled;
  }
  return total;
}

Tally
RestoreOwnPanels(PanelRun & run, const Restorer & restorer, PanelStore & panels)
{
  const std::vector<std::size_t> & own = run.ownPanels;
  Loop                             overPanels = InSequence;
  Loop overCodings = [&](std::size_t count, const auto & work) { run.ForEach(count, work); };
  if (own.size() >= PanelsPerThread * run.threads)
  {
    std::swap(overPanels, overCodings);
  }
  const auto                codings = static_cast<double>(restorer.CountCodings() * own.size());
  std::atomic<std::int64_t> done = 0;
  const Loop                withProgress = [&](std::size_t count, const auto & work) {
    overCodings(count, [&](std::size_t coding) {
      run.Report(LearningProgress + (1 - LearningProgress) * std::min(static_cast<double>(done++) / codings, 1.0));
      work(coding);
    });
  };
  const Executor     executor = ExecutorOf(run, withProgress);
  std::vector<Tally> tallies(own.size());
  overPanels(own.size(), [&](std::size_t number) {
    panels.Put(own[number], restorer.Restore(run.tiling.Cores().Block(own[number]), executor, tallies[number]));
  });
  return TotalOf(tallies);
}

/** Collective. One panel of each rank at a time, so that the whole need not fit in memory. */
void
GatherPanels(const PanelRun & run, PanelStore & panels)
{
  const Grid & cores = run.tiling.Cores();
  for (std::size_t turn = 0, count = 0; count < cores.Count(); ++turn)
  {
    std::vector<Image> restored;
    run.team.Together([&] {
      if (turn < run.ownPanels.size())
      {
        restored.push_back(panels.Get(run.ownPanels[turn], cores.Block(run.ownPanels[turn])));
      }
    });
    restored = GatherItems(run.team, std::move(restored));
    count += restored.size();
    run.team.Together([&] {
      for (Image & panel : restored)
      {
        if (!run.demand.shares.front().piece.Encloses(panel.box))
        {
          const std::size_t number = cores.BlockOf(panel.box.lower);
          panels.Put(number, std::move(panel));
        }
      }
    });
  }
}

void
WarnIfMostIsFilled(const PanelRun & run, std::int64_t filled, CodingResult & summary)
{
  const double share = static_cast<double>(filled) / static_cast<double>(run.valueCount);
  if (share > MostFilledWithoutWarning)
  {
    const Problem & problem = run.problem;
    summary.Warn(
      std::to_string(std::lround(100 * share)) + "% of the " + (problem.inputs.front().within ? "region" : "image") +
      " is hidden or missing, and is filled with estimates; to restore a region and leave the rest as it is, "
      "give that region by " +
      Spell(problem.frontEnd, "within") + " and not by " + Spell(problem.frontEnd, "mask"));
  }
}
} // namespace

Demand
Restoration::DemandOf(const Problem & problem)
{
  problem.Check();
  const Raster & pixels = problem.inputs.front().pixels;
  const Box      image{ {}, pixels.size };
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
  Demand demand = TilingOf(problem).DemandOf(problem, BytesPerThread, BytesPerValue * pixels.channels);
  if (problem.options.As<RunOptions>().gather)
  {
    // Pixels that stay as they are come from the input.
    demand.shares.front().needed = image;
  }
  return demand;
}

Restoration::Restoration(const Problem & problem)
{
  const auto &  options = problem.options.As<RestoreOptions>();
  PanelRun      run(problem, DemandOf, TilingOf, options.rician);
  const Input & input = problem.inputs.front();
  m_Model = std::make_shared<Model>(
    Model{ run.tiling, run.scale, input.pixels, input.variance, options.varianceKind, input.spacing });
  std::optional<Restorer> restorer;
  Tally                   own;
  try
  {
    const Box kept = options.gather ? Box{ {}, run.View().size } : run.demand.shares.front().piece;
    run.Together(
      [&] { m_Model->panels = std::make_unique<PanelStore>(kept, run.View().channels, run.plan.allowance.bytes / 2); });
    restorer.emplace(run);
    run.Together([&] { own = RestoreOwnPanels(run, *restorer, *m_Model->panels); });
  }
  catch (const PanelRun::Stopped &)
  {
    summary.ending = Ending::Aborted;
    Conclude(run);
    return;
  }
  if (options.gather && run.team.Size() > 1)
  {
    GatherPanels(run, *m_Model->panels);
  }
  const Tally           total = TotalOf(GatherEach(run.team, own));
  const Normalisation & normalisation = restorer->normalisation;
  m_Model->noise = normalisation.noise;
  for (const ChannelNoise & channel : normalisation.noise.channels)
  {
    noise.push_back(channel.typical * run.scale.unit);
  }
  m_Model->codings = restorer->CountCodings();
  strength = normalisation.removesNoise ? options.strength.value_or(1) : 0;
  noiseModel = normalisation.noise.Describe(run.scale.unit);
  extremeValues = total.extreme;
  m_KeepsValues = input.within || !normalisation.removesNoise || total.extreme + total.blank > 0;
  const bool unchanged = !normalisation.removesNoise && total.filled == 0;
  summary.certificate = total.worst.Whole();
  summary.ending = unchanged ? Ending::NothingToCode : Ending::Converged;
  if (unchanged && options.strength)
  {
    summary.warning = "the image is unchanged: there is no noise to remove and no pixel to fill";
  }
  else if (unchanged)
  {
    summary.warning = "the image is unchanged: it shows next to no noise and has no missing pixel; " +
                      Spell(problem.frontEnd, "strength", "1") + " removes what noise there is";
  }
  else if (extremeValues > 0)
  {
    summary.warning = "values that stand far out of the image are left as they are, " + std::to_string(extremeValues) +
                      " in all; if they are defects, hide them by " + Spell(problem.frontEnd, "mask") +
                      " to have them filled";
  }
  WarnIfMostIsFilled(run, total.filled, summary);
  run.Summarise(summary);
  Conclude(run);
}

void
Restoration::DrawNoise(const Box & box, Target values) const
{
  const Model &       model = *m_Model;
  const std::int64_t  channels = model.input.channels;
  std::vector<double> deviations(box.Count() * channels);
  if (model.variance)
  {
    const std::int64_t  given = model.variance->channels;
    const double        power = model.varianceKind == "error" ? 1 : (model.varianceKind == "weight" ? -0.5 : 0.5);
    std::vector<double> variances(box.Count() * given);
    model.variance->Read(box, variances.data());
    for (std::size_t at = 0; at < deviations.size(); ++at)
    {
      const double variance = variances[given == 1 ? at / channels : at];
      deviations[at] = variance > 0 && std::isfinite(variance) ? std::pow(variance, power) : NAN;
    }
  }
  else
  {
    DrawModel(Picture::Reconstruction, 0, box, deviations.data());
    const Image map = model.noise.Map(box);
    for (std::size_t at = 0; at < deviations.size(); ++at)
    {
      const ChannelNoise & own = model.noise.channels[at % channels];
      const double         brightness = (deviations[at] - model.scale.offsets[at % channels]) / model.scale.unit;
      const double factors = (own.slope > 0 ? own.Line(brightness) : 1) * (map.values.empty() ? 1 : map.values[at]);
      deviations[at] = model.scale.unit * own.deviation * std::sqrt(factors);
    }
  }
  std::visit([&](auto * to) { std::copy(deviations.begin(), deviations.end(), to); }, values);
}

void
Restoration::DrawModel(Picture picture, std::size_t /*image*/, const Box & box, Target values) const
{
  if (picture == Picture::Noise)
  {
    return DrawNoise(box, values);
  }
  const Model & model = *m_Model;
  const int     channels = model.input.channels;
  const auto    draw = [&](auto * pixels) {
    const double largest = std::numeric_limits<std::decay_t<decltype(*pixels)>>::max();
    if (ReadsInputFor(Picture::Reconstruction))
    {
      // The values that stay come from the input itself, since the working scale rounds and clamps them.
      model.input.Read(box, pixels);
    }
    for (const std::size_t number : model.tiling.PanelsIn(box))
    {
      const Image part = model.panels->Get(number, box);
      ForEachRow(part.box, [&](const Index & row) {
        const float * from = &part.values[part.box.Offset(row) * channels];
        auto *        to = pixels + box.Offset(row) * channels;
        for (int at = 0; at < part.box.Size()[0] * channels; ++at)
        {
          if (!std::isnan(from[at]))
          {
            to[at] = std::clamp(model.scale.ToInput(from[at], at % channels), -largest, largest);
          }
        }
      });
    }
  };
  std::visit(draw, values);
}

std::vector<Figure>
Restoration::Report() const
{
  const Spacing & spacing = m_Model->spacing;
  return ReportWith({ { "channel_noise", noise },
                      { "strength", strength },
                      { "codings", m_Model->codings },
                      { "noise_model", noiseModel },
                      { "spacing", std::vector(spacing.begin(), spacing.end()), spacing != Spacing{} } });
}
} // namespace dicodile

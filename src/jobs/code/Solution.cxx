#include "dicodile/Solution.h"

#include "geometry/Grid.h"
#include "image/Blur.h"
#include "jobs/Run.h"
#include "jobs/code/Discovery.h"
#include "jobs/code/NoiseCheck.h"
#include "jobs/code/Occurrences.h"
#include "jobs/code/Review.h"

namespace dicodile
{
namespace
{
/** The problem's options for the solver, within the run's plan and with its observers. */
template <typename TOptions>
TOptions
SolverOptions(Run & run)
{
  TOptions options = run.problem.options.As<TOptions>();
  options.allowance = run.plan.allowance;
  options.mostThreads = run.MostThreads();
  options.observer = [&](const Progress & progress) { return run.Observe(progress); };
  options.heartbeat = [&] { return run.Beat(); };
  return options;
}
} // namespace

Demand
Solution::DemandOf(const Problem & problem)
{
  problem.Check();
  std::vector<Index> sizes(problem.inputs.size());
  std::transform(
    problem.inputs.begin(), problem.inputs.end(), sizes.begin(), [](const Input & input) { return input.pixels.size; });
  const auto *       coding = problem.options.Find<CodingOptions>();
  std::vector<Share> shares = SharesOf(
    sizes, problem.AtomSize(), problem.team, coding != nullptr ? coding->piece : std::nullopt, problem.Overhangs());
  const auto * chosen = problem.options.Find<LearningOptions>();
  for (std::size_t image = 0; image < shares.size(); ++image)
  {
    const Box whole{ {}, sizes[image] };
    if (chosen != nullptr && chosen->discover)
    {
      // Discovery codes each image on its own, and sees the neighbours of the occurrences at its border.
      shares[image] =
        SharesOf({ sizes[image] }, problem.AtomSize(), problem.team, chosen->piece, chosen->overhang).front();
      shares[image].needed = Near(shares[image].needed, problem.AtomSize());
    }
    const int radius = problem.HighPass() != 0 ? BlurRadius(sizes[image], problem.HighPass()) : 0;
    Box &     needed = shares[image].needed;
    needed = problem.preparesWhole ? whole : Near(needed, { radius, radius, radius }).Intersection(whole);
  }
  return { shares };
}

Solution::Solution(const Problem & problem)
{
  Run run(problem, DemandOf);
  if (problem.GetTask() == Task::Learn)
  {
    RunLearning(run);
  }
  else
  {
    RunCoding(run);
  }
  const auto * coding = problem.options.Find<CodingOptions>();
  m_Refitted = coding != nullptr && coding->refit;
  if (coding != nullptr)
  {
    CheckSignificance(summary, problem, run.Views(), run.demand.shares);
  }
  if (learning && summary.ending != Ending::Aborted)
  {
    m_Examples = CollectExamples(m_Codes, dictionary, { run.Views(), run.demand.shares, run.team });
  }
  dictionary.highPass = problem.HighPass();
  Conclude(run);
}

void
Solution::RunLearning(Run & run)
{
  auto options = SolverOptions<LearningOptions>(run);
  options.initialDictionary = run.problem.dictionary;
  LearningResult result = options.discover ? Discover(run, options) : Learn(run.Views(), options, run.team);
  learning = result.ending == Ending::Aborted ? LearningFigures{ result.costs }
                                              : Review(result, run.problem, run.Views(), run.demand.shares);
  learning->certified = options.discover ? DiscoveryCertifies : "";
  m_Codes.resize(result.imageEnds.size());
  for (std::size_t image = m_Codes.size(); image-- > 1;)
  {
    m_Codes[image].assign(result.activations.begin() + static_cast<std::ptrdiff_t>(result.imageEnds[image - 1]),
                          result.activations.end());
    result.activations.resize(result.imageEnds[image - 1]);
  }
  m_Codes.front() = std::exchange(result.activations, {});
  dictionary = std::move(result.dictionary);
  summary = static_cast<const CodingResult &>(result);
}

void
Solution::RunCoding(Run & run)
{
  dictionary = *run.problem.dictionary;
  std::vector<Activation> & code = m_Codes.emplace_back();
  code.reserve(run.problem.activations.size());
  for (const auto & [centre, atom, value] : run.problem.activations)
  {
    code.push_back({ Subtract(centre, dictionary.Half()), atom, value });
  }
  if (run.problem.GetTask() == Task::Encode)
  {
    summary = Encode(run.Views().front(), dictionary, SolverOptions<CodingOptions>(run), code, run.team);
    code = std::exchange(summary.activations, {});
  }
}

std::vector<TableRow>
Solution::Table(std::size_t image) const
{
  std::vector<TableRow> table;
  table.reserve(m_Codes.at(image).size());
  for (const auto & [corner, atom, value] : m_Codes[image])
  {
    if (const Index centre = Add(corner, dictionary.Half()); Known(image).Contains(centre))
    {
      table.push_back({ centre, atom, value });
    }
  }
  return table;
}

Box
Solution::Drawable(Picture picture, std::size_t image) const
{
  // The background of a high-pass is known only where the input is.
  const bool hasBackground = picture == Picture::Reconstruction && dictionary.highPass != 0;
  return Result::Drawable(hasBackground ? Picture::Residual : picture, image);
}

void
Solution::DrawModel(Picture picture, std::size_t image, const Box & box, Target values) const
{
  const auto draw = [&](auto * pixels) {
    if (picture != Picture::Codes)
    {
      return Reconstruct(dictionary, m_Codes[image], box, pixels);
    }
    std::fill_n(pixels, box.Count() * dictionary.atoms, 0);
    for (const auto & [corner, atom, value] : m_Codes[image])
    {
      if (const Index centre = Add(corner, dictionary.Half()); box.Contains(centre))
      {
        pixels[box.Offset(centre) * dictionary.atoms + atom] = value;
      }
    }
  };
  std::visit(draw, values);
}

std::vector<Figure>
Solution::Report() const
{
  const Certificate &   certificate = summary.certificate;
  const LearningFigures learned = learning.value_or(LearningFigures());
  return ReportWith({ { "lambda", certificate.lambda },
                      { "lambda_max", certificate.lambdaMax },
                      { "activations", summary.activationCount },
                      { "iterations", std::int64_t{ summary.iterations } } },
                    { { "refit_violation", certificate.refitViolation, m_Refitted },
                      { "noise", certificate.noise, certificate.noise > 0 },
                      { "channel_noise", certificate.channelNoise, !certificate.channelNoise.empty() },
                      { "high_pass", dictionary.highPass, dictionary.highPass != 0 },
                      { "costs", learned.costs, learning.has_value() },
                      { "explained_variance", learned.explainedVariance, learning.has_value() },
                      { "density", learned.density, learning.has_value() },
                      { "unused_atoms", std::int64_t{ learned.unusedAtoms }, learning.has_value() },
                      { "occurrences", learned.occurrences, learning.has_value() },
                      { "certified", learned.certified, !learned.certified.empty() } });
}
} // namespace dicodile

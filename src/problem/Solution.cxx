#include "dicodile/Solution.h"

#include "exchange/Resources.h"
#include "problem/Agreement.h"
#include "problem/PagedImage.h"
#include "problem/Review.h"

namespace dicodile
{
Solution::Solution(const Problem & problem)
  : m_Ranks(problem.team.Size())
  , m_Refitted(problem.options.refit)
{
  const Team &       team = problem.team;
  std::vector<Share> shares;
  MemoryPlan         plan;
  team.Together([&] {
    problem.Check();
    plan = problem.PlanMemory();
    const auto turn = std::make_shared<std::mutex>();
    shares = problem.Shares();
    for (const Input & input : problem.inputs)
    {
      const Share & share = shares[m_Images.size()];
      m_Images.push_back({ std::make_shared<PagedImage>(problem, m_Images.size(), share.needed, plan, turn),
                           problem.options.gather ? Box{ {}, input.pixels.size } : share.piece });
    }
  });
  RequireOneSetOfOptions(problem.options, team);
  RunSolver(problem, plan);
  result.dictionary.highPass = problem.HighPass();
  for (std::size_t image = m_Images.size(); image-- > 0;)
  {
    m_Images[image].prepared->Finish(team, shares[image].piece);
    const std::size_t first = image > 0 ? result.imageEnds[image - 1] : 0;
    m_Images[image].activations.assign(result.activations.begin() + static_cast<std::ptrdiff_t>(first),
                                       result.activations.end());
    result.activations.resize(first);
  }
  result.activations.shrink_to_fit();
  if (std::isfinite(plan.allowance.bytes))
  {
    ReturnFreeMemory();
  }
}

void
Solution::RunSolver(const Problem & problem, const MemoryPlan & plan)
{
  const auto guarded = [this](const auto & callback) {
    return [this, &callback](const auto &... arguments) {
      try
      {
        return !observerError && (!callback || callback(arguments...));
      }
      catch (...)
      {
        observerError = std::current_exception();
        return false;
      }
    };
  };
  Options options = problem.options;
  options.allowance = plan.allowance;
  options.mostThreads = std::min(options.mostThreads, plan.mostThreads);
  options.observer = guarded(problem.options.observer);
  options.heartbeat = guarded(problem.options.heartbeat);
  std::vector<ImageView> views(m_Images.size());
  std::transform(
    m_Images.begin(), m_Images.end(), views.begin(), [](const CodedImage & image) { return image.prepared->View(); });
  if (problem.task == Task::Learn)
  {
    options.initialDictionary = problem.dictionary;
    result = Learn(views, options, problem.team);
    if (result.ending != Ending::Aborted)
    {
      Review(result, problem, views, problem.Shares());
    }
    return;
  }
  result.dictionary = *problem.dictionary;
  for (const auto & [centre, atom, value] : problem.activations)
  {
    result.activations.push_back({ Subtract(centre, result.dictionary.Half()), atom, value });
  }
  if (problem.task == Task::Encode)
  {
    static_cast<CodingResult &>(result) =
      Encode(views.front(), result.dictionary, options, result.activations, problem.team);
  }
}

std::vector<TableRow>
Solution::Table(std::size_t image) const
{
  std::vector<TableRow> table;
  table.reserve(m_Images.at(image).activations.size());
  for (const auto & [corner, atom, value] : m_Images[image].activations)
  {
    if (const Index centre = Add(corner, result.dictionary.Half()); Known(image).Contains(centre))
    {
      table.push_back({ centre, atom, value });
    }
  }
  return table;
}

Box
Solution::Drawable(Picture picture, std::size_t image) const
{
  const bool needsInput =
    picture == Picture::Residual || (picture == Picture::Reconstruction && result.dictionary.highPass != 0);
  return needsInput ? Known(image).Intersection(*m_Images[image].prepared->View().held) : Known(image);
}

Index
Solution::BlockFor(Picture picture, std::size_t image, const Box & box) const
{
  return m_Images.at(image).prepared->BlockFor(picture, box, Channels(picture));
}

template <typename TValue>
void
Solution::Draw(Picture picture, std::size_t image, const Box & box, TValue * values) const
{
  const CodedImage & coded = m_Images.at(image);
  if (picture != Picture::Codes)
  {
    Reconstruct(result.dictionary, coded.activations, box, values);
    return coded.prepared->Complete(picture, box, values);
  }
  std::fill_n(values, box.Count() * Channels(picture), TValue{});
  for (const auto & [corner, atom, value] : coded.activations)
  {
    if (const Index centre = Add(corner, result.dictionary.Half()); box.Contains(centre))
    {
      values[box.Offset(centre) * Channels(picture) + atom] = static_cast<TValue>(value);
    }
  }
}

template void
Solution::Draw(Picture, std::size_t, const Box &, float *) const;
template void
Solution::Draw(Picture, std::size_t, const Box &, double *) const;

std::vector<Figure>
Solution::Report() const
{
  const Certificate & proof = result.certificate;
  return { { "lambda", proof.lambda },
           { "lambda_max", proof.lambdaMax },
           { "cost", proof.cost },
           { "duality_gap", proof.dualityGap },
           { "violation", proof.violation },
           { "converged", proof.converged },
           { "ending", std::string(NameOf(result.ending)) },
           { "activations", result.activationCount },
           { "iterations", std::int64_t{ result.iterations } },
           { "workers", std::int64_t{ result.workers } },
           { "ranks", std::int64_t{ m_Ranks } },
           { "seconds", result.seconds },
           { "refit_violation", proof.refitViolation, m_Refitted },
           { "noise", proof.noise, proof.noise > 0 },
           { "channel_noise", proof.channelNoise, !proof.channelNoise.empty() },
           { "high_pass", result.dictionary.highPass, result.dictionary.highPass != 0 },
           { "costs", result.costs, !result.imageEnds.empty() },
           { "explained_variance", result.explainedVariance, !result.imageEnds.empty() },
           { "density", result.density, !result.imageEnds.empty() },
           { "unused_atoms", std::int64_t{ result.unusedAtoms }, !result.imageEnds.empty() },
           { "warning", result.warning, !result.warning.empty() } };
}
} // namespace dicodile

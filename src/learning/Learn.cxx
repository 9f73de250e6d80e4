#include "coding/Checks.h"
#include "learning/Learner.h"
#include "learning/Statistics.h"

namespace dicodile
{
namespace
{
/** Renumbers the atoms, the most used first. */
void
SortByUse(LearningResult & result)
{
  const std::vector<double> use = result.use;
  const Dictionary          unsorted = result.dictionary;
  std::vector<int>          order(unsorted.atoms);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return use[a] > use[b]; });

  std::vector<int> place(unsorted.atoms);
  for (int atom = 0; atom < unsorted.atoms; ++atom)
  {
    place[order[atom]] = atom;
    result.use[atom] = use[order[atom]];
    std::copy_n(unsorted.Atom(order[atom]), unsorted.ValuesPerAtom(), result.dictionary.Atom(atom));
  }
  for (Activation & activation : result.activations)
  {
    activation.atom = place[activation.atom];
  }
  SortByPlace(result.activations);
}

void
UndoWeights(Dictionary & dictionary, const std::vector<double> & weights)
{
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    std::for_each(dictionary.Atom(atom), dictionary.Atom(atom + 1), [&](float & value) {
      value *= static_cast<float>(weights[atom]);
    });
  }
}

/** Discovery fits each atom to its occurrences as they are, and sets each one's lambda itself. */
void
RequireFreeAtoms(const LearningOptions & options)
{
  const std::array<std::pair<bool, const char *>, 8> conflicts{
    { { options.window, "a window" },
      { options.zeroMeanAtoms, "zero-mean atoms" },
      { options.nonNegativeAtoms, "non-negative atoms" },
      { options.rankOneAtoms, "rank-one atoms" },
      { !options.lambdaWeights.empty(), "lambda weights" },
      { options.weighChannels, "weighed channels; give a variance" },
      { options.sample < 1, "a sample, since it draws its own" },
      { options.regularization != CodingOptions().regularization, "a regularization; give a significance or lambda" } }
  };
  for (const auto & [isSet, name] : conflicts)
  {
    if (isSet)
    {
      throw std::invalid_argument(std::string("discovery does not go with ") + name);
    }
  }
}

/** Takes the activations, which are sorted along the canvas, back to their own images' corners. */
void
SplitByImage(LearningResult & result, const Scene & scene)
{
  result.imageEnds.assign(scene.Frames().size(), 0);
  for (Activation & activation : result.activations)
  {
    const std::size_t frame = scene.FrameAt(activation.corner);
    activation.corner = Subtract(activation.corner, scene.Frames()[frame].extent.lower);
    ++result.imageEnds[frame];
  }
  std::partial_sum(result.imageEnds.begin(), result.imageEnds.end(), result.imageEnds.begin());
}
} // namespace

void
Validate(const LearningOptions & options)
{
  Validate(static_cast<const CodingOptions &>(options));
  RequirePositive(options.iterations, "iterations");
  if (options.costTolerance != 0)
  {
    RequirePositive(options.costTolerance, "the cost tolerance, unless 0,");
  }
  RequirePositive(options.sample, "the sample");
  if (options.sample > 1)
  {
    throw std::invalid_argument("the sample is a fraction of the pixels, and cannot exceed 1");
  }
  if (options.zeroMeanAtoms && options.nonNegativeAtoms)
  {
    throw std::invalid_argument("atoms cannot be both zero-mean and non-negative");
  }
  RequirePositive(options.atoms.value_or(1), "the number of atoms");
  if (options.discover)
  {
    RequireFreeAtoms(options);
  }
  if (const std::optional<Dictionary> & given = options.initialDictionary)
  {
    CheckDictionary(*given);
    if (options.CountAtoms() < given->atoms && !options.discover)
    {
      throw std::invalid_argument("the initial dictionary has " + std::to_string(given->atoms) +
                                  " atoms, and cannot shrink to " + std::to_string(options.CountAtoms()));
    }
    return;
  }
  for (const int size : options.atomSize)
  {
    RequirePositive(size, "the atom size");
  }
}

LearningResult
Learn(const std::vector<ImageView> & images, const LearningOptions & options, const Team & team)
{
  std::unique_ptr<Scene> scene;
  team.Together([&] {
    Validate(options);
    if (images.empty())
    {
      throw std::invalid_argument("there is no image to learn from");
    }
    const std::optional<Dictionary> & given = options.initialDictionary;
    scene = std::make_unique<Scene>(images,
                                    given ? given->atomSize : options.atomSize,
                                    given ? given->channels : images[0].channels,
                                    options.overhang);
    CheckWeightCount(options, options.CountAtoms());
    if (options.zeroMeanAtoms && scene->AtomSize() == Ones)
    {
      throw std::invalid_argument("zero-mean atoms need more than one pixel");
    }
  });

  LearningResult result;
  Driver         driver(*scene, options, team, 1);
  static_cast<CodingResult &>(result) = driver.Run([&](Exchange & exchange, Coder & coder) {
    Learner             learner(driver, exchange, coder, options);
    const SolverState   state = learner.Run();
    std::vector<double> finalUse = GatherUse(exchange, coder);
    if (driver.IsCaller(exchange))
    {
      result.use = std::move(finalUse);
      result.dictionary = coder.GetDictionary();
      result.costs = learner.Costs();
    }
    return state;
  });
  // An interrupted run has no dictionary for its code.
  if (result.use.empty())
  {
    result.activations.clear();
  }
  // Lambda weights belong to the atoms by their numbers.
  if (options.lambdaWeights.empty())
  {
    SortByUse(result);
  }
  else
  {
    UndoWeights(result.dictionary, options.lambdaWeights);
  }
  SplitByImage(result, *scene);
  return result;
}
} // namespace dicodile

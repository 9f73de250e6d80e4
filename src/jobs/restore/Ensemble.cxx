#include "jobs/restore/Ensemble.h"

#include "jobs/restore/Interpolation.h"

#include <cmath>
#include <utility>

namespace dicodile::restoration
{
namespace
{
struct Shape
{
  int    atoms;
  int    side;
  double highPass;
};

/** For signals, images and volumes. These, and the rules, gave the least error over eight pictures and scans under
 * noise of 10 to 30 grey levels. Their neighbours were within 0.2 dB. */
constexpr std::array<Shape, 3> Small{ { { 16, 15, 3 }, { 32, 7, 1.5 }, { 16, 5, 1.25 } } };
constexpr std::array<Shape, 3> Large{ { { 16, 49, 8 }, { 32, 13, 2.5 }, { 16, 7, 1.6 } } };
constexpr std::array<int, 3>   Halo{ 400, 40, 14 };

/** Few activations at their full values keep edges. Many shrunken ones keep faint texture. */
constexpr Ensemble::Rule Rough{ 3.75, true, 0.25 };
constexpr Ensemble::Rule Faint{ 2.25, false, 0.3 };
constexpr Ensemble::Rule Bold{ 3.75, true, 0.45 };
constexpr Ensemble::Rule Filling{ 0.5, false, 1 };
/** The lambdas of learning from noisy pixels, from a first restoration of those, and from clean ones. */
constexpr double FromNoisy = 3.5;
constexpr double FromRestored = 1.5;
constexpr double FromClean = 1;
/** Finer codings and longer learning gained under 0.05 dB. */
constexpr double Tolerance = 0.1;
constexpr int    Iterations = 15;
constexpr int    MostViews = 8;

std::size_t
KindOf(const Index & image)
{
  return std::max(1, CountLongAxes(image)) - 1;
}

Dictionary
Turned(const Dictionary & dictionary, const Index & order, unsigned int flips)
{
  Dictionary turned = dictionary;
  const Box  box{ {}, dictionary.atomSize };
  ForEachIndex(box, [&](const Index & at) {
    const Index from = PerAxis(
      [&](int axis) { return (flips >> axis & 1U) != 0 ? box.upper[axis] - 1 - at[order[axis]] : at[order[axis]]; });
    for (int atom = 0; atom < dictionary.atoms; ++atom)
    {
      std::copy_n(dictionary.Atom(atom) + box.Offset(from) * dictionary.channels,
                  dictionary.channels,
                  turned.Atom(atom) + box.Offset(at) * dictionary.channels);
    }
  });
  return turned;
}

/** With atoms of norm 1, so that lambda is in standard deviations. None if all atoms are zero. */
std::vector<Dictionary>
ViewsOf(Dictionary dictionary)
{
  bool isZero = true;
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    float * const first = dictionary.Atom(atom);
    float * const end = dictionary.Atom(atom + 1);
    const double  norm =
      std::sqrt(std::accumulate(first, end, 0.0, [](double sum, double value) { return sum + value * value; }));
    std::transform(first, end, first, [&](float value) { return norm > 0 ? value / norm : 0; });
    isZero = isZero && norm == 0;
  }
  const Index &      size = dictionary.atomSize;
  std::vector<Index> orders;
  Index              order{ 0, 1, 2 };
  do
  {
    if (PerAxis([&](int axis) { return size[order[axis]]; }) == size &&
        PerAxis([&](int axis) { return size[axis] == 1 ? axis : order[axis]; }) == order)
    {
      orders.push_back(order);
    }
  } while (std::next_permutation(order.begin(), order.end()));

  std::vector<Dictionary> views;
  const std::size_t       each = MostViews >> CountLongAxes(size);
  for (unsigned int flips = 0; flips < MostViews && !isZero; ++flips)
  {
    const bool flipsLongAxes =
      PerAxis([&](int axis) { return size[axis] == 1 && (flips >> axis & 1U) != 0 ? 1 : 0; }) == Index{};
    for (std::size_t swap = 0; flipsLongAxes && swap < std::min(each, orders.size()); ++swap)
    {
      views.push_back(Turned(dictionary, orders[views.size() % orders.size()], flips));
    }
  }
  return views;
}

/** Under these precisions a correlation's noise is 1 everywhere, so that one lambda suits all places. */
ImageView
ViewOf(const Image & detail, const Image & sureness)
{
  return { detail.values.data(),
           detail.box.Size(),
           detail.channels,
           1,
           {},
           sureness.values.empty() ? nullptr : sureness.values.data() };
}

Dictionary
LearnFrom(const Index & image, const std::vector<Cutting> & sample, const Shape & shape, double lambda, int seed)
{
  LearningOptions options;
  options.atoms = shape.atoms;
  options.atomSize = PerAxis([&](int axis) { return std::min(shape.side, image[axis]); });
  options.window = shape.side > 10;
  options.lambda = lambda;
  options.seed = seed;
  options.iterations = Iterations;
  options.tolerance = Tolerance / 2;
  // On more, the atoms would depend on the threads' timing.
  options.threads = 1;
  std::vector<std::pair<Image, Image>> details;
  std::vector<ImageView>               views;
  details.reserve(sample.size());
  for (const Cutting & cutting : sample)
  {
    const Box & own = cutting.pixels.box;
    const Box   box = Hull(own, { own.lower, Add(own.lower, options.atomSize) });
    const Image detail = (cutting.isNoisy ? cutting.pixels : cutting.filled) - cutting.filled.Blurred(shape.highPass);
    details.emplace_back(detail.Over(box), cutting.sureness.Over(box));
    views.push_back(ViewOf(details.back().first, details.back().second));
  }
  Dictionary dictionary = Learn(views, options).dictionary;
  dictionary.highPass = shape.highPass;
  return dictionary;
}
} // namespace

Index
Ensemble::HaloFor(const Index & image, const std::optional<Dictionary> & given)
{
  const int reach = given ? static_cast<int>(std::min(8 * given->highPass, 1e8)) : 0;
  return PerAxis([&](int axis) {
    return image[axis] == 1 ? 0 : std::max({ Halo[KindOf(image)], reach, given ? 2 * given->atomSize[axis] : 0 });
  });
}

Ensemble
Ensemble::For(const Index &                     image,
              const std::vector<Cutting> &      sample,
              const std::optional<Dictionary> & given,
              const Loop &                      loop)
{
  const Shape & small = Small[KindOf(image)];
  const Shape & large = Large[KindOf(image)];
  const bool    isNoisy = sample.front().isNoisy;
  Ensemble      ensemble;
  if (given)
  {
    Dictionary atoms = *given;
    atoms.highPass = atoms.highPass != 0 ? atoms.highPass : large.highPass;
    for (const Rule & rule : isNoisy ? std::vector{ Faint, Bold } : std::vector{ Filling })
    {
      ensemble.m_Members.push_back({ rule, ViewsOf(atoms) });
    }
    return ensemble;
  }
  // A signal has only two views, so it gets several dictionaries.
  const int  seeds = KindOf(image) == 0 ? MostViews / 2 : 1;
  const auto learn =
    [&](const std::vector<Cutting> & from, double lambda, const std::vector<std::pair<Rule, Shape>> & roles) {
      const std::size_t first = ensemble.m_Members.size();
      ensemble.m_Members.resize(first + roles.size() * seeds);
      loop(roles.size() * seeds, [&](std::size_t number) {
        const auto & [rule, shape] = roles[number / seeds];
        ensemble.m_Members[first + number] = {
          rule, ViewsOf(LearnFrom(image, from, shape, lambda, static_cast<int>(first + number)))
        };
      });
    };
  isNoisy ? learn(sample, FromNoisy, { { Rough, small } }) : learn(sample, FromClean, { { Filling, small } });

  // Atoms are cleaner when learned from what those first ones restore.
  std::vector<Cutting> restored;
  for (const Cutting & cutting : sample)
  {
    WorstCertificate unused;
    const Image      pixels = ensemble.Restore(cutting, cutting.pixels.box, loop, unused);
    restored.push_back({ pixels, pixels, {}, false });
  }
  ensemble.m_Members.resize(isNoisy ? seeds : 0);
  isNoisy ? learn(restored, FromRestored, { { Faint, small }, { Bold, large } })
          : learn(restored, FromClean, { { Filling, large } });
  return ensemble;
}

Image
Ensemble::Restore(const Cutting & cutting, const Box & core, const Loop & loop, WorstCertificate & proof) const
{
  const Box & held = cutting.pixels.box;
  Image       mean(core, cutting.pixels.channels);
  Image       background;
  double      weights = 0;
  double      blurredBy = 0;
  for (const auto & [rule, views] : m_Members)
  {
    if (views.empty())
    {
      continue;
    }
    const Dictionary & atoms = views.front();
    if (std::exchange(blurredBy, atoms.highPass) != atoms.highPass)
    {
      background = cutting.Background(atoms.highPass);
    }
    // The image is mirrored by half an atom, so that atoms can be centred on its edge.
    const Box                box = Near(core, atoms.Reach()).Intersection(Near(held, atoms.Half()));
    const Image              detail = (cutting.pixels - background).Over(box);
    const Image              sureness = cutting.sureness.Over(box);
    std::vector<Image>       fits(views.size());
    std::vector<Certificate> proofs(views.size());
    loop(views.size(), [&, &rule = rule, &views = views](std::size_t view) {
      CodingOptions options;
      options.lambda = rule.lambda;
      options.refit = rule.refit;
      options.tolerance = Tolerance;
      options.threads = 1;
      const CodingResult coded = Encode(ViewOf(detail, sureness), views[view], options);
      fits[view] = Image(box, atoms.channels);
      Reconstruct(views[view], coded.activations, { {}, box.Size() }, fits[view].values.data());
      proofs[view] = coded.certificate;
    });
    Image fit(box, atoms.channels);
    for (std::size_t view = 0; view < views.size(); ++view)
    {
      fit = fit.With(fits[view], [share = 1.0F / static_cast<float>(fits.size())](float sum, float value) {
        return sum + share * value;
      });
      proof.Include(proofs[view]);
    }
    if (!cutting.isNoisy)
    {
      // What the atoms miss of the known pixels runs on smoothly into the holes.
      fit = fit + Interpolated(detail - fit, Image(box, atoms.channels));
    }
    weights += rule.weight;
    mean = mean.With(fit.Over(core) + background.Over(core),
                     [share = static_cast<float>(rule.weight / weights)](float old, float value) {
                       return old + share * (value - old);
                     });
  }
  return weights > 0 ? mean : cutting.filled.Over(core);
}

std::int64_t
Ensemble::CountCodings() const
{
  return std::accumulate(
    m_Members.begin(), m_Members.end(), std::int64_t{ 0 }, [](std::int64_t sum, const Member & member) {
      return sum + static_cast<std::int64_t>(member.views.size());
    });
}
} // namespace dicodile::restoration

#include "learning/Seeding.h"

#include <cmath>
#include <random>

namespace dicodile
{
namespace
{
/** Of a sample's window. Narrower ones would lose too many positions at their edges. */
constexpr int AtomsAcross = 8;

/** A corner drawn evenly from all frames. The standard distributions are avoided: they differ between libraries. */
class CornerDraw
{
public:
  explicit CornerDraw(const Scene & scene)
    : m_Frames(scene.Frames())
  {
    for (const Scene::Frame & frame : m_Frames)
    {
      m_Starts.push_back(m_Starts.back() + frame.positions.Count());
    }
  }

  Index
  operator()(std::mt19937_64 & random) const
  {
    const auto place = static_cast<std::int64_t>(random() % m_Starts.back());
    const auto frame = std::upper_bound(m_Starts.begin(), m_Starts.end(), place) - m_Starts.begin() - 1;
    return IndexAt(m_Frames[frame].positions, place - m_Starts[frame]);
  }

private:
  const std::vector<Scene::Frame> & m_Frames;
  std::vector<std::int64_t>         m_Starts{ 0 };
};

/** Gives each missing value its channel's mean, so that an atom does not start with the shape of a hole. */
void
FillHoles(double * patch, std::size_t length, int channels)
{
  for (int channel = 0; channel < channels; ++channel)
  {
    double sum = 0;
    double known = 0;
    for (std::size_t at = channel; at < length; at += channels)
    {
      sum += std::isnan(patch[at]) ? 0 : patch[at];
      known += std::isnan(patch[at]) ? 0 : 1;
    }
    for (std::size_t at = channel; at < length; at += channels)
    {
      if (std::isnan(patch[at]))
      {
        patch[at] = sum / std::max(known, 1.0);
      }
    }
  }
}

/** Collective. The residual's patches at these corners, one after another, each read by the worker that owns it.
 * Missing values are NaN. */
std::vector<double>
FetchPatches(Exchange &                 exchange,
             const Coder &              coder,
             const Dictionary &         dictionary,
             const std::vector<Index> & corners)
{
  const Scene &       scene = coder.GetScene();
  const std::size_t   length = dictionary.ValuesPerAtom();
  std::vector<double> patches(corners.size() * length);
  std::vector<float>  pixels(length);
  Residual            residual;
  for (std::size_t patch = 0; patch < corners.size(); ++patch)
  {
    const Index & corner = corners[patch];
    if (!coder.Region().Contains(corner))
    {
      continue;
    }
    const Scene::Frame & frame = scene.Frames()[scene.FrameAt(corner)];
    residual.Draw(scene, frame, dictionary, coder.GetCode(), { corner, Add(corner, dictionary.atomSize) });
    scene.Read(frame, residual.Extent(), pixels.data());
    std::transform(
      pixels.begin(), pixels.end(), residual.Pixels(), &patches[patch * length], [](float pixel, float rest) {
        return std::isnan(pixel) ? pixel : rest;
      });
  }
  return exchange.Sum(std::move(patches));
}

/** Moves a corner, within its frame, so that the patch's centre of energy comes to its middle. */
Index
Centred(const Scene & scene, const Index & corner, const double * patch)
{
  double                          energy = 0;
  std::array<double, MaximumAxes> moments{};
  ForEachIndex({ {}, scene.AtomSize() }, [&](const Index & at) {
    const double here = std::fmax(0.0, std::inner_product(patch, patch + scene.Channels(), patch, 0.0));
    patch += scene.Channels();
    energy += here;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      moments[axis] += here * (at[axis] - (scene.AtomSize()[axis] - 1) / 2.0);
    }
  });
  const Box & positions = scene.Frames()[scene.FrameAt(corner)].positions;
  return PerAxis([&](int axis) {
    const int shift = energy > 0 ? static_cast<int>(std::lround(moments[axis] / energy)) : 0;
    return std::clamp(corner[axis] + shift, positions.lower[axis], positions.upper[axis] - 1);
  });
}

/** Collective. Patches near these corners, centred: an atom that starts with its pattern cut off rarely regains it. */
std::vector<double>
FetchCentredPatches(Exchange & exchange, const Coder & coder, const Dictionary & dictionary, std::vector<Index> corners)
{
  constexpr int       Moves = 3;
  std::vector<double> patches = FetchPatches(exchange, coder, dictionary, corners);
  for (int move = 0; move < Moves; ++move)
  {
    for (std::size_t patch = 0; patch < corners.size(); ++patch)
    {
      corners[patch] = Centred(coder.GetScene(), corners[patch], &patches[patch * dictionary.ValuesPerAtom()]);
    }
    patches = FetchPatches(exchange, coder, dictionary, corners);
  }
  return patches;
}

/** Collective. Most of a sky or a scan is background, so take the strongest of a few patches; with missing pixels, of
 * the most complete ones. */
void
AssignPatch(Exchange &         exchange,
            const Coder &      coder,
            const CornerDraw & draw,
            std::mt19937_64 &  random,
            int                atom,
            Shapes &           shapes)
{
  constexpr int     Tries = 4;
  constexpr int     MostRounds = 8;
  const std::size_t length = shapes.free.ValuesPerAtom();
  // The known values, then the energy.
  std::pair<std::size_t, double> best{ 0, 0 };
  for (int round = 0; round < (coder.GetScene().HasMissingPixels() ? MostRounds : 1) && best.first < length; ++round)
  {
    std::vector<Index> corners(Tries);
    std::generate(corners.begin(), corners.end(), [&] { return draw(random); });
    std::vector<double> patches = FetchCentredPatches(exchange, coder, shapes.free, corners);
    for (double * patch = patches.data(); patch < patches.data() + patches.size(); patch += length)
    {
      const std::size_t known = std::count_if(patch, patch + length, [](double value) { return !std::isnan(value); });
      FillHoles(patch, length, shapes.free.channels);
      const std::pair merit{ known, std::inner_product(patch, patch + length, patch, 0.0) };
      if (merit > best && shapes.Assign(atom, patch))
      {
        best = merit;
      }
    }
  }
}

/** The atoms beyond the given ones stay zero. Being unused, they will become what the others fit worst. */
void
AssignGiven(const Dictionary & given, Shapes & shapes)
{
  for (int atom = 0; atom < given.atoms; ++atom)
  {
    const std::vector<double> values(given.Atom(atom), given.Atom(atom + 1));
    if (std::inner_product(values.begin(), values.end(), values.begin(), 0.0) > 1)
    {
      shapes.Assign(atom, values.data());
    }
    else
    {
      std::copy(given.Atom(atom), given.Atom(atom + 1), shapes.free.Atom(atom));
      shapes.Project(shapes.free.Atom(atom));
    }
  }
}
} // namespace

Shapes
FirstShapes(Exchange & exchange, const Coder & coder, const LearningOptions & options)
{
  Shapes shapes(coder.GetScene().AtomSize(), coder.GetScene().Channels(), options);
  if (options.initialDictionary)
  {
    AssignGiven(*options.initialDictionary, shapes);
    return shapes;
  }

  std::mt19937_64  random(options.seed);
  const CornerDraw draw(coder.GetScene());
  for (int atom = 0; atom < shapes.free.atoms; ++atom)
  {
    // Noise stays where the patches turn out blank.
    std::vector<double> noise(shapes.free.ValuesPerAtom());
    std::generate(noise.begin(), noise.end(), [&] {
      return std::ldexp(static_cast<double>(random()), -63) - (options.nonNegativeAtoms ? 0 : 1);
    });
    shapes.Assign(atom, noise.data());
    if (options.start == Start::Patches)
    {
      AssignPatch(exchange, coder, draw, random, atom, shapes);
    }
  }
  return shapes;
}

void
ReplaceUnused(Exchange & exchange, const Coder & coder, const std::vector<double> & use, Shapes & shapes)
{
  if (std::find(use.begin(), use.end(), 0.0) == use.end())
  {
    return;
  }
  const Dictionary &           dictionary = coder.GetDictionary();
  std::vector<Residual::Patch> offers{ { {}, 0 } };
  coder.ForEachResidual(
    [&](const Box &, Residual & residual) { offers.push_back(residual.StrongestPatch(dictionary.atomSize)); });

  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    if (use[atom] > 0)
    {
      continue;
    }
    const Residual::Patch own = *std::max_element(
      offers.begin(), offers.end(), [](const auto & a, const auto & b) { return a.energy < b.energy; });
    const bool                wins = exchange.Elect(own.energy) == exchange.Worker();
    const std::vector<double> winner = exchange.Broadcast(wins, { own.corner.begin(), own.corner.end() });
    if (exchange.Largest(own.energy) == 0)
    {
      return;
    }
    const Index         corner = PerAxis([&](int axis) { return static_cast<int>(winner[axis]); });
    std::vector<double> patch = FetchPatches(exchange, coder, dictionary, { corner });
    FillHoles(patch.data(), patch.size(), dictionary.channels);
    shapes.Assign(atom, patch.data());
    for (Residual::Patch & offer : offers)
    {
      if (Around(corner, dictionary.Reach()).Contains(offer.corner))
      {
        offer.energy = 0;
      }
    }
  }
}

double
LeastSample(const Scene & scene, int atoms)
{
  // It has room for so many of each atom, has enough windows to meet an image's different parts, and is not so
  // small that the dictionary step would take most of the time.
  constexpr double RoomForEachAtom = 64;
  constexpr double LeastWindows = 24;
  constexpr double LeastPixels = 250000;

  double pixels = 0;
  for (const Scene::Frame & frame : scene.Frames())
  {
    pixels += static_cast<double>(frame.extent.Count());
  }
  const auto   atom = static_cast<double>(Volume(scene.AtomSize()));
  const double window = atom * std::pow(AtomsAcross, CountLongAxes(scene.AtomSize()));
  return std::max({ RoomForEachAtom * atoms * atom, LeastWindows * window, LeastPixels }) / pixels;
}

std::vector<Box>
SampleWindows(const Scene & scene, double fraction, std::uint64_t seed)
{
  std::vector<Box> all;
  for (const Scene::Frame & frame : scene.Frames())
  {
    const Grid grid(frame.extent, PerAxis([&](int axis) { return AtomsAcross * scene.AtomSize()[axis]; }));
    for (std::size_t block = 0; block < grid.Count(); ++block)
    {
      if (!grid.Block(block).Grown({}, Subtract(Ones, scene.AtomSize())).Empty())
      {
        all.push_back(grid.Block(block));
      }
    }
  }
  // One from each of as many equal stretches, so that every worker and image gets its share.
  const auto       count = static_cast<std::size_t>(std::ceil(fraction * static_cast<double>(all.size())));
  std::mt19937_64  random(seed);
  std::vector<Box> windows;
  for (std::size_t stretch = 0; stretch < count; ++stretch)
  {
    const std::size_t first = stretch * all.size() / count;
    windows.push_back(all[first + random() % ((stretch + 1) * all.size() / count - first)]);
  }
  return windows;
}
} // namespace dicodile

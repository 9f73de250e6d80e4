#include "jobs/code/Occurrences.h"

#include "exchange/Gather.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Enough to fill a row even if each event has ten activations. */
constexpr std::size_t Candidates = 32;

std::uint64_t
LotOf(const Occurrence & occurrence)
{
  std::uint64_t bits = occurrence.image;
  for (const int place : occurrence.activation.corner)
  {
    bits = Scramble(bits) + static_cast<std::uint32_t>(place);
  }
  return Scramble(bits);
}

/** Scaled to at most 1, since the input's unit may lie beyond the range of float. */
Cutout
CutOut(const Occurrence & occurrence, const Dictionary & atoms, const SharedImages & images)
{
  const std::vector<double> pixels = images.Cut(occurrence.image, occurrence.activation.corner, atoms, false);
  double                    largest = 0;
  for (const double pixel : pixels)
  {
    largest = std::fmax(largest, std::abs(pixel));
  }
  const double unit = std::copysign(largest > 0 ? largest : 1, occurrence.activation.value);
  Cutout       cutout(pixels.size());
  std::transform(pixels.begin(), pixels.end(), cutout.begin(), [&](double pixel) { return pixel / unit; });
  return cutout;
}

/** A cutout on its way to the other ranks. */
struct Parcel
{
  int         atom = 0;
  std::size_t place = 0;
  Cutout      cutout;

  auto
  Fields()
  {
    return std::tie(atom, place, cutout);
  }
};
} // namespace

std::uint64_t
Scramble(std::uint64_t bits)
{
  bits += 0x9E3779B97F4A7C15;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31);
}

std::vector<double>
SharedImages::Cut(std::size_t image, const Index & corner, const Dictionary & atoms, bool whitened) const
{
  const Box          whole{ corner, Add(corner, atoms.atomSize) };
  const Box          inside = whole.Intersection(shares[image].needed);
  const ImageView    view = views[image].Over(inside);
  std::vector<float> values(inside.Count() * view.channels);
  view.Read(inside, values.data());
  std::vector<double> known(values.size());
  std::transform(values.begin(), values.end(), known.begin(), [&](float value) { return value * view.unit; });
  if (whitened && view.HasPrecisions())
  {
    view.ReadPrecisions(inside, values.data());
    for (std::size_t at = 0; at < known.size(); ++at)
    {
      known[at] *= std::sqrt(values[at] * view.precisionUnit);
    }
  }
  std::vector<double> pixels(atoms.ValuesPerAtom(), NAN);
  CopyBox(known.data(), inside, pixels.data(), whole, inside, view.channels);
  return pixels;
}

Shortlist::Shortlist(const Dictionary & atoms, const SharedImages & images, Order order, std::size_t length)
  : m_Atoms(atoms)
  , m_Images(images)
  , m_Order(order)
  , m_Length(length)
  , m_Lists(atoms.atoms)
{}

bool
Shortlist::Precedes(const Occurrence & a, const Occurrence & b) const
{
  if (m_Order == Order::Strongest && std::abs(a.activation.value) != std::abs(b.activation.value))
  {
    return std::abs(a.activation.value) > std::abs(b.activation.value);
  }
  return LotOf(a) < LotOf(b);
}

void
Shortlist::Insert(std::vector<Occurrence> & list, const Occurrence & occurrence) const
{
  if (list.size() == m_Length)
  {
    if (!Precedes(occurrence, list.back()))
    {
      return;
    }
    list.pop_back();
  }
  const auto precedes = [&](const Occurrence & other) { return Precedes(other, occurrence); };
  list.insert(std::partition_point(list.begin(), list.end(), precedes), occurrence);
}

void
Shortlist::Offer(const Occurrence & occurrence)
{
  if (m_Images.Owns(occurrence.image, occurrence.activation.corner, m_Atoms))
  {
    Insert(m_Lists[occurrence.activation.atom], occurrence);
  }
}

std::vector<std::vector<Occurrence>>
Shortlist::Gather() const
{
  std::vector<std::vector<Occurrence>> lists(m_Lists.size());
  for (const std::vector<Occurrence> & ofOneAtom : GatherItems(m_Images.team, m_Lists))
  {
    for (const Occurrence & occurrence : ofOneAtom)
    {
      Insert(lists[occurrence.activation.atom], occurrence);
    }
  }
  return lists;
}

void
ChooseApart(const std::vector<Occurrence> & candidates,
            const Index &                   atomSize,
            std::size_t                     most,
            std::vector<Occurrence> &       chosen)
{
  const Index reach{ atomSize[0] / 4, atomSize[1] / 4, atomSize[2] / 4 };
  for (const Occurrence & candidate : candidates)
  {
    const Index & corner = candidate.activation.corner;
    const Box     near = Box{ corner, Add(corner, { 1, 1, 1 }) }.Grown(reach, reach);
    const auto    isNear = [&](const Occurrence & other) {
      return other.image == candidate.image && near.Contains(other.activation.corner);
    };
    if (chosen.size() < most && std::none_of(chosen.begin(), chosen.end(), isNear))
    {
      chosen.push_back(candidate);
    }
  }
}

std::vector<Examples>
CollectExamples(const std::vector<std::vector<Activation>> & codes,
                const Dictionary &                           atoms,
                const SharedImages &                         images)
{
  Shortlist byStrength(atoms, images, Shortlist::Order::Strongest, Candidates);
  Shortlist byLot(atoms, images, Shortlist::Order::Random, Candidates);
  for (std::size_t image = 0; image < codes.size(); ++image)
  {
    for (const Activation & activation : codes[image])
    {
      byStrength.Offer({ activation, image });
      byLot.Offer({ activation, image });
    }
  }
  const auto strongest = byStrength.Gather();
  const auto drawn = byLot.Gather();

  std::vector<Examples> examples(atoms.atoms);
  std::vector<Parcel>   parcels;
  images.team.Together([&] {
    for (int atom = 0; atom < atoms.atoms; ++atom)
    {
      std::vector<Occurrence> chosen;
      ChooseApart(strongest[atom], atoms.atomSize, StrongestExamples, chosen);
      const std::size_t leading = chosen.size();
      ChooseApart(drawn[atom], atoms.atomSize, leading + TypicalExamples, chosen);
      std::stable_sort(chosen.begin() + static_cast<std::ptrdiff_t>(leading),
                       chosen.end(),
                       [](const Occurrence & a, const Occurrence & b) {
                         return std::abs(a.activation.value) > std::abs(b.activation.value);
                       });
      examples[atom].strongest.resize(leading);
      examples[atom].typical.resize(chosen.size() - leading);
      for (std::size_t place = 0; place < chosen.size(); ++place)
      {
        if (images.Owns(chosen[place].image, chosen[place].activation.corner, atoms))
        {
          parcels.push_back({ atom, place, CutOut(chosen[place], atoms, images) });
        }
      }
    }
  });
  for (auto & [atom, place, cutout] : GatherItems(images.team, std::move(parcels)))
  {
    const std::size_t leading = examples[atom].strongest.size();
    (place < leading ? examples[atom].strongest[place] : examples[atom].typical[place - leading]) = std::move(cutout);
  }
  return examples;
}
} // namespace dicodile

#include "discovery/Births.h"

#include "discovery/Constants.h"
#include "discovery/Energy.h"
#include "discovery/Matcher.h"
#include "discovery/Neighbours.h"
#include "kernels/Patch.h"

#include <Eigen/Core>

namespace dicodile::discovery
{
namespace
{
/** An event that the atoms may not explain. */
struct Suspect
{
  /** The occurrence, or -1 for a peak of the residual. */
  int   occurrence;
  Index corner;
  /** Its energy above the noise, and how much of that the best atom explains. */
  double signal;
  double explained;
  /** Those with the lowest are looked at. */
  double lot = 0;
};

class EventGrouper
{
public:
  EventGrouper(const Field &                   field,
               const Patterns &                patterns,
               const std::vector<Activation> & occurrences,
               const Events &                  events,
               double                          deviation)
    : m_Patterns(patterns)
    , m_Occurrences(occurrences)
    , m_Hosts(events.hosts)
    , m_Neighbours(occurrences, patterns.atoms.atomSize)
    , m_Residual(field.Evened(field.residual))
    , m_OfNoise(static_cast<double>(patterns.atoms.ValuesPerAtom()) * deviation * deviation)
    , m_Reach(PerAxis([&](int axis) { return patterns.atoms.atomSize[axis] / MatchReachDivisor; }))
  {}

  /** The event alone: the residual, with the occurrence and its corrections put back. */
  [[nodiscard]] Image
  Cutout(const Suspect & suspect, const Index & margin) const
  {
    const Dictionary & atoms = m_Patterns.atoms;
    Image              cutout = Cut(m_Residual, Near(Support(atoms, suspect.corner), margin));
    if (suspect.occurrence >= 0)
    {
      m_Neighbours.ForEachWithin(suspect.corner, 1, [&](int near) {
        const Activation & own = m_Occurrences[near];
        if (m_Hosts[near] == suspect.occurrence)
        {
          AddPatch(cutout.values.data(),
                   cutout.box,
                   static_cast<float>(own.value),
                   atoms.Atom(own.atom),
                   Support(atoms, own.corner),
                   atoms.channels);
        }
      });
    }
    return cutout;
  }

  [[nodiscard]] Suspect
  SuspectAt(int occurrence, const Index & corner) const
  {
    Suspect      suspect{ occurrence, corner, 0, 0 };
    const Image  patch = Cutout(suspect, {});
    const double energy = EnergyOf(patch);
    suspect.signal = std::max(energy - m_OfNoise, energy / 4);
    if (occurrence >= 0)
    {
      suspect.explained =
        std::pow(loops::SumOfProducts(
                   patch.values.data(), m_Patterns.atoms.Atom(m_Occurrences[occurrence].atom), patch.values.size()),
                 2);
    }
    return suspect;
  }

  [[nodiscard]] std::vector<Image>
  MeansOfGroups(std::vector<Suspect> suspects, int most) const
  {
    const auto         count = static_cast<Eigen::Index>(suspects.size());
    const Dictionary & atoms = m_Patterns.atoms;
    Dictionary         patches{ atoms.atomSize, atoms.channels, static_cast<int>(count), {} };
    for (const Suspect & suspect : suspects)
    {
      const Image patch = Cutout(suspect, {});
      patches.values.insert(patches.values.end(), patch.values.begin(), patch.values.end());
    }
    // The share of each suspect, in a row, that each other one would explain beyond what the atoms do.
    Eigen::MatrixXd                          gains(count, count);
    std::vector<std::vector<Matcher::Match>> matches;
    Matcher                                  ofPatches(patches, m_Reach);
    std::optional<Matcher>                   ofAtoms;
    if (atoms.atoms > 0)
    {
      ofAtoms.emplace(atoms, m_Reach);
    }
    for (Eigen::Index row = 0; row < count; ++row)
    {
      Suspect &   own = suspects[row];
      const Image wide = Cutout(own, m_Reach);
      for (const Matcher::Match & match :
           ofAtoms ? ofAtoms->MatchesIn(wide, m_Patterns.isSigned) : std::vector<Matcher::Match>())
      {
        own.explained = std::max<double>(own.explained, match.product * match.product);
      }
      matches.push_back(ofPatches.MatchesIn(wide, m_Patterns.isSigned));
      for (Eigen::Index column = 0; column < count; ++column)
      {
        const double explained =
          std::min(std::pow(matches[row][column].product, 2) / suspects[column].signal, own.signal);
        const bool isAlike = row != column && explained > own.signal / 2;
        gains(row, column) = isAlike ? std::max((explained - own.explained) / own.signal - SameShare, 0.0) : 0;
      }
    }

    std::vector<Image> born;
    for (Eigen::Index leader = 0; static_cast<int>(born.size()) < most && gains.colwise().sum().maxCoeff(&leader) > 0;)
    {
      const Box wide = Near({ {}, atoms.atomSize }, m_Reach);
      Image     sum(wide, atoms.channels);
      for (Eigen::Index row = 0; row < count; ++row)
      {
        if (gains(row, leader) > 0 || row == leader)
        {
          const Matcher::Match match = row == leader ? Matcher::Match{ 1, suspects[row].corner } : matches[row][leader];
          const Image          member = Moved(Cutout(suspects[row], Add(m_Reach, m_Reach)), Subtract({}, match.corner));
          const double         weight = std::copysign(1 / std::sqrt(suspects[row].signal), match.product);
          AddPatch(
            sum.values.data(), wide, static_cast<float>(weight), member.values.data(), member.box, atoms.channels);
          gains.row(row).setZero();
        }
      }
      const Box box{ {}, atoms.atomSize };
      born.push_back(Cut(Moved(sum, Subtract({}, OffCentre(Cut(sum, box)))), box));
    }
    return born;
  }

  [[nodiscard]] const Image &
  Residual() const
  {
    return m_Residual;
  }

private:
  const Patterns &                m_Patterns;
  const std::vector<Activation> & m_Occurrences;
  const std::vector<int> &        m_Hosts;
  Neighbours                      m_Neighbours;
  Image                           m_Residual;
  double                          m_OfNoise;
  Index                           m_Reach;
};
} // namespace

std::vector<Image>
Births(const Field &                   field,
       const Patterns &                patterns,
       const std::vector<Activation> & occurrences,
       const Events &                  events,
       double                          deviation,
       double                          threshold,
       int                             most,
       std::mt19937_64 &               random)
{
  const EventGrouper   grouper(field, patterns, occurrences, events, deviation);
  std::vector<Suspect> suspects;
  for (std::size_t number = 0; number < occurrences.size(); ++number)
  {
    if (events.IsEvent(number))
    {
      suspects.push_back(grouper.SuspectAt(static_cast<int>(number), occurrences[number].corner));
    }
  }
  // Four standard deviations of the energy of white noise.
  const double chance =
    4 * deviation * deviation * std::sqrt(2.0 * static_cast<double>(patterns.atoms.ValuesPerAtom()));
  for (const Peak & peak : PeaksOf(grouper.Residual(), patterns.atoms.atomSize, deviation))
  {
    if (peak.energy > threshold * threshold + chance)
    {
      suspects.push_back(grouper.SuspectAt(-1, peak.corner));
    }
  }
  const auto isCut = [&](const Suspect & suspect) { return field.Cuts(Support(patterns.atoms, suspect.corner)); };
  suspects.erase(std::remove_if(suspects.begin(), suspects.end(), isCut), suspects.end());
  // Exponential lots over a weight draw a sample by that weight. The worse and the clearer an event, the likelier.
  for (Suspect & suspect : suspects)
  {
    const double need = std::max(1 - suspect.explained / suspect.signal, 0.01) *
                        std::min(1.0, suspect.signal / std::pow(2 * threshold, 2));
    suspect.lot = -std::log(std::ldexp(static_cast<double>(random() >> 11U) + 1, -53)) / (need * need);
  }
  std::sort(suspects.begin(), suspects.end(), [](const Suspect & a, const Suspect & b) { return a.lot < b.lot; });
  // What is left of a wrongly explained event makes peaks too, and they must not crowd out the events.
  std::vector<Suspect> chosen;
  std::array<int, 2>   taken{};
  std::copy_if(suspects.begin(), suspects.end(), std::back_inserter(chosen), [&](const Suspect & suspect) {
    const bool isPeak = suspect.occurrence < 0;
    return ++taken.at(isPeak) <= (isPeak ? MostPeaks : MostEvents);
  });
  return chosen.size() < 2 ? std::vector<Image>() : grouper.MeansOfGroups(std::move(chosen), most);
}
} // namespace dicodile::discovery

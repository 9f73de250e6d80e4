#include "discovery/Deaths.h"

#include "discovery/Constants.h"
#include "discovery/Matcher.h"

#include <Eigen/Cholesky>
#include <utility>

namespace dicodile::discovery
{
namespace
{
/** How one, two and three other atoms explain an atom. */
struct Explanation
{
  /** What they leave of its energy. */
  std::array<double, 3> shares{ 1, 1, 1 };
  std::array<int, 3>    atoms{};
  std::array<Index, 3>  corners{};
  /** The factor on each, when it was added. */
  std::array<double, 3> factors{};
};

class Assessor
{
public:
  Assessor(const Patterns & patterns, const Events & events, double deviation, std::int64_t pixels)
    : m_Patterns(patterns)
    , m_Events(events)
    , m_Deviation(deviation)
    , m_Pixels(static_cast<double>(pixels))
    , m_Matcher(patterns.atoms, patterns.atoms.Half())
  {}

  /** By orthogonal matching pursuit. The slopes of the others come free, for shifts between pixels. */
  Explanation
  Explain(int atom, const std::vector<int> & alive, bool isSigned)
  {
    const Dictionary & atoms = m_Patterns.atoms;
    // What lies beyond its box is unknown, so the others may reach out of it for free.
    Image      rest = m_Patterns.Atom(atom);
    const Box  box = rest.box;
    const auto asVector = [](Image & image) {
      return Eigen::VectorXf::Map(image.values.data(), static_cast<Eigen::Index>(image.values.size()));
    };
    const Eigen::VectorXf target = asVector(rest);
    Eigen::MatrixXf       basis(target.size(), 0);
    const auto            append = [&](Image column) {
      basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
      basis.rightCols(1) = asVector(column);
    };
    Explanation explanation;
    for (std::size_t part = 0; part < explanation.shares.size() && alive.size() > 1; ++part)
    {
      const std::vector<Matcher::Match> matches = m_Matcher.MatchesIn(Cut(rest, Near(box, atoms.Half())), isSigned);
      const auto sizeOf = [&](int other) { return other == atom ? -1 : std::abs(matches[other].product); };
      const int  best =
        *std::max_element(alive.begin(), alive.end(), [&](int a, int b) { return sizeOf(a) < sizeOf(b); });
      const Image copy = Moved(m_Patterns.Atom(best), matches[best].corner);
      append(Cut(copy, box));
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        if (atoms.atomSize[axis] > 1)
        {
          append(Cut(SlopeOf(copy, axis), box));
        }
      }
      Eigen::MatrixXf gram = basis.transpose() * basis;
      gram.diagonal().array() += 1e-5F;
      const Eigen::VectorXf factors = gram.ldlt().solve(basis.transpose() * target);
      asVector(rest) = target - basis * factors;
      explanation.factors.at(part) = factors[basis.cols() - 1 - CountLongAxes(atoms.atomSize)];
      explanation.shares.at(part) = EnergyOf(rest);
      explanation.atoms.at(part) = best;
      explanation.corners.at(part) = matches[best].corner;
    }
    return explanation;
  }

  /** Whether it is a pattern of its own, and how much of its events it alone explains, whatever their loudness. */
  std::pair<bool, double>
  WorthOf(int atom, const std::vector<int> & alive, double sameShare)
  {
    const Explanation             explanation = Explain(atom, alive, m_Patterns.isSigned);
    const std::array<double, 3> & shares = explanation.shares;
    const double                  energy = std::pow(m_Events.sizes[atom], 2);
    const double                  price = std::pow(m_Patterns.thresholds[atom], 2) / energy;
    const double                  saved = std::min({ shares[0], shares[1] + price, shares[2] + 2 * price });
    const double                  count = m_Events.counts[atom];
    const double                  description = PriceOfValue * NoiseIn(atom);
    return { count * saved * energy > description && shares[0] > sameShare && !IsPair(atom, explanation),
             (count - 2) * saved };
  }

  /** Both have their errors, and a wave whose negative is only itself moved does not count. */
  bool
  IsNegativeOfAnother(int atom, const std::vector<int> & alive)
  {
    const Explanation negative = Explain(atom, alive, true);
    const double      errors = ErrorOf(atom) + ErrorOf(negative.atoms[0]);
    return m_Events.counts[atom] > 2 * LeastCount && negative.shares[0] < SameShare + std::min(errors, MostSameShare) &&
           Explain(atom, alive, false).shares[0] > negative.shares[0] + MostSameShare;
  }

private:
  /** The noise's energy in the values that an atom has. The fit has faded the rest to zero, so a small pattern in a
   * large atom has little. */
  [[nodiscard]] double
  NoiseIn(int atom) const
  {
    const auto all = static_cast<double>(m_Patterns.atoms.ValuesPerAtom());
    const auto zeros =
      static_cast<double>(std::count(m_Patterns.atoms.Atom(atom), m_Patterns.atoms.Atom(atom + 1), 0.0F));
    return std::min(all, all * LeastDescribed + all - zeros) * std::pow(m_Deviation, 2);
  }

  /** The share of its energy that is noise. */
  [[nodiscard]] double
  ErrorOf(int atom) const
  {
    return NoiseIn(atom) / (m_Events.counts[atom] * std::pow(m_Events.sizes[atom], 2));
  }

  /** Whether it is only two commoner patterns: side by side, or on top of each other about as often as chance has it.
   */
  [[nodiscard]] bool
  IsPair(int atom, const Explanation & explanation) const
  {
    const double  count = m_Events.counts[atom];
    const double  first = m_Events.counts[explanation.atoms[0]];
    const double  second = m_Events.counts[explanation.atoms[1]];
    const Index & size = m_Patterns.atoms.atomSize;
    const Index   away = Subtract(explanation.corners[0], explanation.corners[1]);
    const bool    areApart =
      PerAxis([&](int axis) { return std::abs(away[axis]) > Huddle * size[axis] ? 1 : 0; }) != Index{};
    // Pairs look alike if their offsets differ by a pixel, or by more along an axis where the atom is smooth.
    double byChance = first * second / m_Pixels;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      const double grain = 1 / std::sqrt(EnergyOf(SlopeOf(m_Patterns.Atom(atom), axis)));
      byChance *= std::min<double>(std::max(3.0, grain), size[axis]);
    }
    const bool isWhole =
      std::abs(explanation.factors[1]) * m_Events.sizes[atom] > LeastPartOfSize * m_Events.sizes[explanation.atoms[1]];
    const bool isSum = (explanation.shares[1] < CoincidenceShare && isWhole) || explanation.shares[2] < TripleShare;
    return count < std::min(first, second) && ((areApart && explanation.shares[1] < SumShare + ErrorOf(atom)) ||
                                               (isSum && count < ChanceFactor * (1 + byChance)));
  }

  const Patterns & m_Patterns;
  const Events &   m_Events;
  double           m_Deviation;
  double           m_Pixels;
  Matcher          m_Matcher;
};
} // namespace

Patterns
Survivors(Patterns       patterns,
          const Events & events,
          double         deviation,
          std::int64_t   pixels,
          double         sameShare,
          int            most,
          bool           maySign)
{
  std::vector<int> alive;
  for (int atom = 0; atom < patterns.atoms.atoms; ++atom)
  {
    if (events.counts[atom] >= LeastCount)
    {
      alive.push_back(atom);
    }
  }
  if (alive.empty())
  {
    return patterns.Only({});
  }
  Assessor   assessor(patterns, events, deviation, pixels);
  const auto isNegative = [&](int atom) { return assessor.IsNegativeOfAnother(atom, alive); };
  patterns.isSigned = patterns.isSigned || (maySign && std::any_of(alive.begin(), alive.end(), isNegative));
  // An atom's worth only grows as others go, so one that is still the least after an update is the least of all.
  std::vector<std::pair<bool, double>> worths(patterns.atoms.atoms);
  std::for_each(alive.begin(), alive.end(), [&](int atom) { worths[atom] = assessor.WorthOf(atom, alive, sameShare); });
  while (!alive.empty())
  {
    const auto worst =
      std::min_element(alive.begin(), alive.end(), [&](int a, int b) { return worths[a] < worths[b]; });
    const auto before = std::exchange(worths[*worst], assessor.WorthOf(*worst, alive, sameShare));
    if (worths[*worst] > before)
    {
      continue;
    }
    if (worths[*worst].first && static_cast<int>(alive.size()) <= most)
    {
      break;
    }
    alive.erase(worst);
  }
  return patterns.Only(alive);
}
} // namespace dicodile::discovery

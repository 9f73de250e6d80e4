#include "discovery/Thinning.h"

#include "discovery/Constants.h"
#include "discovery/Events.h"
#include "discovery/Neighbours.h"
#include "kernels/Patch.h"

#include <Eigen/IterativeLinearSolvers>

namespace dicodile::discovery
{
namespace
{
using Eigen::VectorXd;
using Matrix = Eigen::SparseMatrix<double>;

/** Least squares over the sizes of the candidates' values, whose signs stay. */
class Thinner
{
public:
  Thinner(const Field & field, const Patterns & patterns, const std::vector<Activation> & candidates)
    : m_Candidates(candidates)
    , m_Neighbours(candidates, patterns.atoms.atomSize)
    , m_Gram(Count(), Count())
    , m_Products(Count())
    , m_Thresholds(Count())
    , m_Sizes(Count())
  {
    const Dictionary &                  atoms = patterns.atoms;
    std::vector<Eigen::Triplet<double>> entries;
    for (int number = 0; number < Count(); ++number)
    {
      const Activation & own = candidates[number];
      const Image        stamp = field.Stamp(atoms, own);
      m_Products[number] =
        SignOf(number) *
        DotPatches(stamp.values.data(), stamp.box, field.data.values.data(), field.data.box, atoms.channels);
      m_Thresholds[number] = patterns.thresholds[own.atom];
      m_Sizes[number] = std::abs(own.value) + m_Thresholds[number] / 2;
      m_Neighbours.ForEachWithin(own.corner, 1, [&](int other) {
        if (other >= number)
        {
          const Activation & near = candidates[other];
          entries.emplace_back(
            other,
            number,
            SignOf(number) * SignOf(other) *
              DotPatches(
                stamp.values.data(), stamp.box, atoms.Atom(near.atom), Support(atoms, near.corner), atoms.channels));
        }
      });
    }
    Matrix lower(Count(), Count());
    lower.setFromTriplets(entries.begin(), entries.end());
    m_Gram = lower.selfadjointView<Eigen::Lower>();
  }

  /** Ridge regression whose penalty is reweighted until it counts the values (Frommlet and Nuel, PLoS ONE 11, 2016). A
   * value then survives only if it exceeds its threshold. */
  void
  PayPrices()
  {
    for (int round = 0; round < Reweightings; ++round)
    {
      Refit(1);
    }
    Refit(0);
  }

  /** Drops those that lie far more densely than is usual: they draw an artefact, and are no occurrences. */
  void
  DropCrowds()
  {
    std::vector<double> crowds(Count());
    for (int number = 0; number < Count(); ++number)
    {
      if (m_Sizes[number] > 0)
      {
        m_Neighbours.ForEachWithin(
          m_Candidates[number].corner, 0.5, [&](int near) { crowds[number] += m_Sizes[near] > 0 ? 1 : 0; });
      }
    }
    // Each crowd counts once, however many it holds.
    double places = 0;
    std::for_each(crowds.begin(), crowds.end(), [&](double crowd) { places += crowd > 0 ? 1 / crowd : 0; });
    const double usual = static_cast<double>((m_Sizes.array() > 0).count()) / places;
    for (int number = 0; number < Count(); ++number)
    {
      if (crowds[number] > CrowdFactor * (1 + usual))
      {
        m_Sizes[number] = 0;
      }
    }
  }

  /** Each huddle becomes the one candidate that fits it best, unless that misses as much as a second occurrence would.
   */
  void
  ResolveHuddles()
  {
    std::vector<int> order(Count());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return m_Sizes[a] > m_Sizes[b]; });
    VectorXd          correlations = m_Products - m_Gram * m_Sizes;
    std::vector<bool> isDone(Count());
    const auto        change = [&](int number, double size) {
      correlations -= m_Gram.col(number) * (size - m_Sizes[number]);
      m_Sizes[number] = size;
    };
    for (const int leader : order)
    {
      if (m_Sizes[leader] == 0 || isDone[leader])
      {
        continue;
      }
      std::vector<std::pair<int, double>> huddle;
      m_Neighbours.ForEachWithin(m_Candidates[leader].corner, Huddle, [&](int near) {
        if (!isDone[near])
        {
          huddle.emplace_back(near, m_Sizes[near]);
        }
      });
      // What the huddle saves together, and what the best of its candidates would save alone.
      double together = 0;
      for (const auto & [member, size] : huddle)
      {
        if (size > 0)
        {
          together += size * (2 * correlations[member] + size * m_Gram.coeff(member, member));
          change(member, 0);
        }
      }
      const auto savingOf = [&](int number) {
        return std::pow(std::max(correlations[number], 0.0), 2) / std::max(m_Gram.coeff(number, number), 1e-9);
      };
      const int    best = std::max_element(huddle.begin(), huddle.end(), [&](const auto & a, const auto & b) {
                         return savingOf(a.first) < savingOf(b.first);
                       })->first;
      const double alone = savingOf(best);
      const double price = std::pow(m_Thresholds[best], 2);
      if (together - alone > std::max(2 * price, std::pow(HuddleGain, 2) * alone))
      {
        std::for_each(huddle.begin(), huddle.end(), [&](const auto & member) { change(member.first, member.second); });
      }
      else if (alone > price / 2)
      {
        change(best, correlations[best] / m_Gram.coeff(best, best));
      }
      std::for_each(huddle.begin(), huddle.end(), [&](const auto & member) { isDone[member.first] = true; });
    }
    Refit(0);
  }

  [[nodiscard]] std::vector<Activation>
  Occurrences() const
  {
    std::vector<Activation> occurrences;
    for (int number = 0; number < Count(); ++number)
    {
      if (m_Sizes[number] > 0)
      {
        occurrences.push_back(
          { m_Candidates[number].corner, m_Candidates[number].atom, SignOf(number) * m_Sizes[number] });
      }
    }
    return occurrences;
  }

private:
  [[nodiscard]] int
  Count() const
  {
    return static_cast<int>(m_Candidates.size());
  }

  [[nodiscard]] double
  SignOf(int number) const
  {
    return m_Candidates[number].value < 0 ? -1 : 1;
  }

  /** Fits the sizes that are not 0, under this share of the penalty, and drops those that become too small. */
  void
  Refit(double penalty)
  {
    std::vector<int> alive;
    std::vector<int> places(Count(), -1);
    for (int number = 0; number < Count(); ++number)
    {
      if (m_Sizes[number] > 0)
      {
        places[number] = static_cast<int>(alive.size());
        alive.push_back(number);
      }
    }
    if (alive.empty())
    {
      return;
    }
    // Keeps the matrix definite where an activation lies on missing pixels.
    constexpr double LeastRidge = 1e-4;
    const auto       count = static_cast<Eigen::Index>(alive.size());
    Matrix           matrix(count, count);
    matrix.reserve(m_Gram.nonZeros());
    for (const int number : alive)
    {
      const double ridge = LeastRidge + penalty * std::pow(m_Thresholds[number] / m_Sizes[number] / 2, 2);
      matrix.startVec(places[number]);
      for (Matrix::InnerIterator entry(m_Gram, number); entry; ++entry)
      {
        if (places[entry.row()] >= 0)
        {
          matrix.insertBack(places[entry.row()], places[number]) = entry.value() + (entry.row() == number ? ridge : 0);
        }
      }
    }
    matrix.finalize();
    Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper> solver(matrix);
    solver.setMaxIterations(RefitSteps).setTolerance(RefitTolerance);
    const VectorXd sizes = solver.solveWithGuess(VectorXd(m_Products(alive)), VectorXd(m_Sizes(alive)));
    // With Eigen 5 and GCC 15, a selection over an indexed view crashes.
    for (const int number : alive)
    {
      const double size = sizes[places[number]];
      m_Sizes[number] = size > FaintestKept * m_Thresholds[number] ? size : 0;
    }
  }

  const std::vector<Activation> & m_Candidates;
  Neighbours                      m_Neighbours;
  Matrix                          m_Gram;
  /** With the data. */
  VectorXd m_Products;
  VectorXd m_Thresholds;
  VectorXd m_Sizes;
};
} // namespace

std::vector<Activation>
Thin(const Field & field, const Patterns & patterns, std::vector<Activation> candidates)
{
  const auto sizeOf = [&](const Activation & own) { return std::abs(own.value) / patterns.thresholds[own.atom]; };
  candidates.erase(std::remove_if(candidates.begin(),
                                  candidates.end(),
                                  [&](const Activation & own) { return sizeOf(own) < FaintestCandidate; }),
                   candidates.end());
  // The code of a texture is dense, and its matrix would grow with the square of that.
  const auto most =
    static_cast<std::size_t>(MostCandidatesPerAtomVolume *
                             static_cast<double>(DivideUp(field.data.box.Count(), Volume(patterns.atoms.atomSize))));
  if (candidates.size() > most)
  {
    std::stable_sort(candidates.begin(), candidates.end(), [&](const Activation & a, const Activation & b) {
      return sizeOf(a) > sizeOf(b);
    });
    candidates.resize(most);
  }
  if (candidates.empty())
  {
    return {};
  }
  Thinner thinner(field, patterns, candidates);
  thinner.PayPrices();
  thinner.DropCrowds();
  thinner.ResolveHuddles();
  return thinner.Occurrences();
}

std::vector<Activation>
FinalOccurrences(Field & field, const Patterns & patterns, const std::vector<Activation> & candidates)
{
  std::vector<Activation> found = Thin(field, patterns, candidates);
  field.Explain(patterns.atoms, found);
  if (field.highPass > 0)
  {
    // Again, now that the hollows around the occurrences are filled in.
    found = Thin(field, patterns, candidates);
    field.Explain(patterns.atoms, found);
  }
  const Events events(field, patterns, found, patterns.deviation);
  // Three standard deviations of the energy of white noise.
  const double chance =
    3 * std::pow(patterns.deviation, 2) * std::sqrt(2.0 * static_cast<double>(patterns.atoms.ValuesPerAtom()));
  std::vector<Activation> kept;
  for (std::size_t number = 0; number < found.size(); ++number)
  {
    const double size = std::abs(found[number].value);
    const bool   isDoubtful = !events.IsEvent(number) || size < DoubtfulSize * patterns.usualSizes[found[number].atom];
    if (!isDoubtful || size * size > LeastOverMisfit * (events.misfits[number] - chance))
    {
      kept.push_back(found[number]);
    }
  }
  if (kept.size() < found.size())
  {
    kept = Thin(field, patterns, std::move(kept));
    field.Explain(patterns.atoms, kept);
  }
  return kept;
}
} // namespace dicodile::discovery

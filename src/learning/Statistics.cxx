#include "learning/Statistics.h"

#include "kernels/Patch.h"

namespace dicodile
{
namespace
{
void
AddPhi(const Coder & coder, double * phi)
{
  const Dictionary & dictionary = coder.GetDictionary();
  const Box          shifts = Statistics::Shifts(dictionary);
  const std::int64_t lastShift = shifts.Count() - 1;
  // Each pair is met from its lower end on the slowest axis. Pairs that are level there are met twice, and count half.
  const int axis = dictionary.atomSize[2] > 1 ? 2 : dictionary.atomSize[1] > 1 ? 1 : 0;
  coder.GetCode().ForEachIn(coder.Region(), [&](const Spike & spike) {
    const Box around = Around(spike.corner, dictionary.Reach());
    Box       ahead = around;
    ahead.lower[axis] = spike.corner[axis];
    coder.GetCode().ForEachIn(ahead, [&](const Spike & other) {
      const double       product = (other.corner[axis] == spike.corner[axis] ? 0.5 : 1.0) * spike.value * other.value;
      const std::int64_t shift = around.Offset(other.corner);
      if (spike.atom <= other.atom)
      {
        phi[Statistics::PairStart(dictionary, spike.atom, other.atom) + shift] += product;
      }
      if (other.atom <= spike.atom)
      {
        phi[Statistics::PairStart(dictionary, other.atom, spike.atom) + lastShift - shift] += product;
      }
    });
  });
}

void
AddPull(const Coder & coder, double * pull)
{
  const Dictionary & dictionary = coder.GetDictionary();
  std::vector<float> blockPull(dictionary.values.size());
  coder.ForEachResidual([&](const Box & positions, const Residual & residual) {
    coder.GetCode().ForEachIn(positions, [&](const Spike & spike) {
      AddPatch(&blockPull[spike.atom * dictionary.ValuesPerAtom()],
               Support(dictionary, spike.corner),
               spike.value,
               residual.Pixels(),
               residual.Extent(),
               dictionary.channels);
    });
    std::transform(blockPull.begin(), blockPull.end(), pull, pull, std::plus<double>());
    std::fill(blockPull.begin(), blockPull.end(), 0.0F);
  });
}
} // namespace

Statistics
GatherStatistics(Exchange & exchange, const Coder & coder)
{
  const Dictionary &  dictionary = coder.GetDictionary();
  const auto          pullStart = static_cast<std::ptrdiff_t>(Statistics::PairStart(dictionary, 0, dictionary.atoms));
  std::vector<double> sums(pullStart + dictionary.values.size());
  AddPhi(coder, sums.data());
  AddPull(coder, sums.data() + pullStart);
  sums = exchange.Sum(std::move(sums));

  std::vector<double> pull(sums.begin() + pullStart, sums.end());
  sums.resize(pullStart);
  return { std::move(sums), std::move(pull) };
}

std::vector<double>
GatherUse(Exchange & exchange, const Coder & coder)
{
  std::vector<double> use(coder.GetDictionary().atoms);
  coder.GetCode().ForEachIn(coder.Region(), [&](const Spike & spike) { use[spike.atom] += std::abs(spike.value); });
  return exchange.Sum(std::move(use));
}
} // namespace dicodile

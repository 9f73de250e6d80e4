#include "learning/Statistics.h"

#include "kernels/Patch.h"

#include <utility>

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

/** The code's correlation with the residual; or given a direction, with that of a blank image under those atoms. */
std::vector<double>
OwnPull(const Coder & coder, const Dictionary * direction, std::vector<double> & stiffness)
{
  const Dictionary &  dictionary = coder.GetDictionary();
  const std::size_t   length = dictionary.ValuesPerAtom();
  std::vector<double> pull(dictionary.values.size());
  // Floats for each block's few terms, and doubles for the whole.
  std::vector<float>       blockPull(pull.size());
  std::vector<bool>        used(dictionary.atoms);
  const std::vector<float> mean(length, 1 / static_cast<float>(length));
  const auto               add = [&](const Box & positions, const Residual & residual) {
    coder.GetCode().ForEachIn(positions, [&](const Spike & spike) {
      const Box support = Support(dictionary, spike.corner);
      AddPatch(&blockPull[spike.atom * length],
               support,
               spike.value,
               residual.Pixels(),
               residual.Extent(),
               dictionary.channels);
      used[spike.atom] = true;
      const std::vector<float> & precisions = residual.Precisions();
      stiffness[spike.atom] +=
        double{ spike.value } * spike.value *
        (precisions.empty() || direction != nullptr
                         ? 1
                         : DotPatches(precisions.data(), residual.Extent(), mean.data(), support, dictionary.channels));
    });
    for (std::size_t atom = 0; atom < used.size(); ++atom)
    {
      for (std::size_t at = atom * length, end = used[atom] ? at + length : at; at < end; ++at)
      {
        pull[at] += std::exchange(blockPull[at], 0);
      }
      used[atom] = false;
    }
  };
  coder.ForEachResidual(add, true, direction);
  return pull;
}
} // namespace

Statistics
GatherStatistics(Exchange & exchange, const Coder & coder, bool withPhi)
{
  const Dictionary & dictionary = coder.GetDictionary();
  Statistics         statistics{ {}, {}, std::vector<double>(dictionary.atoms) };
  if (withPhi)
  {
    statistics.phi.resize(Statistics::PairStart(dictionary, 0, dictionary.atoms));
    AddPhi(coder, statistics.phi.data());
  }
  statistics.pull = OwnPull(coder, nullptr, statistics.stiffness);
  for (std::vector<double> * sums : { &statistics.phi, &statistics.pull, &statistics.stiffness })
  {
    *sums = exchange.Sum(std::move(*sums));
  }
  return statistics;
}

std::vector<double>
BendDirectly(Exchange & exchange, const Coder & coder, const Dictionary & direction)
{
  std::vector<double> unused(direction.atoms);
  std::vector<double> bend = OwnPull(coder, &direction, unused);
  std::transform(bend.begin(), bend.end(), bend.begin(), std::negate<>());
  return exchange.Sum(std::move(bend));
}

std::vector<double>
GatherUse(Exchange & exchange, const Coder & coder)
{
  std::vector<double> use(coder.GetDictionary().atoms);
  coder.GetCode().ForEachIn(coder.Region(), [&](const Spike & spike) { use[spike.atom] += std::abs(spike.value); });
  return exchange.Sum(std::move(use));
}
} // namespace dicodile

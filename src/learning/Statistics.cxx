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
  const int axis = SlowestLongAxis(dictionary.atomSize);
  coder.GetCode().ForEachIn(coder.Region(), [&](const ScaledActivation & activation) {
    const Box around = Around(activation.corner, dictionary.Reach());
    Box       ahead = around;
    ahead.lower[axis] = activation.corner[axis];
    coder.GetCode().ForEachIn(ahead, [&](const ScaledActivation & other) {
      const double product =
        (other.corner[axis] == activation.corner[axis] ? 0.5 : 1.0) * activation.value * other.value;
      const std::int64_t shift = around.Offset(other.corner);
      if (activation.atom <= other.atom)
      {
        phi[Statistics::PairStart(dictionary, activation.atom, other.atom) + shift] += product;
      }
      if (other.atom <= activation.atom)
      {
        phi[Statistics::PairStart(dictionary, other.atom, activation.atom) + lastShift - shift] += product;
      }
    });
  });
}

/** The code's correlation with the residual; or given a direction, with that of a blank image under those atoms. */
std::vector<double>
OwnNegativeGradient(const Coder & coder, const Dictionary * direction, std::vector<double> & lipschitz)
{
  const Dictionary &  dictionary = coder.GetDictionary();
  const std::size_t   length = dictionary.ValuesPerAtom();
  std::vector<double> negativeGradient(dictionary.values.size());
  // Floats for each block's few terms, and doubles for the whole.
  std::vector<float>       blockSums(negativeGradient.size());
  std::vector<bool>        used(dictionary.atoms);
  const std::vector<float> mean(length, 1 / static_cast<float>(length));
  const auto               add = [&](const Box & positions, const Residual & residual) {
    coder.GetCode().ForEachIn(positions, [&](const ScaledActivation & activation) {
      const Box support = Support(dictionary, activation.corner);
      AddPatch(&blockSums[activation.atom * length],
               support,
               activation.value,
               residual.Pixels(),
               residual.Extent(),
               dictionary.channels);
      used[activation.atom] = true;
      const std::vector<float> & precisions = residual.Precisions();
      lipschitz[activation.atom] +=
        double{ activation.value } * activation.value *
        (precisions.empty() || direction != nullptr
                         ? 1
                         : DotPatches(precisions.data(), residual.Extent(), mean.data(), support, dictionary.channels));
    });
    for (std::size_t atom = 0; atom < used.size(); ++atom)
    {
      for (std::size_t at = atom * length; used[atom] && at < (atom + 1) * length; ++at)
      {
        negativeGradient[at] += std::exchange(blockSums[at], 0);
      }
      used[atom] = false;
    }
  };
  coder.ForEachResidual(add, true, direction);
  return negativeGradient;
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
  statistics.negativeGradient = OwnNegativeGradient(coder, nullptr, statistics.lipschitz);
  for (std::vector<double> * sums : { &statistics.phi, &statistics.negativeGradient, &statistics.lipschitz })
  {
    *sums = exchange.Sum(std::move(*sums));
  }
  return statistics;
}

std::vector<double>
HessianProductFromCode(Exchange & exchange, const Coder & coder, const Dictionary & direction)
{
  std::vector<double> unused(direction.atoms);
  std::vector<double> hessianProduct = OwnNegativeGradient(coder, &direction, unused);
  std::transform(hessianProduct.begin(), hessianProduct.end(), hessianProduct.begin(), std::negate<>());
  return exchange.Sum(std::move(hessianProduct));
}

std::vector<double>
GatherUse(Exchange & exchange, const Coder & coder)
{
  std::vector<double> use(coder.GetDictionary().atoms);
  coder.GetCode().ForEachIn(
    coder.Region(), [&](const ScaledActivation & activation) { use[activation.atom] += std::abs(activation.value); });
  return exchange.Sum(std::move(use));
}
} // namespace dicodile

#include "learning/Statistics.h"

#include "kernels/PacketLoops.h"
#include "kernels/Patch.h"

#include <utility>

namespace dicodile
{
namespace
{
std::vector<double>
OwnPhi(const Coder & coder)
{
  const std::int64_t atoms = coder.GetDictionary().atoms;
  const Box          ahead = Statistics::Ahead(coder.GetDictionary());
  const Code &       code = coder.GetCode().Items();
  // Only differences of keys matter, and those are small, so a key may wrap around.
  const auto keyOf = [&](const Index & corner, int atom) {
    return static_cast<std::int32_t>(static_cast<std::uint32_t>(ahead.Offset(corner) * atoms + atom));
  };

  std::array<std::vector<std::int32_t>, MaximumAxes + 1> columns;
  columns.fill(std::vector<std::int32_t>(code.size() + loops::Padding));
  std::vector<float> values(code.size());
  // One atom after another, so that its sums stay in the cache.
  std::vector<std::vector<int>> ownByAtom(atoms);
  for (std::size_t at = 0; at < code.size(); ++at)
  {
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      columns[axis][at] = code[at].corner[axis];
    }
    columns.back()[at] = keyOf(code[at].corner, code[at].atom);
    values[at] = code[at].value;
    if (coder.Region().Contains(code[at].corner))
    {
      ownByAtom[code[at].atom].push_back(static_cast<int>(at));
    }
  }

  const loops::Places     places{ { columns[0].data(), columns[1].data(), columns[2].data() }, columns.back().data() };
  std::vector<double>     phi(atoms * ahead.Count() * atoms);
  std::vector<loops::Run> runs;
  for (int atom = 0; atom < atoms; ++atom)
  {
    for (const int at : ownByAtom[atom])
    {
      const Box box{ Add(code[at].corner, ahead.lower), Add(code[at].corner, ahead.upper) };
      runs.clear();
      coder.GetCode().ForEachRun(box, [&](std::size_t first, std::size_t end) {
        runs.push_back({ static_cast<int>(first), static_cast<int>(end) });
      });
      loops::ScatterRow(&phi[atom * ahead.Count() * atoms],
                        { runs.data(), runs.data() + runs.size() },
                        places,
                        box,
                        keyOf(box.lower, 0),
                        values[at],
                        values.data());
    }
  }
  return phi;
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
    statistics.phi = OwnPhi(coder);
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

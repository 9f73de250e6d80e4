#include "jobs/restore/Ensemble.h"

#include "jobs/restore/Detail.h"
#include "jobs/restore/Interpolation.h"

#include <utility>

namespace dicodile::restoration
{
namespace
{
/** The mean of a member's codings of a high-passed image. */
Image
MeanFit(const Ensemble::Member & member, const ImageView & detail, const Executor & executor, WorstCertificate & worst)
{
  CodingOptions options;
  options.lambda = member.rule.lambda;
  options.refit = member.rule.refit;
  options.tolerance = CodingTolerance;
  options.threads = 1;
  options.heartbeat = executor.heartbeat;
  std::vector<Image>       fits(member.orientations.size());
  std::vector<Certificate> certificates(fits.size());
  executor.forEach(fits.size(), [&](std::size_t number) {
    const Dictionary & atoms = member.orientations[number];
    const CodingResult coded = Encode(detail, atoms, options);
    executor.poll();
    fits[number] = Image({ {}, detail.size }, detail.channels);
    Reconstruct(atoms, coded.activations, { {}, detail.size }, fits[number].values.data());
    certificates[number] = coded.certificate;
  });
  const float share = 1.0F / static_cast<float>(fits.size());
  Image       mean({ {}, detail.size }, detail.channels);
  for (std::size_t number = 0; number < fits.size(); ++number)
  {
    mean = mean.With(fits[number], [&](float sum, float value) { return sum + share * value; });
    worst.Include(certificates[number]);
  }
  return mean;
}
} // namespace

Image
Ensemble::Restore(const NormalisedImage & image,
                  const Box &             core,
                  const Executor &        executor,
                  WorstCertificate &      worst) const
{
  Image  mean(core, image.pixels.channels);
  Image  background;
  double weights = 0;
  double highPass = 0;
  for (const Member & member : members)
  {
    if (member.orientations.empty())
    {
      continue;
    }
    const Dictionary & atoms = member.orientations.front();
    if (std::exchange(highPass, atoms.highPass) != atoms.highPass)
    {
      background = image.Background(highPass, executor.poll);
    }
    // A volume's margin is much of its work, so there it holds only the atoms that are centred in or beside the core.
    const Index margin = CountLongAxes(atoms.atomSize) == MaximumAxes ? Add(atoms.Half(), Ones) : atoms.Reach();
    // The image is mirrored by half an atom, so that atoms can be centred on its edge.
    const Box    box = Near(core, margin).Intersection(Near(image.pixels.box, atoms.Half()));
    const Image  highPassed = image.pixels - background;
    const Detail detail(image, highPassed, box);
    Image        fit = detail.EstimateFrom(MeanFit(member, detail.View(), executor, worst));
    fit.box = box;
    if (!image.isNoisy)
    {
      // The residual at the known pixels is detail and not noise, so it is interpolated into the holes.
      fit = fit + Interpolated(highPassed.Over(box) - fit, Image(box, atoms.channels), executor.poll);
    }
    weights += member.rule.weight;
    const auto share = static_cast<float>(member.rule.weight / weights);
    mean = mean.With(fit.Over(core) + background.Over(core),
                     [&](float old, float value) { return old + share * (value - old); });
  }
  return weights > 0 ? mean : image.filled.Over(core);
}

std::int64_t
Ensemble::CountCodings() const
{
  return std::accumulate(
    members.begin(), members.end(), std::int64_t{ 0 }, [](std::int64_t sum, const Member & member) {
      return sum + static_cast<std::int64_t>(member.orientations.size());
    });
}
} // namespace dicodile::restoration

#include "jobs/restore/NoiseBand.h"

#include "image/CosineTransform.h"
#include "jobs/restore/Constants.h"
#include "kernels/Patch.h"

namespace dicodile::restoration
{
namespace
{
using Eigen::ArrayXf;

/** The mean of each value and its neighbours, with the weights 1, 2, 1 along each axis. */
void
Smooth(ArrayXf & values, const Index & side)
{
  Eigen::Index step = 1;
  for (const int length : side)
  {
    const ArrayXf given = values;
    for (Eigen::Index first = 0; length > 1 && first < values.size(); first += step * length)
    {
      for (int at = 0; at < length; ++at)
      {
        const auto line = [&](int place) {
          return given.segment(first + step * std::clamp(place, 0, length - 1), step);
        };
        values.segment(first + step * at, step) = (line(at - 1) + 2 * line(at) + line(at + 1)) / 4;
      }
    }
    step *= length;
  }
}

/** Block by block, the part of one channel's residual that is more likely its picture than noise of this power. */
Image
PictureIn(const Image & residual, const Image & estimate, const Index & side, const ArrayXf & power, const Poll & poll)
{
  const Index     step = PerAxis([&](int axis) { return std::max(1, side[axis] / BlocksOverAPixel.For(side)); });
  const Index     rim = Subtract(side, step);
  const Grid      corners(residual.box.Grown(rim, {}), step);
  const auto      share = static_cast<float>(Volume(step)) / static_cast<float>(Volume(side));
  Image           picture(residual.box.Grown(rim, side), 1);
  const Image     paddedResidual = residual.Over(picture.box);
  const Image     paddedEstimate = estimate.Over(picture.box);
  CosineTransform transform(side);
  ArrayXf         block(Volume(side));
  for (std::size_t number = 0; number < corners.Count(); ++number)
  {
    poll();
    const Box box{ corners.Block(number).lower, Add(corners.Block(number).lower, side) };
    CopyBox(paddedEstimate.values.data(), picture.box, block.data(), box, box, 1);
    block -= block.mean();
    transform.Forward(block);
    ArrayXf lost = block.square();
    Smooth(lost, side);
    lost = (LostPerKept * lost).min(MostLost);

    CopyBox(paddedResidual.values.data(), picture.box, block.data(), box, box, 1);
    transform.Forward(block);
    block *= lost / (lost + power);
    transform.Inverse(block);
    AddPatch(picture.values.data(), picture.box, share, block.data(), box, 1);
  }
  return picture.Over(residual.box);
}
} // namespace

Image
WithinNoiseBand(Image estimate, const NormalisedImage & image, const NoiseModel & noise, const Poll & poll)
{
  const Box & box = estimate.box;
  const Image pixels = image.pixels.Over(box);
  const Image allDeviations = image.Deviations(box);
  for (int channel = 0; channel < estimate.channels; ++channel)
  {
    const NoiseModel::Gauge & gauge = noise.GaugeOf(channel);
    if (gauge.shares.empty() || !image.isNoisy)
    {
      continue;
    }
    // Near the plateau nothing is given back, since noise may be louder there than the model knows.
    const auto    shares = ArrayXf::Map(gauge.shares.data(), Volume(gauge.side));
    const ArrayXf power = (shares / (1 - shares).square()).max(std::numeric_limits<float>::min());
    const Image   deviations = allDeviations.Channel(channel);
    const Image   own = estimate.Channel(channel);
    const Image   residual = KnownOr(pixels.Channel(channel) - own, Image(box, 1));
    estimate.SetChannel(channel,
                        own + PictureIn(residual / deviations, own / deviations, gauge.side, power, poll) * deviations);
  }
  return estimate;
}
} // namespace dicodile::restoration

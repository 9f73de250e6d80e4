#include "dicodile/Problem.h"

#include "problem/Background.h"

#include <stdexcept>

namespace dicodile
{
double
Problem::HighPass() const
{
  const double remembered = dictionary ? dictionary->highPass : 0;
  return task == Task::Detect || task == Task::Restore ? 0
         : !options.autoHighPass                       ? options.highPass.value_or(remembered)
         : remembered != 0                             ? remembered
                                                       : HighPassFor(AtomSize());
}

std::vector<Share>
Problem::Shares() const
{
  std::vector<Index> sizes(inputs.size());
  std::transform(inputs.begin(), inputs.end(), sizes.begin(), [](const Input & input) { return input.pixels.size; });
  std::vector<Share> shares = SharesOf(sizes, AtomSize(), team, options.piece, options.overhang);
  for (std::size_t image = 0; image < shares.size(); ++image)
  {
    const Box   whole{ {}, sizes[image] };
    const int   radius = HighPass() != 0 ? BlurRadius(sizes[image], HighPass()) : 0;
    const Index margin{ radius, radius, radius };
    Box &       needed = shares[image].needed;
    needed = preparesWhole ? whole : needed.Empty() ? Box{} : needed.Grown(margin, margin).Intersection(whole);
  }
  return shares;
}

void
Problem::Check() const
{
  const auto require = [](bool condition, const std::string & otherwise) {
    return condition ? 0 : throw std::invalid_argument(otherwise);
  };
  task == Task::Learn ? Validate(options) : Validate(static_cast<const CodingOptions &>(options));
  ParseBytes(options.memory);
  const std::string & kind = options.varianceKind;
  require(kind.empty() || kind == "variance" || kind == "error" || kind == "weight",
          "the variance kind must be variance, error or weight, not '" + kind + "'");
  require(task == Task::Learn || inputs.size() == 1, "coding takes one image");
  require(options.oversampling >= 1, "the oversampling must be at least 1");
  require(CountAtoms() >= 1 || dictionary, "the number of atoms must be at least 1");
  require(std::isfinite(options.strength.value_or(1)) && options.strength.value_or(1) >= 0,
          "the strength must be a finite number, 0 or more");
  require((task != Task::Encode && task != Task::Reconstruct) || dictionary, "the dictionary is not set");
  require(!dictionary || (dictionary->atoms > 0 && dictionary->ValuesPerAtom() > 0), "the dictionary is empty");
  for (std::size_t image = 0; image < inputs.size(); ++image)
  {
    const Raster &    pixels = inputs[image].pixels;
    const int         channels = dictionary ? dictionary->channels : inputs.front().pixels.channels;
    const std::string name = inputs.size() > 1 ? "image " + std::to_string(image) : "the image";
    require(pixels.channels == channels,
            "the channels do not match: " + name + " has " + std::to_string(pixels.channels) + " and " +
              (dictionary ? "the dictionary" : "image 0") + " has " + std::to_string(channels));
    require(!inputs[image].mask || inputs[image].mask->size == pixels.size,
            "the mask does not have the size of " + name);
    const std::optional<Raster> & variance = inputs[image].variance;
    require(!inputs[image].quality || inputs[image].quality->size == pixels.size,
            "the quality image does not have the size of " + name);
    require(!variance || variance->size == pixels.size, "the variance does not have the size of " + name);
    require(!variance || variance->channels == 1 || variance->channels == channels,
            "the variance must have one channel, or as many as " + name);
    require(variance.has_value() == inputs.front().variance.has_value(), "give a variance for every image or for none");
    require(!variance || !options.weighChannels, "give a variance or weigh the channels by their noise, not both");
    if (HighPass() != 0)
    {
      BlurRadius(pixels.size, HighPass());
    }
  }
}

} // namespace dicodile

// Resumes learning from a checkpoint whose checksums were mended, so that its content is what gets tested.

#include "Fuzzing.h"
#include "checkpoint/CheckpointFile.h"
#include "dicodile/Learning.h"

#include <cmath>
#include <cstring>
#include <filesystem>
#include <numeric>

namespace
{
using namespace dicodile;

constexpr Index Size{ 8, 6, 1 };

std::vector<float>
Waves()
{
  std::vector<float> pixels(Volume(Size));
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    pixels[at] = std::sin(0.3F * static_cast<float>(at * at));
  }
  return pixels;
}

LearningResult
LearnWith(const std::string & checkpoint, int iterations)
{
  LearningOptions options;
  options.atoms = 2;
  options.atomSize = { 2, 2, 1 };
  options.regularization = 0.6;
  options.iterations = iterations;
  options.threads = 1;
  options.checkpoint = checkpoint;
  return Learn({ { Waves().data(), Size } }, options);
}

/** Follows the layout in docs/formats.md. */
void
MendChecksums(std::string & file)
{
  const auto word = [&](std::size_t at) {
    std::uint32_t value = 0;
    std::memcpy(&value, &file.at(at + 3) - 3, sizeof(value));
    return std::size_t{ value };
  };
  const auto mend = [&](std::size_t at, const std::string & part) {
    const std::uint32_t sum = Checksum(Pack(std::vector<char>(part.begin(), part.end())));
    std::memcpy(&file[at], &sum, sizeof(sum));
  };
  if (file.size() < 32 || 32 + 8 * word(24) + 32 * word(28) > file.size())
  {
    return;
  }
  const std::size_t index = 32 + 8 * word(24);
  const std::size_t head = index + 32 * word(28);
  for (std::size_t part = index, start = head; part < head && start <= file.size(); part += 32)
  {
    mend(part + 28, file.substr(start, 20 * word(part + 24)));
    start += 20 * word(part + 24);
  }
  mend(12, file.substr(0, head).replace(12, 4, 4, '\0'));
}

void
RequireCertified(const LearningResult & result)
{
  std::vector<double> sum(Volume(Size));
  Reconstruct(result.dictionary, result.activations, { {}, Size }, sum.data());
  double cost = std::inner_product(sum.begin(), sum.end(), Waves().begin(), 0.0, std::plus<>(), [](double a, double b) {
    return (a - b) * (a - b) / 2;
  });
  for (const Activation & activation : result.activations)
  {
    cost += result.certificate.lambda * std::abs(activation.value);
  }
  Require(std::abs(cost / result.certificate.cost - 1) < 1e-3 || !result.certificate.converged);
  for (int atom = 0; atom < result.dictionary.atoms; ++atom)
  {
    const float * values = result.dictionary.Atom(atom);
    Require(std::inner_product(values, result.dictionary.Atom(atom + 1), values, 0.0) < 1.002);
  }
  for (const double earlier : result.costs)
  {
    Require(earlier >= 0);
  }
}
} // namespace

extern "C" int
LLVMFuzzerInitialize(int *, char ***)
{
  std::filesystem::remove("corpus/genuine");
  LearnWith("corpus/genuine", 1);
  return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const char * data, std::size_t size)
{
  std::string file(data, size);
  MendChecksums(file);
  Store("input", file);
  try
  {
    RequireCertified(LearnWith("input", 2));
  }
  catch (const std::exception & refusal)
  {
    Require(std::strstr(refusal.what(), "the checkpoint input") != nullptr);
  }
  return 0;
}

#include "kernels/Correlator.h"
#include "kernels/PacketLoops.h"
#include "kernels/Patch.h"

#include <benchmark/benchmark.h>
#include <fftw3.h>

#include <cstring>
#include <random>

// Each kernel stands beside what limits it: the speed of memory, or FFTW's best plan.
namespace
{
using namespace dicodile;

void
CountBytes(benchmark::State & state, std::size_t floats)
{
  state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(floats * sizeof(float)));
}

void
CountValues(benchmark::State & state, std::int64_t values)
{
  state.counters["per_value"] = { static_cast<double>(values),
                                  benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert };
}

void
LimitMemoryRead(benchmark::State & state)
{
  const std::size_t count = state.range(0) * 1024 / sizeof(float);
  const Buffer      values = Buffer::Zeros(count);
  while (state.KeepRunning())
  {
    benchmark::DoNotOptimize(std::memchr(values.Data(), 1, count * sizeof(float)));
  }
  CountBytes(state, count);
}
BENCHMARK(LimitMemoryRead)->ArgName("KiB")->Arg(256)->Arg(5120)->Arg(524288);

/** Tiles as the solver chooses them for atoms a quarter as wide. */
struct Tile
{
  explicit Tile(const benchmark::State & state)
    : axes(static_cast<int>(state.range(0)))
  {
    std::fill_n(size.begin(), axes, state.range(1));
    std::fill_n(atomSize.begin(), axes, state.range(1) / 4);
  }

  static void
  Sizes(benchmark::internal::Benchmark * benchmark)
  {
    benchmark->ArgNames({ "axes", "side" })
      ->Args({ 1, 2048 })
      ->Args({ 2, 64 })
      ->Args({ 2, 96 })
      ->Args({ 2, 128 })
      ->Args({ 3, 32 });
  }

  int   axes;
  Index size{ 1, 1, 1 };
  Index atomSize{ 1, 1, 1 };
};

void
LimitFftwMeasured(benchmark::State & state)
{
  const Tile   tile(state);
  const Buffer input(2 * Volume(tile.size));
  const Buffer output(2 * Volume(tile.size));
  fftwf_plan   plan = fftwf_plan_dft(tile.axes,
                                   tile.size.data(),
                                   reinterpret_cast<fftwf_complex *>(input.Data()),
                                   reinterpret_cast<fftwf_complex *>(output.Data()),
                                   FFTW_BACKWARD,
                                   FFTW_MEASURE);
  std::fill_n(input.Data(), 2 * Volume(tile.size), 1.0F);
  while (state.KeepRunning())
  {
    fftwf_execute(plan);
  }
  fftwf_destroy_plan(plan);
  fftwf_forget_wisdom();
  CountValues(state, Volume(tile.size));
}
BENCHMARK(LimitFftwMeasured)->Apply(Tile::Sizes);

/** Of the product of two spectra, as far as a correlation needs it. */
void
Transform(benchmark::State & state)
{
  const Tile    tile(state);
  const Fourier fourier(tile.size);
  const Planes  layout(Subtract(Add(tile.size, { 1, 1, 1 }), tile.atomSize), tile.size);
  const Buffer  spectrum = Buffer::Zeros(2 * Volume(tile.size));
  const Buffer  planes(2 * layout.length);
  const Buffer  scratch = Buffer::Zeros(fourier.ScratchLength());
  while (state.KeepRunning())
  {
    loops::TransformProducts(fourier, spectrum.Data(), spectrum.Data(), 1, layout, planes.Data(), scratch.Data());
  }
  CountValues(state, Volume(tile.size));
}
BENCHMARK(Transform)->Apply(Tile::Sizes);

void
CorrelatePairOfColourAtoms(benchmark::State & state)
{
  const Tile        tile(state);
  const Dictionary  dictionary{ tile.atomSize, 3, 26, std::vector<float>(Volume(tile.atomSize) * 3 * 26, 1) };
  const AtomSpectra spectra(dictionary, { tile.size, Subtract(tile.size, dictionary.Reach()) });
  Correlator        correlator(spectra);
  correlator.Load(std::vector<float>(Volume(tile.size) * 3, 1).data(), tile.size);
  for (int pair = 0; state.KeepRunning(); pair = (pair + 1) % spectra.Pairs())
  {
    benchmark::DoNotOptimize(correlator.Correlate(2 * pair));
  }
  CountValues(state, Volume(tile.size));
}
BENCHMARK(CorrelatePairOfColourAtoms)->Apply(Tile::Sizes);

void
DrawColourAtom(benchmark::State & state)
{
  const Box    tile{ {}, { 128, 128, 1 } };
  const Buffer pixels = Buffer::Zeros(3 * tile.Count());
  const Buffer atom = Buffer::Zeros(std::size_t{ 3 } * 16 * 16);
  for (int at = 0; state.KeepRunning(); at = (at + 37) % 112)
  {
    AddPatch(pixels.Data(), tile, 1, atom.Data(), { { at, at, 0 }, { at + 16, at + 16, 1 } }, 3);
  }
  CountBytes(state, std::size_t{ 2 } * 3 * 16 * 16);
}
BENCHMARK(DrawColourAtom);

/** One move of the descent among 256 entries, with a table of the given size. */
void
GatherAndSubtractRow(benchmark::State & state)
{
  constexpr int             Entries = 256;
  const int                 tableLength = static_cast<int>(state.range(0) * 1024 / sizeof(float));
  const Buffer              table = Buffer::Zeros(tableLength);
  std::mt19937              random(1);
  std::vector<std::int32_t> keys(Entries);
  std::generate(keys.begin(), keys.end(), [&] { return random() % (tableLength / 25); });
  const std::vector<std::int32_t> zeros(Entries);
  const loops::Places             places{ { zeros.data(), zeros.data(), zeros.data() }, keys.data() };
  const loops::Run                run{ 0, Entries };
  std::vector<float>              row(Entries);
  std::vector<float>              beta(Entries);
  while (state.KeepRunning())
  {
    const auto origin = static_cast<std::int32_t>(random() % (tableLength - tableLength / 25));
    loops::GatherRow(row.data(), { &run, &run + 1 }, places, { {}, { 1, 1, 1 } }, table.Data(), -origin);
    loops::SubtractRow(beta.data(), { &run, &run + 1 }, 1, row.data());
  }
  CountValues(state, Entries);
}
BENCHMARK(GatherAndSubtractRow)->ArgName("KiB")->Arg(16)->Arg(550)->Arg(10000);
} // namespace

BENCHMARK_MAIN();

// What all jobs share: options, gathers, the tiling and the working scale.
#include "dicodile/Jobs.h"
#include "exchange/Gather.h"
#include "jobs/PanelRun.h"

#include <gmock/gmock.h>

#include <random>

namespace
{
using namespace dicodile;

Tiling
SmallPanels(const Problem & problem)
{
  return { problem.inputs.front().pixels.size, { 20, 20, 1 }, { 3, 2, 0 } };
}

Demand
DemandOfSmallPanels(const Problem & problem)
{
  return SmallPanels(problem).DemandOf(problem, 0, 8);
}

/** Doubles of 50 x 45 pixels, with noise of 1. */
class Frame : public testing::Test
{
protected:
  Frame()
  {
    std::mt19937                     generator(1);
    std::normal_distribution<double> normal;
    std::generate(noise.begin(), noise.end(), [&] { return normal(generator); });
    pixels = noise;
    problem.inputs.push_back({ RasterOf(pixels) });
  }

  Raster
  RasterOf(const std::vector<double> & values) const
  {
    return Raster::InMemory(whole.upper, 1, [&] { return std::pair(values.data(), whole); });
  }

  const Box           whole{ {}, { 50, 45, 1 } };
  std::vector<double> noise = std::vector<double>(whole.Count());
  std::vector<double> pixels;
  Problem             problem{ Task::Restore, FrontEnd::Filter };
};

TEST_F(Frame, AJobHasNoOptionOfAnother)
{
  for (const Task task : { Task::Detect, Task::Restore, Task::Reconstruct })
  {
    EXPECT_EQ(Options(task).Find<CodingOptions>(), nullptr);
    EXPECT_THROW(static_cast<void>(Options(task).Named("checkpoint")), std::invalid_argument);
  }
  Options options(Task::Detect);
  *std::get<std::optional<double> *>(options.Named("significance").value) = 7;
  EXPECT_EQ(options.As<DetectOptions>().significance, 7);
}

TEST_F(Frame, EachFrontEndSpellsAnOptionItsOwnWay)
{
  for (const auto & [frontEnd, number, flag] : { std::tuple(FrontEnd::Filter, "SetHighPass(8)", "CentredAtomsOn()"),
                                                 { FrontEnd::CommandLine, "--high-pass 8", "--centred-atoms" },
                                                 { FrontEnd::Python, "high_pass=8", "centred_atoms=True" },
                                                 { FrontEnd::ParaView, "HighPass = 8", "CentredAtoms" } })
  {
    EXPECT_EQ(Spell(frontEnd, "high_pass", "8"), number);
    EXPECT_EQ(SpellOn(frontEnd, "centred_atoms"), flag);
  }
}

TEST_F(Frame, NestedValuesSurviveTheirWayToAnotherRank)
{
  const std::vector<WeightedImage> sent{
    { Image({ { 1, 2, 0 }, { 3, 3, 1 } }, 2, std::vector<float>{ 1, 2, 3, 4 }), {} }, {}
  };
  const auto received = serial::Read<std::vector<WeightedImage>>(serial::Write(sent));
  ASSERT_EQ(received.size(), 2U);
  EXPECT_EQ(received[0].pixels.values, sent[0].pixels.values);
  EXPECT_EQ(received[0].pixels.box.lower, sent[0].pixels.box.lower);
  EXPECT_EQ(received[0].pixels.channels, 2);
  EXPECT_TRUE(received[0].variance.values.empty());
}

TEST_F(Frame, TheCoresCoverEachPixelOnce)
{
  const Tiling     tiling = SmallPanels(problem);
  std::vector<int> covers(whole.Count());
  for (const std::size_t panel : tiling.PanelsIn(whole))
  {
    const Box core = tiling.Cores().Block(panel);
    ForEachIndex(core, [&](const Index & at) { ++covers[whole.Offset(at)]; });
    EXPECT_LE(tiling.WithHalo(core).Count(), DemandOfSmallPanels(problem).panel.pixels);
    EXPECT_TRUE(whole.Encloses(tiling.WithHalo(core)));
  }
  EXPECT_THAT(covers, testing::Each(1));
}

TEST_F(Frame, NeitherAPedestalNorAWildPixelNorAMaskCostsTheOthersTheirDigits)
{
  std::vector<double> variance(pixels.size(), 1e-100);
  variance[7] = 1e-140;
  for (const bool withVariance : { false, true })
  {
    std::transform(noise.begin(), noise.end(), pixels.begin(), [](double value) { return 1e-40 + 1e-50 * value; });
    pixels[3] = -1e300;
    if (withVariance)
    {
      problem.inputs.front().variance = RasterOf(variance);
    }
    const PanelRun      run(problem, DemandOfSmallPanels, SmallPanels);
    const WeightedImage read = run.Read(whole);
    EXPECT_NEAR(std::log2(run.scale.unit / 1e-50), 0, 1.5);
    EXPECT_EQ(read.pixels.values[3], static_cast<float>(-WorkingScale::Largest));
    for (std::size_t at = 8; at < pixels.size(); ++at)
    {
      ASSERT_NEAR(run.scale.ToInput(read.pixels.values[at], 0), pixels[at], 1e-55);
      ASSERT_TRUE(!withVariance || std::abs(read.variance.values[at] * std::pow(run.scale.unit / 1e-50, 2) - 1) < 1e-5);
    }
  }
}

TEST_F(Frame, CoresThatAreEachConstantMakeNoConstantImage)
{
  std::fill(pixels.begin(), pixels.end(), 5);
  EXPECT_TRUE(PanelRun(problem, DemandOfSmallPanels, SmallPanels).isConstant);
  std::fill_n(pixels.begin(), 15 * 50, 6);
  EXPECT_FALSE(PanelRun(problem, DemandOfSmallPanels, SmallPanels).isConstant);
}

TEST_F(Frame, AnAbortReachesAThreadThatWorksOnAfterTheCallerIsDone)
{
  std::atomic<bool> callerIsDone = false;
  std::atomic<bool> otherHasBegun = false;
  auto &            options = problem.options.As<RunOptions>();
  options.threads = 2;
  options.heartbeat = [&] { return !callerIsDone; };
  PanelRun   run(problem, DemandOfSmallPanels, SmallPanels);
  const auto caller = std::this_thread::get_id();
  const auto work = [&](std::size_t) {
    const bool isCaller = std::this_thread::get_id() == caller;
    // Each waits for the other, and gives up after some ten seconds.
    for (int turn = 0; turn < 10000 && !(isCaller && otherHasBegun); ++turn)
    {
      if (!isCaller)
      {
        otherHasBegun = true;
        run.Poll();
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    callerIsDone = true;
  };
  EXPECT_THROW(run.ForEach(2, work), PanelRun::Stopped);
}
} // namespace

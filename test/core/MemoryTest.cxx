#include "Truth.h"

#include "coding/Budget.h"

#include <gmock/gmock.h>

#include <atomic>
#include <filesystem>
#include <utility>

#include <unistd.h>

namespace
{
using namespace truth;
using testing::HasSubstr;
using testing::ThrowsMessage;

/** Hands out copies of boxes, each in a unit of its own, so that a read outside one would show. */
struct Store
{
  ImageView
  View(std::int64_t slabPixels)
  {
    ImageView view{ nullptr, whole.size, whole.channels, 1, Box{ {}, whole.size } };
    view.slabPixels = slabPixels;
    view.fetchesPrecisions = whole.HasPrecisions();
    view.fetch = [this](const Box & box) {
      if (++fetches > failsAfter)
      {
        throw std::runtime_error("the disk is gone");
      }
      largest = std::max(largest.load(), box.Count());
      const std::size_t count = box.Count() * whole.channels;
      const auto        values = std::make_shared<std::vector<float>>(2 * count);
      ImageView         part{ values->data(), whole.size, whole.channels, 1.0 + box.lower[0] % 2, box };
      whole.Read(box, values->data());
      std::for_each(values->begin(), values->end(), [&](float & value) { value /= static_cast<float>(part.unit); });
      if (whole.HasPrecisions())
      {
        whole.ReadPrecisions(box, values->data() + count);
        part.precisions = values->data() + count;
      }
      part.owner = values;
      return part;
    };
    return view;
  }

  ImageView                 whole;
  int                       failsAfter = std::numeric_limits<int>::max();
  std::atomic<int>          fetches = 0;
  std::atomic<std::int64_t> largest = 0;
};

/** With so little memory that a descent takes many windows, and the refresh keeps few of its entries. */
CodingOptions
Frugal(int threads, double bytes = 2.5e5)
{
  CodingOptions options;
  options.threads = threads;
  options.allowance = { bytes, 1500, 1e8 };
  return options;
}

Problem
Smooth()
{
  return Plant({ 150, 130, 1 }, SmoothAtoms({ 5, 5, 1 }, 3, 1), 300, 0.02, 2);
}

TEST(Memory, SlabsAndWindowsReachTheOptimumOfTheWhole)
{
  for (Problem problem : { Plant({ 20000, 1, 1 }, SmoothAtoms({ 12, 1, 1 }, 2, 1), 300, 0.02, 2),
                           Smooth(),
                           Plant({ 40, 36, 30 }, RandomAtoms({ 3, 3, 2 }, 2, 2, 1), 400, 0.02, 2) })
  {
    for (const int threads : { 1, 4 })
    {
      SCOPED_TRACE(testing::Message() << problem.size[0] << " wide, on " << threads);
      problem.pixels[problem.pixels.size() / 2] = threads > 1 ? NAN : 0;
      Store store{ problem.View() };
      ExpectCertified(problem, Encode(store.View(3000), problem.dictionary, Frugal(threads)), Frugal(threads));
      EXPECT_LE(store.largest, 3000);
    }
  }
}

TEST(Memory, NoRoundRaisesTheCostAndWindowsAddFewRounds)
{
  const Problem      problem = Smooth();
  std::vector<float> precisions = Noise(problem.pixels.size(), 3);
  std::transform(precisions.begin(), precisions.end(), precisions.begin(), [](float any) { return 0.2F + any * any; });
  for (const bool weighted : { false, true })
  {
    for (const int threads : { 1, 3 })
    {
      Store store{ problem.View() };
      store.whole.precisions = weighted ? precisions.data() : nullptr;
      CodingOptions options = Frugal(threads);
      options.significance = weighted ? 0.1 : 8;
      double cost = INFINITY;
      options.observer = [&](const Progress & progress) {
        return progress.cost <= std::exchange(cost, progress.cost) * 1.000001;
      };
      const CodingResult found = Encode(store.View(3000), problem.dictionary, options);
      options.allowance = {};
      options.observer = {};
      const CodingResult expected = Encode(store.whole, problem.dictionary, options);
      EXPECT_EQ(found.ending, Ending::Converged);
      EXPECT_DOUBLE_EQ(found.certificate.lambda, expected.certificate.lambda);
      EXPECT_NEAR(found.certificate.cost / expected.certificate.cost, 1, 2e-4);
      EXPECT_LE(found.iterations, 2 * expected.iterations);
    }
  }
}

TEST(Memory, LearningGivesTheAtomsOfTheWhole)
{
  Problem         problem = Plant({ 120, 90, 1 }, RandomAtoms({ 5, 4, 1 }, 2, 2, 1), 150, 0.02, 2);
  LearningOptions options;
  options.atoms = 3;
  options.atomSize = { 5, 4, 1 };
  options.iterations = 6;
  options.threads = 2;
  const LearningResult expected = Learn({ problem.View() }, options);
  Store                store{ problem.View() };
  options.allowance = Frugal(2, 4e5).allowance;
  const LearningResult found = Learn({ store.View(2000) }, options);
  problem.dictionary = found.dictionary;
  ExpectCertified(problem, found, options);
  EXPECT_NEAR(found.certificate.cost / expected.certificate.cost, 1, 0.01);
  EXPECT_LE(store.largest, 2000);
}

TEST(Memory, AFailureHalfWayEndsAllThreads)
{
  const Problem problem = Smooth();
  Store         store{ problem.View() };
  Encode(store.View(3000), problem.dictionary, Frugal(3));
  for (const int fetches : { 0, store.fetches / 3, store.fetches / 2 })
  {
    Store failing{ problem.View(), fetches };
    EXPECT_THAT([&] { Encode(failing.View(3000), problem.dictionary, Frugal(3)); },
                ThrowsMessage<std::exception>(HasSubstr("disk is gone")));
  }
}

TEST(Memory, ACodeThatOutgrowsItsBudgetIsSavedAndResumes)
{
  const Problem problem = Smooth();
  Store         store{ problem.View() };
  CodingOptions options = Frugal(2, 6e4);
  options.regularization = 0.01;
  options.checkpoint = testing::TempDir() + "dicodile-outgrown-" + std::to_string(getpid());
  EXPECT_THAT([&] { Encode(store.View(3000), problem.dictionary, options); },
              ThrowsMessage<OverBudget>(HasSubstr("budget of 100 MB: the job needs at least 101 MB")));
  EXPECT_TRUE(std::filesystem::exists(options.checkpoint));
  options.allowance = {};
  ExpectCertified(problem, Encode(problem.View(), problem.dictionary, options), options);
  std::filesystem::remove(options.checkpoint);
}

TEST(Memory, SizesAreReadInTheUsualForms)
{
  for (const auto & [text, bytes] : { std::pair("200M", 2e8),
                                      std::pair("1.5 gb", 1.5e9),
                                      std::pair("2KiB", 2048.0),
                                      std::pair("4e8", 4e8),
                                      std::pair("0", Allowance::Unbounded) })
  {
    EXPECT_EQ(ParseBytes(text), bytes);
  }
  for (const char * text : { "M", "-1G", "2X", "2 MM", "nan", "1,5G" })
  {
    EXPECT_THROW(ParseBytes(text), std::invalid_argument) << text;
  }
}
} // namespace

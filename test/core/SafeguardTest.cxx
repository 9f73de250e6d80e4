// Each test here fails if one safeguard is taken out.

#include "Truth.h"
#include "checkpoint/CheckpointFile.h"
#include "coding/Coder.h"
#include "exchange/WorkerPool.h"
#include "storage/SharedFile.h"

#include <gtest/gtest.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <future>
#include <utility>

namespace
{
using namespace truth;

/** One of two workers. The other sends only empty messages, and is never busy. */
class ScriptedExchange final : public Exchange
{
public:
  explicit ScriptedExchange(int worker)
    : Exchange(worker, 2)
  {}

  void
  Send(int, Topic, Bytes) override
  {}
  std::optional<Message>
  Receive(Topic topic) override
  {
    return Message{ 1 - Worker(), Worker(), topic, {} };
  }
  void
  StartReduction(Totals own) override
  {
    m_Own = std::move(own);
  }
  std::optional<Totals>
  FinishReduction() override
  {
    return m_Own;
  }
  void
  Idle() override
  {}

private:
  Totals m_Own;
};

/** Whether a worker moves its entry at the border, which offers `own`, while the one across it offers `rival`. */
bool
MovesAtTheBorder(int worker, float own, float rival, Locks locks, int leader = 0)
{
  const AtomTables  atoms(SmoothAtoms({ 5, 1, 1 }, 1, 1), { 20, 1, 1 });
  const RegionTable regions({ { {}, { 10, 1, 1 } }, { { 10, 0, 0 }, { 20, 1, 1 } } });
  ScriptedExchange  exchange(worker);
  const Box         region = regions.Of(worker);
  WorkingSet        set(atoms,
                        { 1, false },
                 region,
                        { { { 9 + worker, 0, 0 }, 0, 1 + own, 0 }, { { 10 - worker, 0, 0 }, 0, 1 + rival, 0 } });
  Border            border(exchange, regions, atoms.dictionary.Reach(), set, locks, leader);
  Descent           descent(set, border, region, atoms.dictionary.atomSize);
  descent.Run(0.01F, [] { return false; });
  return descent.Moves() > 0;
}

TEST(Safeguard, TheSoftLockLetsOnlyTheLargerStepThrough)
{
  for (const int worker : { 0, 1 })
  {
    EXPECT_TRUE(MovesAtTheBorder(worker, 2, 1, Locks::Soft));
    EXPECT_FALSE(MovesAtTheBorder(worker, 1, 2, Locks::Soft));
    EXPECT_EQ(MovesAtTheBorder(worker, 1, 1, Locks::Soft), worker == 0);
  }
  EXPECT_EQ(StoppingRule{}.locks, Locks::Soft);
}

TEST(Safeguard, TheHardLockLetsOnlyTheLeaderThrough)
{
  for (const int worker : { 0, 1 })
  {
    EXPECT_TRUE(MovesAtTheBorder(worker, 1, 2, Locks::Hard, worker));
    EXPECT_FALSE(MovesAtTheBorder(worker, 2, 1, Locks::Hard, 1 - worker));
  }
}

TEST(Safeguard, ADescentGoesOnWhileNewsIsUnderWay)
{
  // A token goes back and forth. Whoever sends it is busy in that step alone, and both are idle while it travels.
  std::array<int, 2> received{};
  WorkerPool({}, 2).Run([&](Exchange & exchange) {
    const Dictionary  atom = SmoothAtoms({ 5, 1, 1 }, 1, 1);
    const AtomTables  atoms(atom, { 20, 1, 1 });
    const RegionTable regions({ { {}, { 10, 1, 1 } }, { { 10, 0, 0 }, { 20, 1, 1 } } });
    const int         self = exchange.Worker();
    WorkingSet        set(atoms, { 1, false }, regions.Of(self), { { { 9 + self, 0, 0 }, 0, 0, 0 } });
    Border            border(exchange, regions, atom.Reach(), set, Locks::Soft, 0);
    for (bool holds = self == 0, goesOn = true; goesOn;)
    {
      const bool sends = std::exchange(holds, false) && (self == 1 || received[self] < 3);
      if (sends)
      {
        border.Announce(0, 1, 1);
      }
      goesOn = border.Trade(sends, [&](const loops::Runs &) { holds = ++received[self] > 0; });
    }
  });
  EXPECT_EQ(received, (std::array{ 3, 3 }));
}

TEST(Safeguard, AChangeRefreshesEveryTileThatItReaches)
{
  const Problem    problem = Plant({ 7000, 1, 1 }, SmoothAtoms({ 5, 1, 1 }, 1, 1), 0, 0, 0);
  const Scene      scene({ problem.View() }, problem.dictionary.atomSize, 1);
  const AtomTables atoms(problem.dictionary, scene.Positions().Size());
  const Penalty    penalty{ 1e-3F, false };
  ASSERT_LT(3 * atoms.tiles.step[0], 7000);
  for (int x = atoms.tiles.step[0] - 6; x < atoms.tiles.step[0] + 6; ++x)
  {
    const Buckets<ScaledActivation> code = IndexCode({ { { x, 0, 0 }, 0, 1 } }, scene.Positions(), scene.AtomSize());
    std::array<std::vector<EmptyTile>, 2> known;
    Refresher                             fresh(scene, scene.Positions(), atoms, known[0], [] { return false; });
    Refresher                             skipping(scene, scene.Positions(), atoms, known[1], [] { return false; });
    skipping.Refresh({}, penalty);
    skipping.Invalidate(code);
    EXPECT_EQ(skipping.Refresh(code, penalty).sums.misfit, fresh.Refresh(code, penalty).sums.misfit) << x;
    const RegionTable all({ scene.Positions() });
    EXPECT_EQ(skipping.Candidates(code, penalty, all).size(), fresh.Candidates(code, penalty, all).size()) << x;
  }
}

TEST(Safeguard, EveryByteOfACheckpointIsChecked)
{
  const std::string path = testing::TempDir() + "dicodile-sums-" + std::to_string(getpid());
  const Box         all{ {}, { 9, 9, 1 } };
  WorkerPool({}, 1).Run([&](Exchange & exchange) {
    WriteCheckpoint(exchange, path, RegionTable({ all }), { 7, { 0.5, 2 }, { { { 1, 2, 0 }, 0, 3 } } });
  });
  EXPECT_EQ(ReadCheckpoint(path, all).code.at(0).value, 3);
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  for (std::streamoff at = 0; at < static_cast<std::streamoff>(std::filesystem::file_size(path)); ++at)
  {
    const auto byte = static_cast<char>(file.seekg(at).get());
    file.seekp(at).put(static_cast<char>(byte ^ 1)).flush();
    EXPECT_THROW(ReadCheckpoint(path, all), std::runtime_error) << "byte " << at;
    file.seekp(at).put(byte).flush();
  }
  std::filesystem::remove(path);
}

#ifdef __linux__
TEST(Safeguard, AWriterWaitsForTheLockOnItsPage)
{
  const std::string path = testing::TempDir() + "dicodile-page-" + std::to_string(getpid());
  SharedFile::Create(path);
  const int    neighbour = open(path.c_str(), O_WRONLY);
  struct flock firstByte{ F_WRLCK, SEEK_SET, 0, 1, 0 };
  struct stat  file{};
  ASSERT_EQ(fcntl(neighbour, F_OFD_SETLK, &firstByte), 0);
  ASSERT_EQ(fstat(neighbour, &file), 0);
  const auto isQueued = [&] {
    std::ifstream locks("/proc/locks");
    std::string   line;
    while (std::getline(locks, line) && (line.find("->") == std::string::npos ||
                                         line.find(':' + std::to_string(file.st_ino) + ' ') == std::string::npos))
    {
    }
    return locks.good();
  };
  auto writing = std::async(std::launch::async, [&] { SharedFile(path).Write({ { 100, "x", 1 } }); });
  while (!isQueued() && writing.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready)
  {
  }
  EXPECT_EQ(std::filesystem::file_size(path), 0U);
  close(neighbour);
  writing.get();
  EXPECT_EQ(std::filesystem::file_size(path), 101U);
  std::filesystem::remove(path);
}
#endif
} // namespace

#include "Selection.h"
#include "SimulatedSolve.h"
#include "exchange/WorkerPool.h"
#include "geometry/Partition.h"
#include "io/images/ImageReader.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <iostream>

// Runs the one experiment that its JSON argument describes, and prints the result as JSON. paper.py drives it.
namespace
{
using namespace dicodile;
using Json = nlohmann::json;

double
SecondsSince(Clock::time_point start)
{
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/** On two ranks: the one-way time of a message through the solver's own transport. */
double
TimeMessage(std::size_t bytes, int repeats)
{
  std::vector<double> times;
  WorkerPool(Team::Launched(), 1).Run([&](Exchange & exchange) {
    for (int turn = 0; turn < 2 * repeats; ++turn)
    {
      const auto start = Clock::now();
      const bool serves = exchange.Worker() == 0;
      if (serves)
      {
        exchange.Send(1, Topic::Updates, Bytes(bytes));
      }
      while (!exchange.Receive(Topic::Updates))
      {
        exchange.Idle();
      }
      if (!serves)
      {
        exchange.Send(0, Topic::Updates, Bytes(bytes));
      }
      times.push_back(SecondsSince(start) / 2);
    }
  });
  std::sort(times.begin(), times.end());
  return times[repeats];
}

/** Measures times against a small probe of the machine. Its speed drifts, and workers run one after another, so the
 * drift would pass for uneven work. */
class Pace
{
public:
  Pace() { m_Correlator.Load(m_Atom.values.data(), m_Atom.atomSize); }

  /** In units of the probe's time, of a spell that has just ended. */
  double
  Count(double seconds)
  {
    constexpr double SecondsPerProbe = 8e-3;
    if (SecondsSince(m_LastProbe) > SecondsPerProbe)
    {
      m_Probe = INFINITY;
      for (int repeat = 0; repeat < 60; ++repeat)
      {
        const auto start = Clock::now();
        m_Correlator.Correlate(0);
        m_Probe = std::min(m_Probe, SecondsSince(start));
      }
      m_LastProbe = Clock::now();
    }
    return seconds / m_Probe;
  }

private:
  static std::vector<float>
  Ripple()
  {
    std::vector<float> values(384);
    std::generate(values.begin(), values.end(), [at = 0.0F]() mutable { return std::sin(at += 1); });
    return values;
  }

  Dictionary        m_Atom{ { 8, 8, 1 }, 3, 2, Ripple() };
  AtomSpectra       m_Spectra{ m_Atom, { { 64, 64, 1 }, { 57, 57, 1 } } };
  Correlator        m_Correlator{ m_Spectra };
  Clock::time_point m_LastProbe;
  double            m_Probe = 1;
};

/** Every rank would make its own transforms and tables. Here they are made once, all of them, and timed. */
double
SetUp(truth::SimulatedSolve & solve)
{
  const auto  start = Clock::now();
  const Index positions = solve.scene.Positions().Size();
  const auto  atoms = solve.cache.Get(
    0, solve.dictionary, PerAxis([&](int axis) { return DivideUp(positions[axis], solve.grid[axis]); }));
  Correlator correlator(atoms->spectra);
  correlator.Load(solve.dictionary.Atom(0), solve.dictionary.atomSize);
  for (int atom = 0; atom < solve.dictionary.atoms; ++atom)
  {
    atoms->gram.Table(atom);
    correlator.Correlate(atom);
  }
  return SecondsSince(start);
}

Json
Simulate(const ImageView & image, const Dictionary & dictionary, const Json & task)
{
  truth::SimulatedSolve solve(image, dictionary, task.at("workers"));
  if (task.value("line", false))
  {
    solve.grid = { 1, solve.workers, 1 };
  }
  solve.locks = task.value("locks", true) ? Locks::Soft : Locks::None;
  solve.regularization = task.value("regularization", solve.regularization);
  if (task.contains("limit"))
  {
    solve.deadline = Clock::now() + std::chrono::seconds(task.at("limit").get<int>());
  }
  solve.iterations = task.value("iterations", 0);
  solve.chargesOften = true;
  if (task.value("any_method", false))
  {
    solve.method.reset();
  }
  const double setUp = SetUp(solve) * (1 + solve.iterations);
  // Given the probe's mean time in another run, computing is charged at that run's speed.
  const double probe = task.value("probe", 0.0);
  Pace         pace;
  double       probes = 0;

  const double latency = task.at("latency");
  const double perByte = task.at("per_byte");
  double       work = 0;
  const auto   computing = [&](double seconds) {
    const double count = pace.Count(seconds);
    const double steady = probe > 0 ? probe * count : seconds;
    probes += count;
    work += steady;
    return steady;
  };
  const auto message = [&](std::size_t bytes) { return latency + perByte * static_cast<double>(bytes); };
  // A scatter and a gather by halves.
  const auto reduction = [&](std::size_t bytes) {
    return solve.workers == 1 ? 0 : 2 * (std::log2(solve.workers) * latency + perByte * static_cast<double>(bytes));
  };
  const truth::SimulatedSolve::Outcome outcome = solve.Run({ computing, message, reduction });
  return { { "seconds", setUp + outcome.seconds },
           { "set_up", setUp },
           { "work", work },
           { "probe", work / probes },
           { "grid", solve.grid },
           { "costs", outcome.costs },
           { "converged", outcome.ending == Ending::Converged },
           { "moves", outcome.counts.moves },
           { "refusals", outcome.counts.refusals },
           { "undone", outcome.counts.undoneRounds } };
}

Json
Run(const Json & task)
{
  if (!task.contains("image"))
  {
    constexpr std::size_t Large = 1 << 17;
    const double          latency = TimeMessage(64, 2000);
    return { { "latency", latency }, { "per_byte", (TimeMessage(Large, 100) - latency) / Large } };
  }
  const io::ImageReader imageFile(task.at("image"));
  const io::ImageReader atomFile(task.at("atoms"));
  std::vector<float>    pixels(imageFile.Layout().CountValues());
  imageFile.Read(pixels.data());
  const ImageView image{ pixels.data(),
                         imageFile.Layout().Extent().upper,
                         static_cast<int>(imageFile.Layout().channels) };
  io::ImageLayout atom = atomFile.Layout();
  Dictionary      dictionary{
         {}, image.channels, static_cast<int>(atom.axes.back().size), std::vector<float>(atom.CountValues())
  };
  atom.axes.pop_back();
  dictionary.atomSize = atom.Extent().upper;
  atomFile.Read(dictionary.values.data());
  if (task.contains("rule"))
  {
    return { { "seconds", TimeSelection(image, dictionary, task.at("rule"), task.at("limit")) } };
  }
  return Simulate(image, dictionary, task);
}
} // namespace

int
main(int argc, char ** argv)
{
  try
  {
    const Json result = Run(Json::parse(argc == 2 ? argv[1] : ""));
    if (Team::Launched().Rank() == 0)
    {
      std::cout << result << '\n';
    }
    return 0;
  }
  catch (const std::exception & error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

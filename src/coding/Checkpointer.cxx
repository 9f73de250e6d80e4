#include "coding/Checkpointer.h"

#include "storage/Paths.h"
#include "storage/SharedFile.h"

#include <cmath>
#include <filesystem>
#include <stdexcept>
#include <utility>

namespace dicodile
{
namespace
{
/** Collective. */
std::uint32_t
HashPixels(Exchange & exchange, const Coder & coder)
{
  const Scene &      scene = coder.GetScene();
  std::uint32_t      sum = 0;
  std::vector<float> values;
  for (const Scene::Frame & frame : scene.Frames())
  {
    const Box box = scene.PixelsCountedFor(frame, coder.Region().Intersection(frame.positions));
    scene.ForEachLine(frame, box, [&](const Box & line) {
      const std::int64_t first = scene.GetCanvas().pixels.Offset(line.lower) * scene.Channels();
      values.resize(line.Count() * scene.Channels());
      scene.Read(frame, line, values.data());
      sum += HashValues(values, first);
      if (frame.image.HasPrecisions())
      {
        scene.ReadPrecisions(frame, line, values.data());
        sum += HashValues(values, ~first);
      }
    });
  }
  return static_cast<std::uint32_t>(static_cast<std::uint64_t>(exchange.Sum({ 1.0 * sum }).front()));
}
} // namespace

std::vector<double>
Checkpointer::Identify(const Dictionary & dictionary)
{
  return { 1.0 * dictionary.atoms, 1.0 * Checksum(Pack(dictionary.values)) };
}

Checkpointer::Checkpointer(Exchange &            exchange,
                           Coder &               coder,
                           const CodingOptions & options,
                           std::vector<double>   identity)
  : m_Exchange(exchange)
  , m_Coder(coder)
  , m_Options(options)
{
  const std::string & path = options.checkpoint;
  if (path.empty())
  {
    return;
  }
  m_Path = FollowLinks(path);
  if (exchange.Worker() == 0)
  {
    m_Lock.emplace(path);
  }
  const Scene & scene = coder.GetScene();
  identity.insert(identity.end(),
                  { options.lambda.value_or(-options.regularization),
                    options.positive ? 1.0 : 0.0,
                    scene.Scale(),
                    1.0 * scene.Channels() });
  identity.insert(identity.end(), scene.AtomSize().begin(), scene.AtomSize().end());
  for (const Scene::Frame & frame : scene.Frames())
  {
    identity.insert(identity.end(), frame.extent.upper.begin(), frame.extent.upper.end());
  }
  // Options at their defaults add nothing, so that a new option does not disown the files that exist.
  if (options.significance)
  {
    identity.push_back(-*options.significance);
  }
  if (options.overhang || options.weighChannels || scene.HasPrecisions())
  {
    identity.insert(identity.end(),
                    { options.overhang ? 1.0 : 0.0, options.weighChannels ? 1.0 : 0.0, scene.PrecisionScale() });
  }
  identity.insert(identity.end(), options.lambdaWeights.begin(), options.lambdaWeights.end());
  m_Fingerprint = Fingerprint(HashPixels(exchange, coder), identity);

  if (exchange.Any(std::filesystem::exists(path)))
  {
    m_Saved = ReadCheckpoint(path, Near(coder.Region(), Subtract(scene.AtomSize(), Ones)));
    if (m_Saved->fingerprint != m_Fingerprint)
    {
      throw std::runtime_error("the checkpoint " + path +
                               " belongs to another problem: the images, the atoms, lambda or the start differ");
    }
  }

  // Find out now, not after hours, whether every worker can write there.
  const std::string partial = m_Path + ".partial";
  exchange.Reduce({});
  if (exchange.Worker() == 0)
  {
    SharedFile::Create(partial, true);
  }
  exchange.Reduce({});
  SharedFile(partial).Close(false);
  exchange.Reduce({});
  if (exchange.Worker() == 0)
  {
    std::filesystem::remove(partial);
  }
}

void
Checkpointer::Resume(const std::function<void(const std::vector<double> &)> & restore)
{
  if (!m_Saved)
  {
    return;
  }
  Snapshot saved = *std::exchange(m_Saved, std::nullopt);
  if (restore)
  {
    restore(saved.state);
  }
  const Scene &                      scene = m_Coder.GetScene();
  std::vector<std::pair<Index, int>> places;
  places.reserve(saved.code.size());
  for (const ScaledActivation & activation : saved.code)
  {
    const std::size_t frame =
      scene.Positions().Contains(activation.corner) ? scene.FrameAt(activation.corner) : scene.Frames().size();
    Require(frame < scene.Frames().size() && scene.Frames()[frame].positions.Contains(activation.corner) &&
              activation.atom >= 0 && activation.atom < m_Coder.GetDictionary().atoms &&
              std::abs(activation.value) <= LargestScaledValue && (activation.value >= 0 || !m_Options.positive),
            "it holds an impossible activation");
    places.emplace_back(activation.corner, activation.atom);
  }
  std::sort(places.begin(), places.end());
  Require(std::adjacent_find(places.begin(), places.end()) == places.end(), "it holds an activation twice");
  m_Coder.SetCode(std::move(saved.code));
}

void
Checkpointer::Require(bool condition, const char * damage) const
{
  if (!condition)
  {
    throw std::runtime_error("the checkpoint " + m_Options.checkpoint + " is damaged: " + damage);
  }
}

void
Checkpointer::Save(const std::vector<double> & state)
{
  if (m_Options.checkpoint.empty())
  {
    return;
  }
  Snapshot snapshot{ m_Fingerprint, state, {} };
  m_Coder.GetCode().ForEachIn(m_Coder.Region(),
                              [&](const ScaledActivation & activation) { snapshot.code.push_back(activation); });
  WriteCheckpoint(m_Exchange, m_Path, m_Coder.GetRegions(), snapshot);
  m_LastSave = Clock::now();
}

SolverState
Checkpointer::SaveAfter(const std::function<SolverState()> & work, const std::function<std::vector<double>()> & state)
{
  try
  {
    const SolverState reached = work();
    Save(state());
    return reached;
  }
  catch (const Interrupted &)
  {
    Save(state());
    throw;
  }
  catch (const OverBudget &)
  {
    Save(state());
    throw;
  }
}

void
Checkpointer::SaveIfDue(const std::vector<double> & state)
{
  if (!m_Options.checkpoint.empty() &&
      m_Exchange.Any(Clock::now() - m_LastSave >= std::chrono::duration<double>(m_Options.checkpointInterval)))
  {
    Save(state);
  }
}
} // namespace dicodile

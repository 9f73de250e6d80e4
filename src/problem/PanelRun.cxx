#include "problem/PanelRun.h"

#include "exchange/Crew.h"
#include "exchange/Parcel.h"
#include "exchange/Resources.h"
#include "problem/Agreement.h"
#include "problem/Checks.h"

#include <stdexcept>

namespace dicodile
{
Box
PieceOf(const Grid & cores, const Team & team)
{
  const Box places{ {}, cores.Shape() };
  const Box own = Canvas({ cores.Shape() }, Ones).PartOf(places, team.Size(), team.Rank());
  return own.Empty()
           ? Box{}
           : Hull(cores.Block(places.Offset(own.lower)), cores.Block(places.Offset(Subtract(own.upper, Ones))));
}

PanelRun::PanelRun(const Problem & problem, PanelShare (*shareOf)(const Problem &))
  : team(problem.team)
  , m_Heartbeat(problem.options.heartbeat)
  , m_Observer(problem.options.observer)
{
  MemoryPlan plan;
  team.Together([&] {
    share = shareOf(problem);
    if (problem.dictionary)
    {
      CheckDictionary(*problem.dictionary);
    }
    plan = problem.PlanMemory(share.load);
    image = std::make_shared<PagedImage>(problem, 0, share.needed, plan, std::make_shared<std::mutex>());
  });
  RequireOneSetOfOptions(problem.options, team);
  const ImageView & view = image->View();
  RequireOneShape(Scene({ view }, Ones, view.channels), problem.dictionary ? &*problem.dictionary : nullptr, team);
  RequireOneImage({ view }, { share }, team);
  threads = Crew(team, problem.options.threads, std::min(problem.options.mostThreads, plan.mostThreads)).Threads();
  allowance = plan.allowance;
  panelBytes = threads * share.load.bytes;
  MeasurePixels();
}

void
PanelRun::MeasurePixels()
{
  struct Range
  {
    double least = INFINITY;
    double most = -std::numeric_limits<double>::infinity();
    bool   hasNaN = false;
  } own, all;
  team.Together([&] {
    std::vector<float> values;
    ForEachBand(image->View(), share.piece, [&](const ImageView & view, const Box & band) {
      values.resize(band.Count() * view.channels);
      view.Read(band, values.data());
      for (const float value : values)
      {
        own = { std::min(own.least, value * view.unit),
                std::max(own.most, value * view.unit),
                own.hasNaN || std::isnan(value) };
      }
    });
  });
  for (Parcel & parcel : Parcel().Put(std::vector{ own }).GatherOver(team))
  {
    const Range range = parcel.Take<Range>().front();
    all = { std::min(all.least, range.least), std::max(all.most, range.most), all.hasNaN || range.hasNaN };
  }
  const double largest = all.least <= all.most ? std::max(-all.least, all.most) : 0;
  if (std::isinf(largest))
  {
    throw std::invalid_argument("the image has infinite pixels");
  }
  isConstant = !(all.least < all.most);
  hasMissingPixels = all.hasNaN;
  unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
}

std::vector<std::size_t>
PanelRun::OwnPanels(const Grid & cores) const
{
  std::vector<std::size_t> panels;
  cores.ForEachRun(share.piece, [&](std::size_t first, std::size_t end) {
    for (; first < end; ++first)
    {
      panels.push_back(first);
    }
  });
  return panels;
}

void
PanelRun::Report(double fraction, std::int64_t found)
{
  if (std::this_thread::get_id() == m_Caller && !m_Stopped)
  {
    ++m_Progress.iteration;
    m_Progress.fraction = std::max(m_Progress.fraction, fraction);
    m_Progress.activations = found;
    try
    {
      m_Stopped = (m_Heartbeat && !m_Heartbeat()) || (m_Observer && !m_Observer(m_Progress));
    }
    catch (...)
    {
      observerError = std::current_exception();
      m_Stopped = true;
    }
  }
  if (m_Stopped)
  {
    throw Stopped();
  }
}

void
PanelRun::ForEach(std::size_t count, const std::function<void(std::size_t)> & work) const
{
  std::atomic<std::size_t> next = 0;
  Crew({}, static_cast<int>(std::clamp<std::size_t>(count, 1, threads))).Run([&](Exchange &) {
    try
    {
      for (std::size_t number = next++; number < count; number = next++)
      {
        work(number);
        ReturnFreeMemory();
      }
    }
    catch (...)
    {
      next = count;
      throw;
    }
  });
}

void
PanelRun::Together(const std::function<void()> & step)
{
  team.Together([&] {
    try
    {
      step();
    }
    catch (const Stopped &)
    {
      m_Stopped = true;
    }
  });
  if (!team.Agree(m_Stopped ? "stopped" : "") || m_Stopped)
  {
    throw Stopped();
  }
}

void
PanelRun::ReturnFreeMemory() const
{
  if (std::isfinite(allowance.bytes))
  {
    dicodile::ReturnFreeMemory();
  }
}

void
PanelRun::Conclude(CodingResult & result) const
{
  result.workers = threads * team.Size();
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - m_Start).count();
}
} // namespace dicodile

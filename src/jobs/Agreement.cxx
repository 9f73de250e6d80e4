#include "jobs/Agreement.h"

#include "exchange/Gather.h"
#include "image/Blur.h"
#include "kernels/Slabs.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
namespace
{
[[noreturn]] void
Refuse(const Problem & problem, const std::string & what)
{
  std::string message = "the ranks were not given one job: their " + what + " differ";
  if (problem.frontEnd == FrontEnd::Python)
  {
    message += "; to give each process a job of its own, pass no communicator";
  }
  else if (problem.frontEnd != FrontEnd::ParaView)
  {
    message += "; to give each process a job of its own, run each alone with " + SpellOn(problem.frontEnd, "alone");
  }
  throw std::invalid_argument(message);
}

std::string
TextOfOptions(Options options)
{
  std::string text = options.As<RunOptions>().gather ? "gathered" : "";
  for (const Option & option : options.Table())
  {
    if (option.name != "threads" && option.name != "atom_size")
    {
      text += option.Text() + '\n';
    }
  }
  return text;
}

struct Digest
{
  /** With factors that depend on the place, so that moving a value shows. */
  double sum = 0;
  double norm = 0;
};

Digest
DigestCommonPixels(const std::vector<ImageView> & views, const std::vector<Box> & own, const std::vector<Box> & others)
{
  Digest digest;
  for (std::size_t image = 0; image < own.size(); ++image)
  {
    ForEachBand(views[image], own[image].Intersection(others[image]), [&](const ImageView & view, const Box & band) {
      ForEachIndex(band, [&](const Index & at) {
        const float * values = view.pixels + view.held.value_or(Box{ {}, view.size }).Offset(at) * view.channels;
        for (int channel = 0; channel < view.channels; ++channel)
        {
          const double value = std::isfinite(values[channel]) ? values[channel] * view.unit : 0;
          digest.sum += value * static_cast<double>(1 + (7LL * at[0] + 11LL * at[1] + 13LL * at[2] + channel) % 17);
          digest.norm = std::hypot(digest.norm, value);
        }
      });
    });
  }
  return digest;
}

/** The pixels whose prepared values do not depend on where this rank's share ends. */
Box
ComparableBox(const ImageView & view, const Share & share, const Problem & problem)
{
  const Box whole{ {}, view.size };
  if (share.piece.Empty())
  {
    return {};
  }
  if (!view.fetch && view.held->Encloses(whole))
  {
    return whole;
  }
  const int radius = problem.HighPass() != 0 ? BlurRadius(view.size, problem.HighPass()) : 0;
  Box       box = share.needed.Intersection(*view.held);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    box.lower[axis] += box.lower[axis] > 0 ? radius : 0;
    box.upper[axis] -= box.upper[axis] < whole.upper[axis] ? radius : 0;
  }
  // A rank that could read everything must still read only around its piece.
  return box.Intersection(Near(share.piece, Add(problem.AtomSize(), Ones)));
}

/** Collective. Compares each rank with the next. */
void
RequireOneImage(const Problem & problem, const std::vector<ImageView> & views, const std::vector<Share> & shares)
{
  const Team &     team = problem.team;
  std::vector<Box> own(views.size());
  for (std::size_t image = 0; image < views.size(); ++image)
  {
    own[image] = ComparableBox(views[image], shares[image], problem);
  }
  const std::vector<std::vector<Box>> boxes = GatherEach(team, own);
  const int                           next = (team.Rank() + 1) % team.Size();
  const int                           previous = (team.Rank() + team.Size() - 1) % team.Size();
  Digest                              mine;
  Digest                              forPrevious;
  team.Together([&] {
    mine = DigestCommonPixels(views, own, boxes[next]);
    forPrevious = DigestCommonPixels(views, own, boxes[previous]);
  });
  const Digest theirs = GatherEach(team, forPrevious)[next];
  team.Together([&] {
    // Upstream filters may round differently on other regions or processors.
    constexpr double Rounding = 1e-2;
    if (std::abs(mine.sum - theirs.sum) > Rounding * std::max(mine.norm, theirs.norm))
    {
      Refuse(problem, "pixels");
    }
  });
}
} // namespace

void
RequireOneJob(const Problem & problem, const std::vector<ImageView> & views, const std::vector<Share> & shares)
{
  const Team & team = problem.team;
  if (team.Size() == 1)
  {
    return;
  }
  if (!team.Agree(TextOfOptions(problem.options)))
  {
    Refuse(problem, "options");
  }
  std::string sizes;
  for (const ImageView & view : views)
  {
    sizes += serial::Write(view.size) + serial::Write(view.channels);
  }
  if (!team.Agree(sizes))
  {
    Refuse(problem, "images' sizes");
  }
  const Input & input = problem.inputs.front();
  if (!team.Agree(serial::Write(input.spacing)))
  {
    Refuse(problem, "images' spacings");
  }
  if (!team.Agree(serial::Write(input.within.has_value())))
  {
    Refuse(problem, "regions to restore");
  }
  const std::size_t values =
    problem.dictionary ? std::hash<std::string>()(serial::Write(problem.dictionary->values)) : 0;
  if (!team.Agree(serial::Write(problem.AtomSize()) + serial::Write(problem.dictionaryIsPlainImage) +
                  std::to_string(values)))
  {
    Refuse(problem, "atoms");
  }
  RequireOneImage(problem, views, shares);
}

void
RequireOneRegion(const Problem & problem, const PagedImage & image, const Share & share)
{
  const Team &  team = problem.team;
  const Input & input = problem.inputs.front();
  if (team.Size() == 1 || !input.within)
  {
    return;
  }
  const Box              own = ReadablePart(input, share.needed);
  const std::vector<Box> boxes = GatherEach(team, own);
  const auto             digestWith = [&](int rank) {
    std::uint64_t digest = 0;
    const Box     common = own.Intersection(boxes[rank]);
    if (common.Empty())
    {
      return digest;
    }
    const Grid bands = Bands(common, BandValues);
    for (std::size_t band = 0; band < bands.Count(); ++band)
    {
      for (const float inside : image.ReadWithin(bands.Block(band)).values)
      {
        digest = 31 * digest + (inside != 0 ? 1 : 0);
      }
    }
    return digest;
  };
  const int     next = (team.Rank() + 1) % team.Size();
  std::uint64_t mine = 0;
  std::uint64_t forPrevious = 0;
  team.Together([&] {
    mine = digestWith(next);
    forPrevious = digestWith((team.Rank() + team.Size() - 1) % team.Size());
  });
  const std::uint64_t theirs = GatherEach(team, forPrevious)[next];
  team.Together([&] {
    if (mine != theirs)
    {
      Refuse(problem, "regions to restore");
    }
  });
}
} // namespace dicodile

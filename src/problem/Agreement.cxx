#include "problem/Agreement.h"

#include "exchange/Parcel.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
namespace
{
template <typename TItem>
std::string
AsText(const std::vector<TItem> & items)
{
  return { reinterpret_cast<const char *>(items.data()), items.size() * sizeof(TItem) };
}

void
Refuse(const std::string & what)
{
  throw std::invalid_argument("the ranks were not given one job: their " + what +
                              " differ; to give each process a job of its own, run each alone (--alone, SetAlone)");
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
} // namespace

void
RequireOneSetOfOptions(const Options & options, const Team & team)
{
  std::string text = options.gather ? "gathered" : "";
  for (const Option & option : Option::All())
  {
    text += option.name == "threads" ? "" : option.TextIn(options) + '\n';
  }
  if (!team.Agree(text))
  {
    Refuse("options");
  }
}

void
RequireOneShape(const Scene & scene, const Dictionary * dictionary, const Team & team)
{
  if (team.Size() == 1)
  {
    return;
  }
  if (!team.Agree(AsText(scene.GetCanvas().extents) + std::to_string(scene.Channels())))
  {
    Refuse("images' sizes");
  }
  const std::size_t values = dictionary != nullptr ? std::hash<std::string>()(AsText(dictionary->values)) : 0;
  if (!team.Agree(AsText(std::vector{ scene.AtomSize() }) + std::to_string(values)))
  {
    Refuse("atoms");
  }
}

void
RequireOneImage(const std::vector<ImageView> & views, const std::vector<Share> & shares, const Team & team)
{
  if (team.Size() == 1)
  {
    return;
  }
  // Past the halo, a rank's pixels may have been high-passed without their own surroundings.
  std::vector<Box> own;
  for (const Share & share : shares)
  {
    const ImageView & view = views[own.size()];
    const Box         whole{ {}, view.size };
    own.push_back(!view.fetch && view.held.value_or(whole).Encloses(whole) && !share.piece.Empty() ? whole
                                                                                                   : share.needed);
  }
  std::vector<Parcel> boxes = Parcel().Put(own).GatherOver(team);
  const int           next = (team.Rank() + 1) % team.Size();
  const int           previous = (team.Rank() + team.Size() - 1) % team.Size();
  Digest              mine;
  Digest              forPrevious;
  team.Together([&] {
    mine = DigestCommonPixels(views, own, Parcel(boxes[next]).Take<Box>());
    forPrevious = DigestCommonPixels(views, own, boxes[previous].Take<Box>());
  });
  const Digest theirs = Parcel().Put(std::vector{ forPrevious }).GatherOver(team)[next].Take<Digest>().front();
  team.Together([&] {
    // Upstream filters may round differently on other regions or processors.
    constexpr double Rounding = 1e-2;
    if (std::abs(mine.sum - theirs.sum) > Rounding * std::max(mine.norm, theirs.norm))
    {
      Refuse("pixels");
    }
  });
}

void
RequireOneImage(const Scene & scene, const Team & team, const std::optional<Box> & piece)
{
  std::vector<ImageView> views;
  std::vector<Index>     sizes;
  for (const Scene::Frame & frame : scene.Frames())
  {
    sizes.push_back(views.emplace_back(frame.image).size);
  }
  RequireOneImage(views, SharesOf(sizes, scene.AtomSize(), team, piece, scene.GetCanvas().overhang), team);
}
} // namespace dicodile

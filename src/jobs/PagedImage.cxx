#include "jobs/PagedImage.h"

#include "exchange/Gather.h"
#include "image/Blur.h"
#include "kernels/Slabs.h"
#include "kernels/FlushDenormals.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Neither files nor pipelines can be read by two threads at once. */
void
TakeTurns(Raster & raster, const std::shared_ptr<std::mutex> & turn)
{
  const auto read = [plain = raster, turn](const Box & box, auto * values) {
    const std::lock_guard lock(*turn);
    plain.Read(box, values);
  };
  if (!raster.inMemory)
  {
    raster.readFloats = read;
    raster.readDoubles = read;
  }
}

/** Fills a buffer that holds the box with 1 inside the region and 0 outside. */
template <typename TFlag>
void
ReadRegion(const Raster & region, const Box & box, TFlag * inside)
{
  if (box.Empty())
  {
    return;
  }
  // A float would take the smallest doubles for zero.
  std::vector<double> marks(box.Count() * region.channels);
  region.Read(box, marks.data());
  for (auto pixel = marks.begin(); pixel != marks.end(); pixel += region.channels)
  {
    *inside++ = std::any_of(pixel, pixel + region.channels, [](double mark) { return mark != 0 && !std::isnan(mark); });
  }
}
} // namespace

PagedImage::PagedImage(const Problem &                     problem,
                       std::size_t                         image,
                       const Box &                         wanted,
                       const MemoryPlan &                  plan,
                       const std::shared_ptr<std::mutex> & turn)
  : m_Input(problem.inputs.at(image))
  , m_How(PreparationOf(problem))
  , m_UserFlushes(FlushDenormals::IsOn())
{
  if (m_Input.within && !m_Input.within->inMemory && plan.slabPixels == 0)
  {
    m_InsideBox = ReadablePart(m_Input, wanted);
    m_Inside.resize(m_InsideBox.Count());
    ReadRegion(*m_Input.within, m_InsideBox, m_Inside.data());
  }
  else if (m_Input.within)
  {
    TakeTurns(*m_Input.within, turn);
  }
  if (plan.slabPixels == 0 || IsBorrowed(m_Input, m_How.highPass))
  {
    m_Whole.emplace(m_Input, wanted, m_How);
    plan.allowance.Trim();
    return;
  }
  Raster & pixels = m_Input.pixels;
  m_View = { nullptr, pixels.size, pixels.channels, 1, ReadablePart(m_Input, wanted) };
  TakeTurns(pixels, turn);
  for (std::optional<Raster> * other : { &m_Input.mask, &m_Input.variance, &m_Input.quality })
  {
    if (*other)
    {
      TakeTurns(**other, turn);
    }
  }
  const int radius = m_How.highPass != 0 ? BlurRadius(pixels.size, m_How.highPass) : 0;
  m_View.margin = PerAxis([&](int axis) { return std::min(radius, pixels.size[axis] - 1); });
  m_View.slabPixels = plan.slabPixels;
  m_View.fetchesPrecisions = m_Input.variance.has_value();
  m_View.fetch = [this](const Box & box) {
    const std::shared_ptr<PreparedImage> slab = Prepare(box, false);
    ImageView                            view = slab->View();
    view.owner = slab;
    return view;
  };
}

std::shared_ptr<PreparedImage>
PagedImage::Prepare(const Box & box, bool keepsBackground) const
{
  const FlushDenormals asTheUserHadIt(m_UserFlushes);
  Preparation          how = m_How;
  how.keepsBackground = keepsBackground;
  return std::make_shared<PreparedImage>(m_Input, Near(box, m_View.margin).Intersection(*m_View.held), how);
}

void
PagedImage::Read(const Box & box, double * pixels, double * variances) const
{
  if (m_Whole)
  {
    return m_Whole->Read(box, pixels, variances);
  }
  Prepare(box, false)->Read(box, pixels, variances);
}

Image
PagedImage::ReadWithin(const Box & box) const
{
  if (!m_Input.within)
  {
    return {};
  }
  Image inside(box, 1);
  if (m_Inside.empty())
  {
    ReadRegion(*m_Input.within, box, inside.values.data());
  }
  else
  {
    CopyBox(m_Inside.data(), m_InsideBox, inside.values.data(), box, box, 1);
  }
  return inside;
}

void
PagedImage::Finish(const Team & team, const Box & piece)
{
  if (m_Whole)
  {
    m_Whole->Finish();
  }
  if (m_How.highPass == 0 || !m_How.keepsBackground)
  {
    return;
  }
  std::vector<double> own(2 * static_cast<std::size_t>(View().channels));
  team.Together([&] {
    const Grid slabs = SlabsOf(View(), piece);
    for (std::size_t number = 0; number < slabs.Count(); ++number)
    {
      const std::shared_ptr<PreparedImage> slab = m_Whole ? nullptr : Prepare(slabs.Block(number), true);
      (slab ? *slab : *m_Whole).AddUpBackground(slabs.Block(number), own);
    }
  });
  m_BackgroundTotals.resize(own.size());
  for (const std::vector<double> & sums : GatherEach(team, own))
  {
    std::transform(sums.begin(), sums.end(), m_BackgroundTotals.begin(), m_BackgroundTotals.begin(), std::plus<>());
  }
  if (m_Whole)
  {
    m_Whole->FillBackground(m_BackgroundTotals);
  }
}

bool
PagedImage::ReadsFor(Picture picture) const
{
  return !m_Whole &&
         (picture == Picture::Residual || (picture == Picture::Reconstruction && !m_BackgroundTotals.empty()));
}

Index
PagedImage::BlockFor(Picture picture, const Box & box, int channels) const
{
  return (ReadsFor(picture) ? SlabsOf(m_View, box) : Bands(box, (m_Whole ? 4 : 1) * BandValues / channels)).BlockSize();
}

template <typename TValue>
void
PagedImage::Complete(Picture picture, const Box & box, TValue * sum) const
{
  const auto completeBy = [&](const PreparedImage & image, const Box & part, TValue * values) {
    if (picture == Picture::Residual)
    {
      image.SubtractFromPixels(part, values);
    }
    else
    {
      image.AddBackground(part, values);
    }
  };
  if (m_Whole)
  {
    return completeBy(*m_Whole, box, sum);
  }
  if (!ReadsFor(picture))
  {
    return;
  }
  const Grid slabs = SlabsOf(m_View, box);
  for (std::size_t number = 0; number < slabs.Count(); ++number)
  {
    const Box                            part = slabs.Block(number);
    const std::shared_ptr<PreparedImage> slab = Prepare(part, picture == Picture::Reconstruction);
    slab->Finish();
    if (picture == Picture::Reconstruction)
    {
      slab->FillBackground(m_BackgroundTotals);
    }
    ForEachRow(part, [&](const Index & start) {
      completeBy(*slab, { start, Add(start, { part.Size()[0], 1, 1 }) }, sum + box.Offset(start) * m_View.channels);
    });
  }
}

template void
PagedImage::Complete(Picture, const Box &, float *) const;
template void
PagedImage::Complete(Picture, const Box &, double *) const;
} // namespace dicodile

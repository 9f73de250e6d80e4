#ifndef dicodile_Slabs_h
#define dicodile_Slabs_h

#include "dicodile/Model.h"
#include "geometry/Grid.h"

namespace dicodile
{
/** Cuts a box into the parts to fetch in turn, each of whole steps and with `reach` more pixels on each axis. It is one
 * part if the image is in memory. */
Grid
SlabsOf(const ImageView & view, const Box & box, const Index & step = Ones, const Index & reach = {});

/** Calls `visit(a view in memory, band)` for bands that tile the box. The view also holds `around` the band. */
template <typename TVisitor>
void
ForEachBand(const ImageView & view, const Box & box, const TVisitor & visit, const Index & around = {})
{
  const Grid slabs = SlabsOf(view, box, Ones, Add(around, around));
  for (std::size_t slab = 0; slab < slabs.Count(); ++slab)
  {
    const ImageView part =
      view.Over(Near(slabs.Block(slab), around).Intersection(view.held.value_or(Box{ {}, view.size })));
    const Grid bands = Bands(slabs.Block(slab), BandValues / view.channels);
    for (std::size_t band = 0; band < bands.Count(); ++band)
    {
      visit(part, bands.Block(band));
    }
  }
}
} // namespace dicodile

#endif

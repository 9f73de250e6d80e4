#ifndef dicodile_PanelStore_h
#define dicodile_PanelStore_h

#include "image/Image.h"
#include "storage/ScratchFile.h"

#include <map>
#include <mutex>
#include <optional>

namespace dicodile::restoration
{
/** The restored panels: in memory if they fit, and otherwise on disk. */
class PanelStore
{
public:
  /** For panels that tile `box`. */
  PanelStore(const Box & box, int channels, double mostBytes);

  /** Any thread may call it. */
  void
  Put(std::size_t number, Image panel);

  /** What lies within `box` of a panel. */
  [[nodiscard]] Image
  Get(std::size_t number, const Box & box) const;

private:
  struct Stored
  {
    /** Without its values if they are in the file. */
    Image         panel;
    std::uint64_t start;
  };

  std::mutex                    m_Mutex;
  std::map<std::size_t, Stored> m_Panels;
  std::optional<ScratchFile>    m_File;
  std::uint64_t                 m_End = 0;
};
} // namespace dicodile::restoration

#endif

#include "jobs/restore/PanelStore.h"

namespace dicodile::restoration
{
PanelStore::PanelStore(const Box & box, int channels, double mostBytes)
{
  if (const std::uint64_t bytes = box.Count() * channels * sizeof(float); static_cast<double>(bytes) > mostBytes)
  {
    m_File.emplace(bytes);
  }
}

void
PanelStore::Put(std::size_t number, Image panel)
{
  const std::lock_guard lock(m_Mutex);
  const std::uint64_t   start = m_End;
  if (m_File)
  {
    m_File->Write(start, panel.values.data(), panel.values.size() * sizeof(float));
    m_End += panel.values.size() * sizeof(float);
    panel.values = std::vector<float>();
  }
  m_Panels[number] = { std::move(panel), start };
}

Image
PanelStore::Get(std::size_t number, const Box & box) const
{
  const Stored & stored = m_Panels.at(number);
  const Image &  panel = stored.panel;
  Image          part(panel.box.Intersection(box), panel.channels);
  if (!m_File)
  {
    CopyBox(panel.values.data(), panel.box, part.values.data(), part.box, part.box, part.channels);
    return part;
  }
  const std::int64_t first = panel.box.Offset(part.box.lower);
  std::vector<float> span((panel.box.Offset(Subtract(part.box.upper, Ones)) + 1 - first) * part.channels);
  m_File->Read(stored.start + first * part.channels * sizeof(float), span.data(), span.size() * sizeof(float));
  ForEachRow(part.box, [&](const Index & row) {
    std::copy_n(&span[(panel.box.Offset(row) - first) * part.channels],
                part.box.Size()[0] * part.channels,
                &part.values[part.box.Offset(row) * part.channels]);
  });
  return part;
}
} // namespace dicodile::restoration

#include "io/images/formats/dicom/Slice.h"

namespace dicodile::io::dicom
{
namespace
{
constexpr char Damaged[] = "its lookup table is damaged";

/** A segmented palette (DICOM PS3.3, C.7.9.2): segments list values, run along a line, or repeat earlier segments. */
void
Expand(const std::vector<std::uint16_t> & words,
       std::size_t                        at,
       std::size_t                        segments,
       bool                               mayRepeat,
       std::vector<double> &              entries)
{
  constexpr int Discrete = 0;
  constexpr int Linear = 1;
  constexpr int Indirect = 2;
  const auto    next = [&] {
    if (at >= words.size())
    {
      throw std::runtime_error(Damaged);
    }
    return words[at++];
  };
  for (; segments > 0 && at + 1 < words.size() && entries.size() < 0x10000; --segments)
  {
    const int    kind = next();
    const int    length = next();
    const double from = entries.empty() ? 0 : entries.back();
    const double argument = kind == Discrete ? 0 : next();
    if (kind > Indirect || (kind == Indirect && !mayRepeat))
    {
      throw std::runtime_error(Damaged);
    }
    if (kind == Indirect)
    {
      Expand(words, static_cast<std::size_t>(argument + 65536.0 * next()) / 2, length, false, entries);
    }
    for (int step = 1; kind <= Linear && step <= length; ++step)
    {
      entries.push_back(kind == Discrete ? next() : std::nearbyint(from + (argument - from) * step / length));
    }
  }
}

/** The entries are listed under `dataTag`, or else given as segments under `segmentedTag`. */
Table
OneChannel(const Attributes & owner,
           std::uint32_t      descriptorTag,
           std::uint32_t      dataTag,
           std::uint32_t      segmentedTag,
           bool               isSigned)
{
  const std::vector<std::uint16_t> descriptor = owner.Values(descriptorTag);
  if (descriptor.size() != 3)
  {
    throw std::runtime_error(Damaged);
  }
  const std::size_t count = descriptor[0] == 0 ? 0x10000 : descriptor[0];
  Table             table{ isSigned ? static_cast<std::int16_t>(descriptor[1]) : 1.0 * descriptor[1], 1, {} };
  // Entries of 8 bits come in bytes or in words.
  const auto wordsOf = [&](std::uint32_t tag, bool inBytes) {
    const std::vector<std::uint8_t> bytes = owner.Values<std::uint8_t>(tag);
    return inBytes ? std::vector<std::uint16_t>(bytes.begin(), bytes.end()) : owner.Values(tag);
  };
  const auto words = wordsOf(dataTag, descriptor[2] == 8 && owner.Bytes(dataTag).size() < 2 * count);
  table.entries.assign(words.begin(), words.end());
  if (words.empty())
  {
    Expand(wordsOf(segmentedTag, descriptor[2] == 8), 0, SIZE_MAX, true, table.entries);
  }
  if (table.entries.size() < count)
  {
    throw std::runtime_error(Damaged);
  }
  table.entries.resize(count);
  return table;
}
} // namespace

std::optional<Table>
TableOf(const Attributes & file, const Storage & storage)
{
  if (storage.samples != 1)
  {
    return {};
  }
  if (storage.photometric != "PALETTE COLOR")
  {
    const std::optional<Attributes> item = file.Item(0x0028'3000);
    return item ? std::optional(OneChannel(*item, 0x0028'3002, 0x0028'3006, 0x0028'3006, storage.isSigned))
                : std::nullopt;
  }
  Table palette{ 0, 3, {} };
  for (std::uint32_t channel = 0; channel < 3; ++channel)
  {
    const Table one = OneChannel(file, 0x0028'1101, 0x0028'1201 + channel, 0x0028'1221 + channel, storage.isSigned);
    palette.first = one.first;
    palette.entries.resize(3 * one.entries.size());
    for (std::size_t entry = 0; entry < one.entries.size(); ++entry)
    {
      palette.entries[3 * entry + channel] = one.entries[entry];
    }
  }
  return palette;
}
} // namespace dicodile::io::dicom

#include "checkpoint/CheckpointFile.h"

#include "storage/Paths.h"
#include "storage/SharedFile.h"

#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace dicodile
{
namespace
{
constexpr std::array<char, 8> Magic{ 'D', 'i', 'C', 'o', 'D', 'i', 'L', 'e' };
constexpr std::uint32_t       Version = 1;

struct Header
{
  std::array<char, 8> magic;
  std::uint32_t       version;
  /** Of the header, with this field zero, the state and the index. */
  std::uint32_t checksum;
  std::uint64_t fingerprint;
  std::uint32_t stateLength;
  std::uint32_t parts;
};

struct Part
{
  Box           region;
  std::uint32_t activations;
  std::uint32_t checksum;
};

static_assert(sizeof(Header) == 32 && sizeof(Part) == 32 && sizeof(ScaledActivation) == 20,
              "The format has no padding.");
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "The format is little-endian.");

Bytes
Head(Header header, const std::vector<double> & state, const std::vector<Part> & parts)
{
  Bytes head = Pack(std::vector{ header });
  for (const Bytes & more : { Pack(state), Pack(parts) })
  {
    head.insert(head.end(), more.begin(), more.end());
  }
  return head;
}

class Reader
{
public:
  explicit Reader(const std::string & path)
    : m_Path(path)
    , m_Stream(path, std::ios::binary)
  {
    if (!m_Stream || !std::filesystem::is_regular_file(path))
    {
      throw std::runtime_error("cannot read the checkpoint " + path);
    }
    m_Left = std::filesystem::file_size(path);
  }

  void
  Require(bool condition) const
  {
    if (!condition)
    {
      throw std::runtime_error("the checkpoint " + m_Path +
                               " is damaged, or is no checkpoint; remove it to start anew");
    }
  }

  template <typename TItem>
  std::vector<TItem>
  Take(std::uint64_t count)
  {
    Require(count * sizeof(TItem) <= m_Left);
    m_Left -= count * sizeof(TItem);
    std::vector<TItem> items(count);
    Require(m_Stream.read(reinterpret_cast<char *>(items.data()), static_cast<std::streamsize>(count * sizeof(TItem)))
              .good());
    return items;
  }

  void
  Skip(std::uint64_t bytes)
  {
    Require(bytes <= m_Left);
    m_Left -= bytes;
    m_Stream.seekg(static_cast<std::streamoff>(bytes), std::ios::cur);
  }

  [[nodiscard]] bool
  AtEnd() const
  {
    return m_Left == 0;
  }

private:
  const std::string & m_Path;
  std::ifstream       m_Stream;
  std::uint64_t       m_Left = 0;
};
} // namespace

std::uint32_t
Checksum(const Bytes & bytes)
{
  return static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

std::uint32_t
HashValues(const std::vector<float> & values, std::uint64_t place)
{
  std::uint32_t sum = 0;
  for (const float value : values)
  {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    // The multipliers of SplitMix64.
    const std::uint64_t mixed = (++place * 0x9e3779b97f4a7c15U + bits) * 0xbf58476d1ce4e5b9U;
    sum += static_cast<std::uint32_t>((mixed ^ (mixed >> 31U)) * 0x94d049bb133111ebU >> 32U);
  }
  return sum;
}

std::uint64_t
Fingerprint(std::uint32_t pixels, const std::vector<double> & identity)
{
  return std::uint64_t{ pixels } << 32U | Checksum(Pack(identity));
}

void
WriteCheckpoint(Exchange & exchange, const std::string & path, const Regions & regions, const Snapshot & snapshot)
{
  const std::string partial = path + ".partial";
  const std::size_t self = exchange.Worker();
  if (self == 0)
  {
    SharedFile::Create(partial, std::filesystem::exists(path));
  }

  const Bytes       own = Pack(snapshot.code);
  const std::size_t workers = exchange.Workers();
  const auto        fromEach = [&](double value) {
    std::vector<double> values(workers);
    values[self] = value;
    return exchange.Sum(std::move(values));
  };
  const std::vector<double> counts = fromEach(static_cast<double>(snapshot.code.size()));
  const std::vector<double> checksums = fromEach(Checksum(own));
  std::vector<Part>         parts;
  std::uint64_t             activationsBefore = 0;
  for (std::size_t worker = 0; worker < workers; ++worker)
  {
    parts.push_back({ regions.Of(static_cast<int>(worker)),
                      static_cast<std::uint32_t>(counts[worker]),
                      static_cast<std::uint32_t>(checksums[worker]) });
    if (worker < self)
    {
      activationsBefore += parts.back().activations;
    }
  }
  Header header{ Magic,
                 Version,
                 0,
                 snapshot.fingerprint,
                 static_cast<std::uint32_t>(snapshot.state.size()),
                 static_cast<std::uint32_t>(parts.size()) };
  header.checksum = Checksum(Head(header, snapshot.state, parts));
  const Bytes head = Head(header, snapshot.state, parts);

  SharedFile file(partial);
  if (self == 0)
  {
    file.Write({ { 0, head.data(), head.size() } });
  }
  file.Write({ { head.size() + activationsBefore * sizeof(ScaledActivation), own.data(), own.size() } });
  file.Close(true);
  exchange.Reduce({});
  if (self == 0)
  {
    InheritAccess(path, partial);
    std::filesystem::rename(partial, path);
  }
  exchange.Reduce({});
}

Snapshot
ReadCheckpoint(const std::string & path, const Box & wanted)
{
  Reader reader(path);
  Header header = reader.Take<Header>(1)[0];
  reader.Require(header.magic == Magic);
  if (header.version != Version)
  {
    throw std::runtime_error("the checkpoint " + path + " has format version " + std::to_string(header.version) +
                             ", and this release reads version " + std::to_string(Version));
  }
  Snapshot                snapshot{ header.fingerprint, reader.Take<double>(header.stateLength), {} };
  const std::vector<Part> parts = reader.Take<Part>(header.parts);
  const std::uint32_t     checksum = header.checksum;
  header.checksum = 0;
  reader.Require(checksum == Checksum(Head(header, snapshot.state, parts)));

  for (const Part & part : parts)
  {
    if (!part.region.Overlaps(wanted))
    {
      reader.Skip(part.activations * sizeof(ScaledActivation));
      continue;
    }
    const Code code = reader.Take<ScaledActivation>(part.activations);
    reader.Require(part.checksum == Checksum(Pack(code)));
    snapshot.code.insert(snapshot.code.end(), code.begin(), code.end());
  }
  reader.Require(reader.AtEnd());
  return snapshot;
}
} // namespace dicodile

#include "io/images/formats/dicom/DataSet.h"

#include "io/images/formats/Encoding.h"

namespace dicodile::io::dicom
{
namespace
{
constexpr std::uint32_t TransferSyntax = 0x0002'0010;
constexpr std::uint32_t Item = 0xFFFE'E000;
constexpr std::uint32_t ItemDelimiter = 0xFFFE'E00D;
constexpr std::uint32_t SequenceDelimiter = 0xFFFE'E0DD;
constexpr std::uint32_t UndefinedLength = 0xFFFF'FFFF;
constexpr std::size_t   PreambleBytes = 128;
/** A tag and a length, with which every element and item starts. */
constexpr std::size_t HeadBytes = 8;
/** Bounds the recursion. The standard's own sequences nest about ten deep. */
constexpr int DeepestNesting = 64;

constexpr std::string_view WithShortLength = "AE AS AT CS DA DS DT FD FL IS LO LT PN SH SL SS ST TM UI UL US";
constexpr std::string_view WithLongLength = "OB OD OF OL OV OW SQ SV UC UN UR UT UV";

bool
IsAmong(std::string_view representations, std::string_view letters)
{
  const std::size_t at = representations.find(letters);
  return at != std::string::npos && at % 3 == 0;
}

/** Walks over the bytes from `at` to `end`, and never past them. */
struct Parser
{
  [[noreturn]] void
  Fail(const char * cause) const
  {
    throw std::runtime_error("its DICOM header is damaged, or cut short: " + std::string(cause) + " at byte " +
                             std::to_string(at));
  }

  void
  Skip(std::uint64_t count)
  {
    if (count > end - at)
    {
      Fail("an element does not fit");
    }
    at += count;
  }

  template <typename TNumber>
  TNumber
  Take()
  {
    Skip(sizeof(TNumber));
    const std::string_view bytes = source.Read(at - sizeof(TNumber), sizeof(TNumber));
    return Load<TNumber>(&bytes.front(), bigEndian);
  }

  std::uint32_t
  TakeTag()
  {
    const std::uint32_t group = Take<std::uint16_t>();
    return group << 16U | Take<std::uint16_t>();
  }

  [[nodiscard]] std::uint32_t
  NextTag() const
  {
    return Parser(*this).TakeTag();
  }

  /** Of the next element, if it seems to have one. */
  [[nodiscard]] std::string
  NextRepresentation() const
  {
    if (end - at < HeadBytes)
    {
      return {};
    }
    const std::string_view letters = source.Read(at + 4, 2);
    return std::string(IsAmong(WithShortLength, letters) || IsAmong(WithLongLength, letters) ? letters : "");
  }

  /** Stops at the value. Some writers mix implicit elements into an explicit data set. */
  std::pair<std::uint32_t, Element>
  TakeHead()
  {
    Element             element{ {}, isExplicit ? NextRepresentation() : "", bigEndian };
    const std::uint32_t tag = TakeTag();
    std::uint32_t       length = 0;
    if (element.representation.empty())
    {
      length = Take<std::uint32_t>();
    }
    else if (IsAmong(WithShortLength, element.representation))
    {
      Skip(2);
      length = Take<std::uint16_t>();
    }
    else
    {
      Skip(4);
      length = Take<std::uint32_t>();
    }
    element.hasUndefinedLength = length == UndefinedLength;
    element.value = { at, element.hasUndefinedLength ? end - at : TrueLength(tag, element, length) };
    return { tag, element };
  }

  /** Old GE software wrote 13 for 10, and Siemens's Leonardo 6 for 4. */
  static std::uint32_t
  TrueLength(std::uint32_t tag, const Element & element, std::uint32_t length)
  {
    const bool isName = tag == 0x0008'0070 || tag == 0x0008'0080;
    if (length == 13 && element.representation.empty() && !isName)
    {
      return 10;
    }
    return length == 6 && element.representation == "UL" && tag >> 16U == 0x0009 ? 4 : length;
  }

  /** Up to the end, an item's delimiter, or the pixel data of the file itself. */
  DataSet
  TakeDataSet()
  {
    DataSet elements;
    while (end - at >= HeadBytes)
    {
      if (depth > 0 && NextTag() == ItemDelimiter)
      {
        Skip(HeadBytes);
        break;
      }
      auto [tag, element] = TakeHead();
      if (depth == 0 && (tag == PixelData || tag == FloatPixelData || tag == DoublePixelData))
      {
        elements.emplace(tag, element);
        break;
      }
      if (element.hasUndefinedLength)
      {
        Parser inner = Into(element);
        inner.TakeItems(nullptr);
        element.value.length = inner.at - at;
      }
      Skip(element.value.length);
      elements.emplace(tag, element);
    }
    return elements;
  }

  /** Items of an unknown representation are implicit and little-endian, whatever the file is. */
  [[nodiscard]] Parser
  Into(const Element & sequence) const
  {
    if (depth >= DeepestNesting)
    {
      Fail("sequences nest too deeply");
    }
    const bool isUnknown = sequence.representation == "UN";
    return { source,
             sequence.value.start,
             sequence.value.start + sequence.value.length,
             !sequence.representation.empty(),
             sequence.bigEndian && !isUnknown,
             depth + 1,
             isUnknown };
  }

  /** Up to the end or the sequence's delimiter. With no `items` to fill, it opens only those of undefined length. */
  void
  TakeItems(std::vector<DataSet> * items)
  {
    while (at < end)
    {
      // Some private sequences of Philips are in the other byte order.
      if (NextTag() == 0xFEFF'00E0)
      {
        bigEndian = !bigEndian;
      }
      const std::uint32_t tag = TakeTag();
      const auto          length = Take<std::uint32_t>();
      if (tag == SequenceDelimiter)
      {
        return;
      }
      if (tag == ItemDelimiter)
      {
        continue;
      }
      if (tag != Item)
      {
        Fail("a sequence holds something other than items");
      }
      Parser inner = *this;
      inner.isExplicit = isExplicit && (!mayBeImplicit || !NextRepresentation().empty());
      if (length != UndefinedLength)
      {
        Skip(length);
        inner.end = at;
      }
      if (items != nullptr)
      {
        items->push_back(inner.TakeDataSet());
      }
      else if (length == UndefinedLength)
      {
        inner.TakeDataSet();
      }
      at = std::max(at, inner.at);
    }
  }

  Source &      source;
  std::uint64_t at;
  std::uint64_t end;
  bool          isExplicit = true;
  bool          bigEndian = false;
  int           depth = 0;
  bool          mayBeImplicit = false;
};
} // namespace

ParsedFile::ParsedFile(const std::string & path)
  : source(std::make_shared<Source>(path))
{
  Parser parser{ *source, 0, source->Size() };
  for (const std::size_t start : { std::size_t{ 0 }, PreambleBytes })
  {
    if (source->Size() >= start + 4 && source->Read(start, 4) == "DICM")
    {
      parser.at = start + 4;
    }
  }
  while (parser.NextTag() >> 16U == TransferSyntax >> 16U)
  {
    const auto [tag, element] = parser.TakeHead();
    parser.Skip(element.value.length);
    if (tag == TransferSyntax)
    {
      transferSyntax = source->Read(element.value.start, element.value.length);
      transferSyntax.erase(transferSyntax.find_last_not_of(std::string_view(" \0", 2)) + 1);
    }
  }
  const bool isDeflated = transferSyntax == "1.2.840.10008.1.2.1.99";
  if (isDeflated)
  {
    source->InflateFrom(parser.at);
    parser.at = 0;
    parser.end = source->Size();
  }
  // The first element tells the encoding, for the transfer syntax may be absent or wrong. Its group is a low one.
  const std::uint32_t group = parser.NextTag() >> 16U;
  parser.bigEndian = transferSyntax == "1.2.840.10008.1.2.2" || (group != 0 && group % 0x100 == 0);
  parser.isExplicit = !parser.NextRepresentation().empty();
  elements = parser.TakeDataSet();
  if (isDeflated)
  {
    // With the header in the window, no attribute makes the inflater start again.
    source->Read(0, parser.at);
  }
  // GE's private syntax has only its pixels big-endian.
  if (const auto pixels = elements.find(PixelData); pixels != elements.end() && transferSyntax == "1.2.840.113619.5.2")
  {
    pixels->second.bigEndian = true;
  }
}

std::vector<DataSet>
ItemsOf(Source & source, const Element & sequence)
{
  std::vector<DataSet> items;
  Parser{ source, 0, 0 }.Into(sequence).TakeItems(&items);
  return items;
}

std::vector<ByteRange>
FragmentsOf(Source & source, const Element & pixels)
{
  std::vector<ByteRange> fragments;
  Parser                 parser{ source, pixels.value.start, source.Size(), false, pixels.bigEndian };
  for (bool isTable = true; parser.end - parser.at >= HeadBytes && parser.TakeTag() == Item; isTable = false)
  {
    const auto length = parser.Take<std::uint32_t>();
    if (length > parser.end - parser.at)
    {
      throw std::runtime_error(Truncated);
    }
    if (!isTable)
    {
      fragments.push_back({ parser.at, length });
    }
    parser.Skip(length);
  }
  return fragments;
}

void
SwapBytes(std::string & bytes, std::size_t width)
{
  for (std::size_t at = 0; width > 1 && at + width <= bytes.size(); at += width)
  {
    std::reverse(bytes.data() + at, bytes.data() + at + width);
  }
}
} // namespace dicodile::io::dicom

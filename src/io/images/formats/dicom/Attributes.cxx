#include "io/images/formats/dicom/Attributes.h"

#include "io/images/formats/Encoding.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

namespace dicodile::io::dicom
{
const Element *
Attributes::Find(std::uint32_t tag) const
{
  return m_Elements && m_Elements->count(tag) > 0 ? &m_Elements->at(tag) : nullptr;
}

std::optional<std::uint32_t>
Attributes::PrivateTag(std::uint32_t tag, const std::string & creator) const
{
  for (std::uint32_t block = 0x10; block <= 0xFF; ++block)
  {
    if (Text((tag & 0xFFFF'0000) | block) == creator)
    {
      return tag | block << 8U;
    }
  }
  return {};
}

std::string
Attributes::Bytes(std::uint32_t tag, std::size_t width) const
{
  const Element * element = Find(tag);
  if (element == nullptr || element->hasUndefinedLength)
  {
    return {};
  }
  std::string bytes(m_Source->Read(element->value.start, element->value.length));
  // The bytes of an unknown type are always little-endian, and words may hold pairs of 8-bit values.
  if ((element->bigEndian && element->representation != "UN") != HostIsBigEndian())
  {
    SwapBytes(bytes, element->representation == "OW" ? 2 : width);
  }
  return bytes;
}

std::string
Attributes::Text(std::uint32_t tag) const
{
  const std::string_view blanks(" \0", 2);
  std::string            text(Bytes(tag));
  text.erase(text.find_last_not_of(blanks) + 1);
  return text.erase(0, text.find_first_not_of(blanks));
}

std::vector<double>
NumbersIn(const std::string & text)
{
  std::vector<double> numbers;
  std::istringstream  parts(text);
  for (std::string part; std::getline(parts, part, '\\');)
  {
    // Some programs write their locale's decimal mark.
    std::replace(part.begin(), part.end(), ',', '.');
    double number = NAN;
    std::from_chars(&part[std::min(part.size(), part.find_first_not_of(" +"))], part.data() + part.size(), number);
    if (!std::isfinite(number))
    {
      break;
    }
    numbers.push_back(number);
  }
  return numbers;
}

std::vector<Attributes>
Attributes::Items(std::uint32_t tag) const
{
  std::vector<Attributes> items;
  if (const Element * sequence = Find(tag))
  {
    for (DataSet & item : ItemsOf(*m_Source, *sequence))
    {
      items.emplace_back(m_Source, std::move(item));
    }
  }
  return items;
}
} // namespace dicodile::io::dicom

#include "io/images/formats/dicom/Attributes.h"

#include "io/images/formats/Encoding.h"

#include <iconv.h>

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

std::string
Attributes::Words(std::uint32_t tag) const
{
  // By the number of the set's registration (PS3.3, C.12.1.1.2). Files that name none often hold Latin-1.
  static const std::map<std::string, const char *> sets{
    { "101", "ISO-8859-2" },  { "109", "ISO-8859-3" },  { "110", "ISO-8859-4" }, { "144", "ISO-8859-5" },
    { "127", "ISO-8859-6" },  { "126", "ISO-8859-7" },  { "138", "ISO-8859-8" }, { "148", "ISO-8859-9" },
    { "203", "ISO-8859-15" }, { "166", "TIS-620" },     { "13", "SHIFT_JIS" },   { "87", "ISO-2022-JP" },
    { "192", "UTF-8" },       { "GB18030", "GB18030" }, { "GBK", "GBK" }
  };
  const std::string name = Text(0x0008'0005);
  const auto        set = sets.find(name.substr(name.rfind(' ') + 1));
  iconv_t           converter = iconv_open("UTF-8", set == sets.end() ? "ISO-8859-1" : set->second);
  const bool        converts = reinterpret_cast<std::intptr_t>(converter) != -1;
  std::string       text = Text(tag);
  std::string       words(4 * text.size(), '\0');
  char *            from = text.data();
  char *            to = words.data();
  for (std::size_t left = text.size(), room = words.size(); left > 0 && room > 0;)
  {
    if (!converts || iconv(converter, &from, &left, &to, &room) == static_cast<std::size_t>(-1))
    {
      *to++ = static_cast<unsigned char>(*from) < 0x80 ? *from : '?';
      ++from;
      --left;
      --room;
    }
  }
  if (converts)
  {
    iconv_close(converter);
  }
  words.resize(to - words.data());
  std::replace_if(words.begin(), words.end(), [](unsigned char letter) { return letter < ' '; }, '?');
  return words;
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

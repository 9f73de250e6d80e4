#include "io/tables/Cells.h"

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

namespace dicodile::io
{
namespace
{
/** Even, so that no unit of UTF-16 is cut. */
constexpr std::size_t PartBytes = 1U << 14U;
/** A quote that is never closed would otherwise take in the whole file. */
constexpr std::size_t LongestCell = 1U << 22U;

std::string
ReadPart(std::istream & stream)
{
  std::string bytes(PartBytes, '\0');
  bytes.resize(stream.read(bytes.data(), PartBytes).gcount());
  return bytes;
}

void
ReplaceAll(std::string & text, std::string_view from, std::string_view to)
{
  std::string changed;
  std::size_t done = 0;
  for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos; done = at + from.size())
  {
    changed.append(text, done, at - done).append(to);
  }
  if (done > 0)
  {
    text = changed.append(text, done);
  }
}

char
AsciiOf(unsigned int unit)
{
  switch (unit)
  {
    case u'\u2212':
      return '-';
    case u'\u00A0':
    case u'\u202F':
    case u'\uFEFF':
      return ' ';
    default:
      return unit < 0x80 ? static_cast<char>(unit) : '?';
  }
}

std::string
FromUtf16(const std::string & bytes, bool bigEndian)
{
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2)
  {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const auto second = static_cast<unsigned char>(bytes[at + 1]);
    text += AsciiOf(bigEndian ? 256 * first + second : 256 * second + first);
  }
  return text;
}
} // namespace

TextFile::TextFile(const std::string & path, double mostHeldBytes)
  : m_Path(path)
  , m_IsHeld(!std::filesystem::is_regular_file(path))
{
  std::ifstream file(path, std::ios::binary);
  if (!file)
  {
    throw std::system_error(errno, std::generic_category());
  }
  while (m_IsHeld && file)
  {
    m_Held.push_back(ReadPart(file));
    if (static_cast<double>((m_Held.size() - 1) * PartBytes) > std::max(0.0, mostHeldBytes))
    {
      throw std::runtime_error("a pipe is held whole, and this one outgrows the memory budget; save it to a file");
    }
  }
}

TextFile::Reader::Reader(const TextFile & file)
  : m_File(file)
{
  if (!file.m_IsHeld)
  {
    m_Stream.open(file.m_Path, std::ios::binary);
  }
}

std::string
TextFile::Reader::NextBytes()
{
  const std::size_t number = m_PartsRead++;
  if (!m_File.m_IsHeld)
  {
    return ReadPart(m_Stream);
  }
  return number < m_File.m_Held.size() ? m_File.m_Held[number] : "";
}

bool
TextFile::Reader::Next(std::string & part)
{
  part = NextBytes();
  const bool isLast = part.size() < PartBytes;
  if (m_PartsRead == 1 && part.size() > 1)
  {
    m_BigEndian = part.rfind("\xFE\xFF", 0) == 0 || part[0] == 0;
    m_IsUtf16 = m_BigEndian || part.rfind("\xFF\xFE", 0) == 0 || part[1] == 0;
  }
  if (m_IsUtf16)
  {
    part = FromUtf16(part, m_BigEndian);
  }
  part.insert(0, m_Unfinished);
  m_Unfinished.clear();
  if (part.empty())
  {
    return false;
  }
  if (const std::size_t lead = isLast ? std::string::npos : part.find_first_of("\xC2\xE2\xEF", part.size() - 2);
      lead != std::string::npos)
  {
    m_Unfinished = part.substr(lead);
    part.erase(lead);
  }
  const bool endsInReturn = part.back() == '\r';
  if (m_FollowsReturn && part.front() == '\n')
  {
    part.erase(0, 1);
  }
  m_FollowsReturn = endsInReturn;
  // The byte order mark, the minus sign, two spaces that do not break, the ends of lines, and DOS's end of file.
  for (const auto & [from, to] : { std::pair{ "\xEF\xBB\xBF", "" },
                                   { "\xE2\x88\x92", "-" },
                                   { "\xE2\x80\xAF", " " },
                                   { "\xC2\xA0", " " },
                                   { "\r\n", "\n" },
                                   { "\r", "\n" },
                                   { "\x1A", "" } })
  {
    ReplaceAll(part, from, to);
  }
  // Latin-1 has such a space as one byte. After a byte that is not ASCII, that byte is part of a letter of UTF-8.
  for (char & byte : part)
  {
    byte = byte == '\xA0' && m_FollowsAscii ? ' ' : byte;
    m_FollowsAscii = static_cast<unsigned char>(byte) < 0x80;
  }
  // A zero byte would end the message that quotes its cell.
  std::replace(part.begin(), part.end(), '\0', '?');
  return true;
}

CellReader::CellReader(const TextFile & file, const Dialect & dialect)
  : m_Text(file)
  , m_Dialect(dialect)
{}

void
CellReader::EndCell()
{
  m_Cell.erase(m_Cell.find_last_not_of(" \t") + 1);
  m_Cell.erase(0, m_Cell.find_first_not_of(" \t"));
  m_Tokens.push_back({ std::exchange(m_Cell, {}), false });
  m_Blanks.clear();
  m_Place = Place::BeforeCell;
}

void
CellReader::Take(char letter)
{
  const bool isBlank = letter == ' ' || letter == '\t';
  if (m_Place == Place::InQuotes && letter == '"')
  {
    m_Place = Place::AfterQuote;
  }
  else if (m_Place == Place::InQuotes)
  {
    m_Cell += letter;
  }
  else if (letter == m_Dialect.delimiter)
  {
    EndCell();
  }
  else if (letter == '\n')
  {
    if (m_Place != Place::BeforeRow)
    {
      EndCell();
    }
    m_Tokens.push_back({ {}, true });
    m_Place = Place::BeforeRow;
  }
  else if (m_Place == Place::AfterQuote && isBlank)
  {
    m_Blanks += letter;
  }
  else if (m_Place == Place::AfterQuote)
  {
    // Two quotes stand for one.
    const bool isPair = letter == '"' && m_Blanks.empty();
    m_Cell += '"' + std::exchange(m_Blanks, {}) + std::string(letter == '"' ? 0 : 1, letter);
    m_Place = letter == '"' && !isPair ? Place::AfterQuote : Place::InQuotes;
  }
  else if (m_Place != Place::InCell && letter == '"')
  {
    m_Place = Place::InQuotes;
  }
  else if (m_Place == Place::InCell || !isBlank)
  {
    m_Cell += letter;
    m_Place = Place::InCell;
  }
}

/** The comments' lines stay, empty, to keep the count. */
void
CellReader::BlankComments(std::string & part)
{
  std::size_t at = 0;
  std::size_t lines = 0;
  for (; at < part.size() && (m_IsInComment || part[at] == '#'); ++at)
  {
    m_IsInComment = part[at] != '\n';
    if (!m_IsInComment)
    {
      ++lines;
    }
  }
  m_Dialect.skipsLeadingComments = at == part.size();
  part.replace(0, at, lines, '\n');
}

bool
CellReader::Parse()
{
  while (m_Tokens.empty() && !m_HasEnded)
  {
    std::string part;
    m_HasEnded = m_Dialect.length == 0 || !m_Text.Next(part);
    part.resize(std::min<std::uint64_t>(part.size(), m_Dialect.length));
    m_Dialect.length -= part.size();
    if (m_Dialect.skipsLeadingComments)
    {
      BlankComments(part);
    }
    std::for_each(part.begin(), part.end(), [this](char letter) { Take(letter); });
    if (m_HasEnded && m_Place != Place::BeforeRow)
    {
      m_Place = Place::InCell;
      Take('\n');
    }
    if (m_Cell.size() + m_Blanks.size() > LongestCell)
    {
      throw std::runtime_error("line " + std::to_string(m_Line) + ": a cell has no end; a quote may be left open");
    }
  }
  return !m_Tokens.empty();
}

bool
CellReader::NextRow()
{
  for (std::string unread; NextCell(unread);)
  {
  }
  while (Parse() && m_Tokens.front().endsRow)
  {
    m_Tokens.pop_front();
    ++m_Line;
  }
  m_RowLine = m_Line;
  m_CellsOfRow = 0;
  m_IsInRow = !m_Tokens.empty();
  return m_IsInRow;
}

bool
CellReader::NextCell(std::string & cell)
{
  const auto hasCell = [&] { return m_IsInRow && Parse() && !m_Tokens.front().endsRow; };
  while (hasCell())
  {
    cell = std::move(m_Tokens.front().cell);
    m_Tokens.pop_front();
    m_Line += std::count(cell.begin(), cell.end(), '\n');
    ++m_CellsOfRow;
    // An empty cell that is alone in its row is a missing sample in any dialect.
    if (!cell.empty() || !m_Dialect.dropsEmptyCells || (m_CellsOfRow == 1 && !hasCell()))
    {
      return true;
    }
  }
  m_IsInRow = false;
  return false;
}
} // namespace dicodile::io

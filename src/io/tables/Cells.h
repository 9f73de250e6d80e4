#ifndef dicodile_io_Cells_h
#define dicodile_io_Cells_h

#include <cmath>
#include <cstdint>
#include <deque>
#include <fstream>
#include <string>

/** Delimited text, read cell by cell, so that memory grows neither with the file nor with a line. */
namespace dicodile::io
{
/** A file that can be read several times. Only a pipe is held in memory. */
class TextFile
{
public:
  /** Throws if a pipe brings more than `mostHeldBytes`. */
  explicit TextFile(const std::string & path, double mostHeldBytes = INFINITY);

  /** The text from its start, in parts, with "\n" for every line's end. Names and numbers are ASCII but for a few
   * spaces and the minus sign, which are replaced, so the encoding of no other character needs to be known. */
  class Reader
  {
  public:
    explicit Reader(const TextFile & file);

    /** Returns false after the last part. */
    bool
    Next(std::string & part);

  private:
    std::string
    NextBytes();

    const TextFile & m_File;
    std::ifstream    m_Stream;
    std::size_t      m_PartsRead = 0;
    bool             m_IsUtf16 = false;
    bool             m_BigEndian = false;
    bool             m_FollowsReturn = false;
    bool             m_FollowsAscii = true;
    /** The start of a UTF-8 character that the last part cut. */
    std::string m_Unfinished;
  };

private:
  std::string             m_Path;
  bool                    m_IsHeld;
  std::deque<std::string> m_Held;
};

struct Dialect
{
  char delimiter = ',';
  /** For columns that are aligned with runs of spaces. */
  bool dropsEmptyCells = false;
  /** For ECSV, whose header has YAML's quotes, which would run on into the table. */
  bool skipsLeadingComments = false;
  /** How many characters of the text count. */
  std::uint64_t length = UINT64_MAX;
};

class CellReader
{
public:
  CellReader(const TextFile & file, const Dialect & dialect);

  /** Moves to the next line that has a cell. Returns false at the end. */
  bool
  NextRow();

  /** Without blanks at its ends. Returns false at the row's end. */
  bool
  NextCell(std::string & cell);

  /** Where the row starts, from 1. */
  [[nodiscard]] std::size_t
  Line() const
  {
    return m_RowLine;
  }

private:
  struct Token
  {
    std::string cell;
    bool        endsRow;
  };

  /** Returns whether a token is left. */
  bool
  Parse();
  void
  Take(char letter);
  void
  EndCell();
  void
  BlankComments(std::string & part);

  /** Where the text stands in a row (RFC 4180). A quote that neither opens nor closes a cell is part of it. */
  enum class Place : std::uint8_t
  {
    BeforeRow,
    BeforeCell,
    InCell,
    InQuotes,
    AfterQuote
  };

  TextFile::Reader m_Text;
  Dialect          m_Dialect;
  Place            m_Place = Place::BeforeRow;
  std::string      m_Cell;
  /** The blanks since a quote that may have closed the cell. */
  std::string       m_Blanks;
  std::deque<Token> m_Tokens;
  bool              m_HasEnded = false;
  bool              m_IsInComment = false;
  bool              m_IsInRow = false;
  std::size_t       m_CellsOfRow = 0;
  std::size_t       m_Line = 1;
  std::size_t       m_RowLine = 1;
};
} // namespace dicodile::io

#endif

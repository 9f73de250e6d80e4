#ifndef dicodile_io_TableFile_h
#define dicodile_io_TableFile_h

#include "dicodile/Detection.h"

#include <array>
#include <charconv>
#include <variant>

/** Columns of numbers as CSV, TSV, ECSV or a FITS binary table. */
namespace dicodile::io
{
enum class TableFormat : std::uint8_t
{
  Csv,
  Tsv,
  Ecsv,
  Fits
};

/** What ECSV and FITS say of a whole table, under keywords of FITS. */
using Keywords = std::vector<std::pair<std::string, std::variant<std::string, double>>>;

struct Table
{
  std::vector<Column> columns;
  Keywords            keywords{};
};

/** By the extension; CSV unless it names another. */
TableFormat
TableFormatOf(const std::string & path);

/** The shortest text that reads back as the same number, then a comma. */
template <typename TNumber>
void
AppendField(std::string & text, TNumber number)
{
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr - digits.data());
  text += ',';
}

/** Gives lines of such fields the format's delimiter. */
std::string
Delimited(std::string lines, TableFormat format);

/** For the formats that are text. Of a table without rows, it is the header. */
std::string
FormatTable(const Table & table, TableFormat format);
} // namespace dicodile::io

#endif

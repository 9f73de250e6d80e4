#ifndef dicodile_io_TableFile_h
#define dicodile_io_TableFile_h

#include "dicodile/Detection.h"

#include <array>
#include <charconv>

/** Columns of numbers as CSV, ECSV or a FITS binary table. */
namespace dicodile::io
{
enum class TableFormat : std::uint8_t
{
  Csv,
  Ecsv,
  Fits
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

/** For the two formats that are text. */
std::string
FormatTable(const std::vector<Column> & columns, TableFormat format);
} // namespace dicodile::io

#endif

#ifndef dicodile_io_ActivationTable_h
#define dicodile_io_ActivationTable_h

#include "io/images/ImageLayout.h"
#include "io/tables/TableFile.h"

#include <string>

namespace dicodile::io
{
struct CodedImage
{
  const ImageLayout *   layout;
  std::vector<TableRow> activations;
};

/** As text: atom, value, the centre's index and its physical point; then `image` if there are several. */
std::vector<std::string>
FormatActivationTable(const std::vector<CodedImage> & images, TableFormat format, bool withHeader, int threads);

/** The same columns, for FITS. */
Table
TableOf(const std::vector<CodedImage> & images);

/** Throws, with the line's number, unless each row places one of the atoms where the problem allows it. */
std::vector<TableRow>
ReadActivationTable(const std::string & path, const Problem & problem);
} // namespace dicodile::io

#endif

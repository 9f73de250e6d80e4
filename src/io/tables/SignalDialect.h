#ifndef dicodile_io_SignalDialect_h
#define dicodile_io_SignalDialect_h

#include "io/tables/Cells.h"

#include <vector>

namespace dicodile::io
{
/** Of a table that may have no header. Throws, or adds a note, if its commas may be delimiters or decimal marks. */
Dialect
DialectOfSignal(const TextFile & file, std::vector<std::string> & notes);
} // namespace dicodile::io

#endif

#ifndef dicodile_io_Report_h
#define dicodile_io_Report_h

#include "dicodile/Options.h"

namespace dicodile::io
{
/** JSON. */
std::string
FormatReport(const std::vector<Figure> & figures);
} // namespace dicodile::io

#endif

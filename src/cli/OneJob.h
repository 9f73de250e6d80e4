#ifndef dicodile_cli_OneJob_h
#define dicodile_cli_OneJob_h

#include "cli/Arguments.h"
#include "dicodile/Team.h"

/** A launcher may start one command that does different things on each rank. All are collective. */
namespace dicodile::cli
{
/** All the launcher's ranks, or with --alone this process. */
Team
JoinRanks(int count, const char * const * words);

/** Throws if MPI could not join the launcher's processes, unless they were told to work alone. */
void
RequireNoStrays(int count, const char * const * words);

/** Throws unless all ranks have the same flags, but for their threads and the names of their inputs. */
void
RequireOneCommand(const Arguments & arguments, const Team & team);

/** Throws unless all ranks read the same files, or copies of them. */
void
RequireSameFiles(const Arguments & arguments, const Team & team);
} // namespace dicodile::cli

#endif

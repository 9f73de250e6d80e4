#ifndef dicodile_discovery_Search_h
#define dicodile_discovery_Search_h

#include "dicodile/Learning.h"
#include "discovery/Field.h"

namespace dicodile::discovery
{
/** Where a search stands between two of its cycles. */
struct SearchState
{
  Patterns patterns;
  int      cycles = 0;
  /** Once it has ended: whether the patterns end within their atoms, and leave little around their occurrences. */
  bool recurAlone = true;
  /** NotRun while it goes on. */
  Ending ending = Ending::NotRun;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(patterns, cycles, recurAlone, ending);
  }
};

/** Finds the patterns that recur in a field, the most frequent first. There may be none.
 *
 * It goes on from `state`, whose dictionary gives the atoms' size and may be empty. Of the options it heeds those of
 * running, `atoms`, `seed`, `iterations`, `positive`, `significance`, `lambda` (in the field's unit) and `timeLimit`.
 * `afterCycle` may keep a state to go on from. */
SearchState
Search(Field                                            field,
       SearchState                                      state,
       const LearningOptions &                          options,
       const std::function<void(const SearchState &)> & afterCycle = {});
} // namespace dicodile::discovery

#endif

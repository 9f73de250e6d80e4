#ifndef dicodile_DiscoveryCheckpoint_h
#define dicodile_DiscoveryCheckpoint_h

#include "discovery/Search.h"
#include "jobs/code/DiscoverySample.h"
#include "storage/LockFile.h"

namespace dicodile
{
/** Keeps the state of a search for patterns in the options' checkpoint, if they name one. One rank uses it. */
class DiscoveryCheckpoint
{
public:
  /** Replaces the starting state by the file's, if there is one. Throws if that belongs to another problem, or if it
   * cannot be written. */
  DiscoveryCheckpoint(const LearningOptions &  options,
                      const DiscoverySample &  sample,
                      double                   highPass,
                      discovery::SearchState & state);

  void
  Save(const discovery::SearchState & state) const;

private:
  std::string             m_Path;
  std::optional<LockFile> m_Lock;
  std::uint64_t           m_Fingerprint = 0;
};
} // namespace dicodile

#endif

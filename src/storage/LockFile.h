#ifndef dicodile_LockFile_h
#define dicodile_LockFile_h

#include <string>

namespace dicodile
{
/** Keeps other runs away from a file while it lives. The system lifts the lock of a run that is killed. */
class LockFile
{
public:
  /** Locks `guarded`.lock. Throws if another run holds it. */
  explicit LockFile(const std::string & guarded);
  ~LockFile();
  LockFile(const LockFile &) = delete;
  LockFile &
  operator=(const LockFile &) = delete;

private:
  std::string m_Path;
  int         m_Descriptor = -1;
};
} // namespace dicodile

#endif

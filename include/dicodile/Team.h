#ifndef dicodile_Team_h
#define dicodile_Team_h

#include <functional>
#include <string>
#include <vector>

namespace dicodile
{
/** The processes that solve one problem together. Every member function that says "collective" must be called by all.
 */
class Team
{
public:
  /** This process alone. Never touches MPI. */
  Team() = default;

  /** All the ranks if an MPI launcher started this process with others and the program itself has not started MPI, else
   * this process alone.
   *
   * It then starts MPI, and ends it at exit. In a build without MPI it throws under a launcher, since each rank would
   * do the whole job and write the same files. */
  static Team
  Launched();

  /** The ranks of the program's own communicator, given as MPI_Comm_c2f returns it. The solver talks on a duplicate. */
  static Team
  Of(int communicator);

  [[nodiscard]] int
  Rank() const
  {
    return m_Rank;
  }

  [[nodiscard]] int
  Size() const
  {
    return m_Size;
  }

  /** Collective. Runs `step`; if it throws on any rank, throws on every rank with the lowest such rank's message. */
  void
  Together(const std::function<void()> & step) const;

  /** Collective. Every rank's text, in the order of the ranks. */
  [[nodiscard]] std::vector<std::string>
  Gather(const std::string & text) const;

  /** Collective. Whether all ranks have the same text. */
  [[nodiscard]] bool
  Agree(const std::string & text) const;

  /** After Launched(): if MPI could not join the launcher's processes, that and how to launch. Otherwise empty. */
  static std::string
  ExplainStrays();

private:
  friend class Link;

  int m_Rank = 0;
  int m_Size = 1;
  /** The communicator's Fortran handle, which keeps mpi.h out of this header. */
  int m_Communicator = 0;
};
} // namespace dicodile

#endif

#ifndef dicodile_Link_h
#define dicodile_Link_h

#include "dicodile/Team.h"
#include "exchange/Exchange.h"

#include <memory>
#include <stdexcept>
#include <string>

namespace dicodile
{
/** Ends a worker because another has failed. The other's error is the one reported. */
struct FailedElsewhere : std::exception
{};

/** This process's line to the other ranks of a team, for one run. One thread may use it at a time. */
class Link
{
public:
  Link() = default;
  virtual ~Link() = default;
  Link(const Link &) = delete;
  Link &
  operator=(const Link &) = delete;

  /** Collective. Null for a team of one. */
  static std::unique_ptr<Link>
  Open(const Team & team);

  /** Collective. The threads that every rank can run: `wanted`, or for 0 one for each core that no other rank needs, up
   * to `most`. */
  virtual int
  AgreeOnThreads(int wanted, int most) = 0;

  virtual void
  Send(int rank, Message message) = 0;

  /** Throws FailedElsewhere once another rank has failed. */
  virtual std::optional<Message>
  Receive() = 0;

  virtual void
  StartReduction(Totals contribution) = 0;

  virtual std::optional<Totals>
  FinishReduction() = 0;

  /** Collective. Every rank's items, in the order of the ranks. */
  virtual Bytes
  Gather(const Bytes & items, std::size_t itemSize) = 0;

  /** Collective. Settles all that is under way, and returns the failure of the lowest rank that had one. */
  virtual std::optional<std::string>
  Close(const std::optional<std::string> & failure) = 0;
};
} // namespace dicodile

#endif

#ifndef dicodile_io_EarlyRead_h
#define dicodile_io_EarlyRead_h

#include "dicodile/Allowance.h"
#include "exchange/Resources.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace dicodile::io
{
/** The room for a table or a dictionary. They are read before the memory is planned, so they watch the budget
 * themselves. */
class EarlyRead
{
public:
  explicit EarlyRead(const std::string & memory)
    : m_Budget(ParseBytes(memory))
    , m_Resident(m_Budget < INFINITY ? ResidentBytes() : 0)
  {}

  [[nodiscard]] double
  FreeBytes() const
  {
    // Small files are read under any budget, so that the plan can refuse the job with its whole size.
    constexpr double SmallBytes = 8e6;
    return std::max(SmallBytes, m_Budget - m_Resident - BufferBytes);
  }

  void
  Require(double bytes, const std::string & what) const
  {
    if (bytes > FreeBytes())
    {
      throw std::runtime_error("reading " + what + " needs at least " +
                               FormatBytes(m_Resident + 2 * BufferBytes + bytes) + " of memory, and the budget is " +
                               FormatBytes(m_Budget));
    }
  }

private:
  /** For the parser's buffers and code. A refusal asks for it twice, since the resident size varies between runs. */
  static constexpr double BufferBytes = 2e6;

  double m_Budget;
  double m_Resident;
};
} // namespace dicodile::io

#endif

#ifndef dicodile_Allowance_h
#define dicodile_Allowance_h

#include <limits>
#include <string>

namespace dicodile
{
/** What the solver may take of one process's memory. */
struct Allowance
{
  static constexpr double Unbounded = std::numeric_limits<double>::infinity();

  /** For its tables, its descents and the code, over all threads. */
  double bytes = Unbounded;
  /** The most in a tile of the refresh. */
  double tilePixels = Unbounded;
  /** The process's whole budget, for messages. */
  double budget = Unbounded;
  int    threads = 1;

  [[nodiscard]] bool
  IsBounded() const
  {
    return bytes < Unbounded;
  }

  /** If it is bounded, gives the system back what the allocator holds unused. */
  void
  Trim() const;
};

/** "200M", "1.5 GiB" or a number of bytes; infinite for "" and 0. Throws std::invalid_argument for other text. */
double
ParseBytes(const std::string & text);

/** Rounded up, in a form that ParseBytes reads. */
std::string
FormatBytes(double bytes);
} // namespace dicodile

#endif

#ifndef dicodile_io_SurviveAbort_h
#define dicodile_io_SurviveAbort_h

#include <csetjmp>
#include <csignal>
#include <functional>
#include <stdexcept>

namespace dicodile::io
{
/** GDCM, as distributions build it, fails an assertion on some files. This turns that into an exception, at the price
 * of leaking what `step` held. For one thread at a time. */
inline void
SurviveAbort(const std::function<void()> & step)
{
  static sigjmp_buf resumption;
  const struct Restorer
  {
    void (*handler)(int);
    ~Restorer() { std::signal(SIGABRT, handler); }
  } restorer{ std::signal(SIGABRT, [](int) { siglongjmp(resumption, 1); }) };
  if (sigsetjmp(resumption, 1) != 0)
  {
    throw std::runtime_error("the library for its format gave up on it");
  }
  step();
}
} // namespace dicodile::io

#endif

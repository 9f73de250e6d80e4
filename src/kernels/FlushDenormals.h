#ifndef dicodile_FlushDenormals_h
#define dicodile_FlushDenormals_h

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace dicodile
{
/** While it lives, this thread rounds denormal results to zero: x86 computes with them a hundred times slower. */
class FlushDenormals
{
public:
  FlushDenormals(const FlushDenormals &) = delete;
  FlushDenormals &
  operator=(const FlushDenormals &) = delete;

  /** With `on` false it undoes that for a while, as user code needs. */
  explicit FlushDenormals(bool on = true) { Set(on); }
  ~FlushDenormals() { Set(m_Before); }

  static bool
  IsOn()
  {
#ifdef __SSE__
    return _MM_GET_FLUSH_ZERO_MODE() == _MM_FLUSH_ZERO_ON;
#else
    return false;
#endif
  }

private:
  static void
  Set([[maybe_unused]] bool on)
  {
#ifdef __SSE__
    _MM_SET_FLUSH_ZERO_MODE(on ? _MM_FLUSH_ZERO_ON : _MM_FLUSH_ZERO_OFF);
#endif
  }

  bool m_Before = IsOn();
};
} // namespace dicodile

#endif

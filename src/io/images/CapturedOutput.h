#ifndef dicodile_io_CapturedOutput_h
#define dicodile_io_CapturedOutput_h

#include <array>
#include <cerrno>
#include <cstdio>
#include <string>
#include <system_error>

#include <fcntl.h>
#include <unistd.h>

namespace dicodile::io
{
/** Diverts standard output and error while it lives: format libraries print there besides, or instead of, throwing. */
class CapturedOutput
{
public:
  CapturedOutput()
  {
    if (pipe(m_Pipe.data()) != 0)
    {
      throw std::system_error(errno, std::generic_category());
    }
    // Text beyond the pipe's capacity is dropped rather than waited for.
    fcntl(m_Pipe[0], F_SETFL, O_NONBLOCK);
    fcntl(m_Pipe[1], F_SETFL, O_NONBLOCK);
    std::fflush(nullptr);
    dup2(m_Pipe[1], STDOUT_FILENO);
    dup2(m_Pipe[1], STDERR_FILENO);
  }

  ~CapturedOutput()
  {
    std::fflush(nullptr);
    dup2(m_Output, STDOUT_FILENO);
    dup2(m_Error, STDERR_FILENO);
    for (const int descriptor : { m_Output, m_Error, m_Pipe[0], m_Pipe[1] })
    {
      close(descriptor);
    }
  }

  CapturedOutput(const CapturedOutput &) = delete;
  CapturedOutput &
  operator=(const CapturedOutput &) = delete;

  /** The first few pages of what was printed since the last call. */
  [[nodiscard]] std::string
  Take() const
  {
    std::fflush(nullptr);
    std::string   text(1 << 14, '\0');
    const ssize_t length = read(m_Pipe[0], text.data(), text.size());
    text.resize(length > 0 ? length : 0);
    return text;
  }

private:
  int                m_Output = dup(STDOUT_FILENO);
  int                m_Error = dup(STDERR_FILENO);
  std::array<int, 2> m_Pipe{};
};
} // namespace dicodile::io

#endif

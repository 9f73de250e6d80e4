#include "cli/OneJob.h"

#include "exchange/Launch.h"
#include "io/FileClaims.h"

#include <fstream>
#include <stdexcept>

namespace dicodile::cli
{
namespace
{
namespace fs = std::filesystem;

constexpr std::string_view Remedy = "; to give each process a job of its own, add --alone";

std::string
StampOf(const fs::path & file)
{
  return fs::canonical(file).string() + ' ' + std::to_string(fs::file_size(file)) + ' ' +
         std::to_string(fs::last_write_time(file).time_since_epoch().count());
}

std::string
HashOf(const fs::path & file)
{
  std::ifstream stream(file, std::ios::binary);
  std::string   block(1U << 20U, '\0');
  std::size_t   hash = 0;
  while (stream.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0)
  {
    hash = 31 * hash + std::hash<std::string_view>()({ block.data(), static_cast<std::size_t>(stream.gcount()) });
  }
  return std::to_string(hash);
}

bool
Agree(const Team & team, const std::string & input, std::string (*describe)(const fs::path &))
{
  std::size_t sum = 0;
  team.Together([&] {
    for (const fs::path & file : io::FilesOf(input))
    {
      sum += fs::is_regular_file(file) ? std::hash<std::string>()(describe(file)) : 0;
    }
  });
  return team.Agree(std::to_string(sum));
}

/** Even a mistake in the other flags must not start MPI, so this one is sought before they are parsed. */
bool
WorksAlone(int count, const char * const * words)
{
  return std::find(words + 1, words + count, std::string_view("--alone")) != words + count;
}
} // namespace

Team
JoinRanks(int count, const char * const * words)
{
  // To describe a file is no job to share, and MPI may be unable to start.
  if (WorksAlone(count, words) || (count > 1 && words[1] == std::string_view("info")))
  {
    return {};
  }
  PreferSharedMemory();
  return Team::Launched();
}

void
RequireNoStrays(int count, const char * const * words)
{
  if (const std::string strays = Team::ExplainStrays(); !strays.empty() && !WorksAlone(count, words))
  {
    throw std::runtime_error(strays + std::string(Remedy));
  }
}

void
RequireOneCommand(const Arguments & arguments, const Team & team)
{
  if (!team.Agree(arguments.text.value_or(arguments.signature)))
  {
    throw std::invalid_argument("the ranks were not given one job: their flags differ" + std::string(Remedy));
  }
}

void
RequireSameFiles(const Arguments & arguments, const Team & team)
{
  for (const std::string & input : arguments.InputPaths())
  {
    // Only copies, as on each machine's own disk, need to be read through.
    if (team.Size() > 1 && !Agree(team, input, StampOf) && !Agree(team, input, HashOf))
    {
      throw std::invalid_argument("the ranks were not given one job: not all read the same data as " + input +
                                  std::string(Remedy));
    }
  }
}
} // namespace dicodile::cli

#include "cli/Arguments.h"
#include "cli/Console.h"
#include "cli/Job.h"
#include "cli/OneJob.h"
#include "io/Cause.h"

#include <cstdlib>

int
main(int argc, char ** argv)
{
  using namespace dicodile;
  cli::Console console(false);
  try
  {
    const Team team = cli::JoinRanks(argc, argv);
    console = cli::Console(team.Rank() != 0);
    cli::Arguments arguments;
    team.Together([&] { arguments = cli::ParseArguments(argc, argv); });
    cli::RequireOneCommand(arguments, team);
    if (arguments.text)
    {
      console.Print(*arguments.text);
    }
    else
    {
      cli::RequireNoStrays(argc, argv);
      cli::Job job(arguments, team, console);
      arguments.command(job);
    }
    return EXIT_SUCCESS;
  }
  catch (const std::exception & error)
  {
    console.Complain("error", io::Cause(error));
    return EXIT_FAILURE;
  }
}

#ifndef dicodile_cli_Outputs_h
#define dicodile_cli_Outputs_h

#include "cli/Arguments.h"
#include "cli/Console.h"
#include "cli/Inputs.h"
#include "io/Cause.h"
#include "io/FileClaims.h"
#include "io/images/ImageWriter.h"
#include "storage/StagedFile.h"

#include <functional>
#include <map>

namespace dicodile::cli
{
/** Checks the output files before the solve, and settles what each image file will hold. */
class Outputs
{
public:
  /** Throws if an output cannot be written, would overwrite something in use, or would lose its values. */
  Outputs(const Arguments & arguments, const Inputs & inputs, bool manyRanks, Console & console);

  [[nodiscard]] const io::ImageLayout &
  LayoutOf(const std::string & path) const
  {
    return m_Layouts.at(path);
  }

private:
  /** Discovery may find any number of atoms, so the files must hold fewer than are planned too. */
  void
  RehearseFewAtoms(const Arguments & arguments, const Inputs & inputs, Dictionary planned);

  void
  Reserve(const std::string &                              flag,
          const std::string &                              path,
          const std::function<void(const std::string &)> & rehearse = {});

  /** `rounded` is the integer component to fall back on if the format cannot hold the layout's. */
  void
  ReserveImage(const std::string &          flag,
               const std::string &          path,
               io::ImageLayout              layout,
               std::optional<io::Component> rounded = {});

  io::FileClaims                         m_Claims;
  std::map<std::string, io::ImageLayout> m_Layouts;
};
} // namespace dicodile::cli

#endif

#ifndef dicodile_cli_Arguments_h
#define dicodile_cli_Arguments_h

#include "dicodile/Problem.h"

#include <optional>
#include <string>
#include <vector>

namespace dicodile::cli
{
class Job;

/** What the user asked for. An empty path is a file that is not wanted. */
struct Arguments
{
  /** If set, the user asked only for this text: the help, the version or a file's description. */
  std::optional<std::string> text;

  void (*command)(Job &) = nullptr;

  std::vector<std::string> images;
  std::string              hdu;
  std::string              series;
  bool                     asChannels = false;
  /** None, one for all images, or one for each. */
  std::vector<std::string> masks;
  std::string              maskHdu;
  std::vector<std::string> variances;
  std::string              varianceHdu;
  std::string              quality;
  std::string              qualityHdu;
  std::string              within;
  std::string              withinHdu;
  /** The activations to start from or to draw. */
  std::string inputTable;
  /** The dictionary to code with or to start learning from. */
  std::string inputDictionary;

  /** The command's own, but for the size of the atoms, which depends on the inputs unless it is given. */
  Options          options;
  std::vector<int> atomSize;

  std::string outputDictionary;
  std::string mosaic;
  std::string gallery;
  std::string activations;
  std::string catalogue;
  std::string regions;
  std::string overlay;
  std::string report;
  /** None, or one for each image. */
  std::vector<std::string> codes;
  std::vector<std::string> reconstructions;
  std::vector<std::string> residuals;
  std::vector<std::string> noiseMaps;

  /** What was typed, less what may differ between the ranks of one job. */
  std::string signature;

  /** Empty if there is none. */
  [[nodiscard]] std::string
  Checkpoint() const
  {
    const auto * coding = options.Find<CodingOptions>();
    return coding != nullptr ? coding->checkpoint : "";
  }

  /** Of all files that are read. */
  [[nodiscard]] std::vector<std::string>
  InputPaths() const;
};

/** Throws a std::exception that names what is wrong. */
Arguments
ParseArguments(int count, const char * const * words);
} // namespace dicodile::cli

#endif

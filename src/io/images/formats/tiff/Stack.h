#ifndef dicodile_io_tiff_Stack_h
#define dicodile_io_tiff_Stack_h

#include "io/images/formats/tiff/Page.h"

#include <map>

namespace dicodile::io::tiff
{
using Attributes = std::map<std::string, std::string>;

/** The pages that make one image, as ImageJ, OME, MetaMorph or tifffile describes it, or else all that are alike. */
struct Stack
{
  /** An axis across the pages. */
  struct Dimension
  {
    /** 'C', 'Z', 'T' or any other. */
    char        letter;
    std::size_t size;
    double      spacing = 1;
  };

  /** With the first dimension fastest. If there is only one of many, the other planes follow its pixels. */
  std::vector<Page>      pages;
  std::vector<Dimension> dimensions;
  /** In millimetres, if the file names a unit. */
  std::array<double, 2> spacing{ 1, 1 };
  /** Whether a description parts it from the file's other stacks. */
  bool isDescribed = false;
  /** What an output should say again, under ImageJ's keys, such as `unit`. */
  Attributes kept{};
  /** From stored values to measured ones. */
  double slope = 1;
  double intercept = 0;

  [[nodiscard]] double
  CountPlanes() const;
};

std::vector<Stack>
StacksOf(const std::vector<Page> & pages);

/** One for each image of the OME-XML in the first page. Those that lie in other files have no pages. */
std::vector<Stack>
OmeStacksOf(const std::vector<Page> & pages);

/** None for a unit that is no length. */
std::optional<double>
Millimetres(const std::string & unit);

/** Lines of "key=value", as in ImageJ's description. */
Attributes
ParseEntries(const std::string & lines);
std::string
FormatEntries(const Attributes & entries);

/** Throws unless it is absent or a number that is not negative. */
double
NumberIn(const Attributes & attributes, const std::string & name, double otherwise);
} // namespace dicodile::io::tiff

#endif

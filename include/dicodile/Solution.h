#ifndef dicodile_Solution_h
#define dicodile_Solution_h

#include "dicodile/Result.h"

namespace dicodile
{
/** What learning gives beside the atoms and the code. */
struct LearningFigures
{
  /** One for each iteration. */
  std::vector<double> costs;
  /** The fraction of the variance that the code explains. */
  double explainedVariance = 0;
  /** The activations for each pixel. */
  double density = 0;
  int    unusedAtoms = 0;
  /** How many activations each atom has. */
  std::vector<double> occurrences{};
  /** After discovery, what the certificate covers, in plain words. */
  std::string certified{};
};

/** The pixels under one activation as the solver saw them, times the sign of its value, scaled to at most 1
 * and laid out like an atom. NaN is missing or outside the image. */
using Cutout = std::vector<float>;

/** Some occurrences of one atom, each list from the largest |value| down. */
struct Examples
{
  std::vector<Cutout> strongest;
  /** Drawn at random from the others. */
  std::vector<Cutout> typical;
};

/** A picture of each atom, with its number and its count, beside its examples. */
struct Gallery
{
  /** In pixels, for atoms of this size and number. They need no values. */
  static Index
  SizeFor(const Dictionary & atoms);

  Index size{};
  /** Red, green and blue of each pixel, the top row first. */
  std::vector<std::uint8_t> colours;
};

/** The result of coding, learning or reconstructing: a sparse code of each image. */
class Solution : public Result
{
public:
  /** Collective. Bad input throws on every rank. */
  explicit Solution(const Problem & problem);

  /** Throws if the problem is ill-posed. */
  static Demand
  DemandOf(const Problem & problem);

  /** Only after learning. */
  std::optional<LearningFigures> learning;

  /** The activations centred where the image is known, sorted by z, y, x and atom. */
  [[nodiscard]] std::vector<TableRow>
  Table(std::size_t image) const;

  /** Only after learning; the same on every rank. With `upwards` the data's y and z point up in each tile. */
  [[nodiscard]] Gallery
  DrawGallery(bool upwards = false) const;

  [[nodiscard]] Box
  Drawable(Picture picture, std::size_t image) const override;
  [[nodiscard]] std::vector<Figure>
  Report() const override;

private:
  void
  DrawModel(Picture picture, std::size_t image, const Box & box, Target values) const override;
  void
  RunLearning(Run & run);
  void
  RunCoding(Run & run);

  /** For each image. */
  std::vector<std::vector<Activation>> m_Codes;
  /** For each atom, after learning. */
  std::vector<Examples> m_Examples;
  bool                  m_Refitted = false;
};
} // namespace dicodile

#endif

#ifndef dicodile_Shapes_h
#define dicodile_Shapes_h

#include "dicodile/Learning.h"

namespace dicodile
{
/** What learning adjusts. Each atom is the window times a shape, of norm at most 1, that obeys the options. */
class Shapes
{
public:
  /** All zero. */
  Shapes(const Index & atomSize, int channels, const LearningOptions & options);

  /** The atoms as the solver sees them: `free` times `factors`. */
  [[nodiscard]] Dictionary
  Windowed() const;

  /** Moves one shape's values to the allowed ones nearby. */
  void
  Project(float * shape) const;

  /** Makes an allowed shape of norm 1 from these values. False, with no change, if nothing of them is allowed. */
  bool
  Assign(int atom, const double * values);

  /** Carries each shape on by `momentum` times its change from `former`, and keeps its norm. */
  void
  Extrapolate(const Dictionary & former, float momentum);

  /** Moves each pattern by whole pixels to the middle. Returns whether any moved. */
  bool
  Centre();

  Dictionary free;
  /** Laid out like the dictionary: the window, over each atom's lambda weight. */
  std::vector<float> factors;

private:
  /** Applies the constraints other than the norm's. */
  void
  Constrain(float * shape) const;

  /** One value for each pixel. */
  std::vector<float>      m_Window;
  const LearningOptions * m_Options;
};
} // namespace dicodile

#endif

#ifndef dicodile_Learner_h
#define dicodile_Learner_h

#include "coding/Checkpointer.h"
#include "coding/Driver.h"
#include "dicodile/Learning.h"
#include "learning/FourierHessian.h"
#include "learning/Shapes.h"

namespace dicodile
{
/** One worker's part in learning: code, step the dictionary, and repeat. Every worker holds the same shapes. */
class Learner
{
public:
  Learner(Driver & driver, Exchange & exchange, Coder & coder, const LearningOptions & options);

  SolverState
  Run();

  /** Of the iterations on the whole images. */
  [[nodiscard]] std::vector<double>
  Costs() const
  {
    return m_Sample < 1 ? std::vector<double>() : m_Costs;
  }

private:
  SolverState
  RunStages();
  SolverState
  Alternate(int iterations);
  void
  ChooseSample();
  bool
  Centre();
  std::optional<Ending>
  Iterate(bool last);
  [[nodiscard]] bool
  UsesPhi() const;
  SolverState
  Step(bool isBold, bool last);
  /** Keeps phi's Hessian in `hessian`, if it uses it, for the next call. */
  void
  ImproveShapes(bool byPhi, std::optional<FourierHessian> & hessian, bool isFirst);
  void
  ShareShapes();
  [[nodiscard]] StoppingRule
  RuleFor(double change) const;
  SolverState
  SolveFor(double change);
  SolverState
  Stop(Ending ending);
  [[nodiscard]] std::vector<double>
  State() const;
  void
  Restore(const std::vector<double> & state);

  Driver &                m_Driver;
  Exchange &              m_Exchange;
  Coder &                 m_Coder;
  const LearningOptions & m_Options;
  Checkpointer            m_Checkpoint;
  Shapes                  m_Shapes;
  SolverState             m_State;
  /** The fraction of the pixels that the present stage iterates on. */
  double m_Sample;
  /** The last iteration's relative fall in cost. */
  double m_Change = 1;
  /** The shapes that the last dictionary step gave, and the iterations since the momentum started anew. */
  Dictionary m_Stepped;
  int        m_Run = 0;
  /** Iterations so far, those on a sample included. */
  int m_Steps = 0;
  /** Of the present stage. */
  std::vector<double> m_Costs;
};
} // namespace dicodile

#endif

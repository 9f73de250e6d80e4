#ifndef itkDiCoDiLeMacros_h
#define itkDiCoDiLeMacros_h

#include "itkMacro.h"

/** Set and Get for a member of the filter's dicodile::Options. */
#define itkSetGetOptionMacro(name, type, member)                                                                       \
  virtual void Set##name(type value)                                                                                   \
  {                                                                                                                    \
    this->Change(this->m_Options.member, value);                                                                       \
  }                                                                                                                    \
  virtual type Get##name() const                                                                                       \
  {                                                                                                                    \
    return this->m_Options.member;                                                                                     \
  }                                                                                                                    \
  static_assert(true)

/** The same for a yes or no, with On and Off. */
#define itkSetGetFlagMacro(name, member)                                                                               \
  itkSetGetOptionMacro(name, bool, member);                                                                            \
  itkBooleanMacro(name)

/** Get for a member of the last run's dicodile::LearningResult. */
#define itkGetResultMacro(name, type, member)                                                                          \
  virtual type Get##name() const                                                                                       \
  {                                                                                                                    \
    return this->m_Solution.result.member;                                                                             \
  }                                                                                                                    \
  static_assert(true)

#endif

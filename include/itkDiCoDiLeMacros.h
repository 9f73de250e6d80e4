#ifndef itkDiCoDiLeMacros_h
#define itkDiCoDiLeMacros_h

#include "itkMacro.h"

/** Set and Get for a member of one part of the filter's dicodile::Options. */
#define itkSetGetOptionMacro(name, type, part, member)                                                                 \
  virtual void Set##name(type value)                                                                                   \
  {                                                                                                                    \
    this->Change(this->m_Options.template As<dicodile::part>().member, value);                                         \
  }                                                                                                                    \
  virtual type Get##name() const                                                                                       \
  {                                                                                                                    \
    return this->m_Options.template As<dicodile::part>().member;                                                       \
  }                                                                                                                    \
  static_assert(true)

/** The same for a yes or no, with On and Off. */
#define itkSetGetFlagMacro(name, part, member)                                                                         \
  itkSetGetOptionMacro(name, bool, part, member);                                                                      \
  itkBooleanMacro(name)

/** Get for a member of the last run's dicodile::CodingResult. */
#define itkGetResultMacro(name, type, member)                                                                          \
  virtual type Get##name() const                                                                                       \
  {                                                                                                                    \
    return this->m_Summary.member;                                                                                     \
  }                                                                                                                    \
  static_assert(true)

#endif

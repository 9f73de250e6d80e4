#ifndef itkDiCoDiLeExceptions_h
#define itkDiCoDiLeExceptions_h

#include "itkMacro.h"

#include <new>

namespace itk::DiCoDiLeDetail
{
/** Runs a call of the core, and turns what it throws into ITK's exceptions. */
template <typename TCall>
auto
WithItkExceptions(const TCall & call)
{
  try
  {
    return call();
  }
  catch (const ExceptionObject &)
  {
    throw;
  }
  catch (const std::bad_alloc &)
  {
    throw MemoryAllocationError(__FILE__, __LINE__, "out of memory", ITK_LOCATION);
  }
  catch (const std::exception & error)
  {
    itkGenericExceptionMacro(<< error.what());
  }
}

/** When a step upstream throws, ITK leaves a filter marked as updating, and silently ignores the next update. */
template <typename TFilter, typename TStep>
void
ResetOnFailure(TFilter & filter, const TStep & step)
{
  try
  {
    step();
  }
  catch (...)
  {
    filter.ResetPipeline();
    throw;
  }
}
} // namespace itk::DiCoDiLeDetail

#endif

#ifndef dicodile_cli_Commands_h
#define dicodile_cli_Commands_h

#include "cli/Arguments.h"

/** Each is collective, and throws on all ranks if it fails on any. */
namespace dicodile::cli
{
void
RunDetect(Job & job);
void
RunEncode(Job & job);
void
RunLearn(Job & job);
void
RunReconstruct(Job & job);
void
RunRestore(Job & job);

/** What `info` prints. It is not collective. */
std::string
DescribeFile(const Arguments & arguments);
} // namespace dicodile::cli

#endif

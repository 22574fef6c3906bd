// From OpenCL C or SPIR-V to LLVM modules for PoCL. PoCL's own compiler would accept whatever PoCL has, and
// leave no moment at which to change the code. Each function adds to the log, and may refuse the build.
#pragma once

#include "options.h"

namespace imitation {

std::string compileSource(const std::string& source, const Options& options, std::string& log);
std::string compileSpirv(const std::string& spirv, const Options& options, std::string& log);
std::string linkModules(const std::vector<std::string>& modules, std::string& log);
// Modules are text until this makes bitcode of one.
std::string assemble(const std::string& module, std::string& log);
std::string translateToSpirv(const std::string& bitcode, std::string& log);

}  // namespace imitation

#pragma once

#include <string>

namespace imitation {

// OpenCL C forbids recursion, and PoCL would crash on it at the first launch. Takes the text of an LLVM
// module.
void refuseRecursion(const std::string& module, std::string& log);

}  // namespace imitation

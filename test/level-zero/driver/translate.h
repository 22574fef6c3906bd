#pragma once

#include <string>

namespace test_driver {

// SPIR-V to LLVM bitcode, for a PoCL that does not read SPIR-V. Throws a BuildError.
std::string translateToBitcode(const std::string& spirv);

}  // namespace test_driver

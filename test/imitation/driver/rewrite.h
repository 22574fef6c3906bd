#pragma once

#include "options.h"

namespace imitation {

// Changes the text of an LLVM module to compute as the vendor's compiler would have it, or refuses it.
std::string rewriteAsVendor(const std::string& module, const Options& options, std::string& log);

}  // namespace imitation

// Memory that is known by its address: SVM, and cl_intel_unified_shared_memory.
#pragma once

#include <string>

namespace imitation {

void* findUnifiedMemoryFunction(const std::string& name);

}  // namespace imitation

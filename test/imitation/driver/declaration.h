// What a kernel declares, read from the text of its LLVM module. PoCL 6 loses this on the way through SPIR-V.
#pragma once

#include "core.h"

namespace imitation {

class Declaration {
 public:
  Declaration(const std::string& module, const std::string& kernelName);

  cl_int describeParameter(cl_uint index, cl_kernel_arg_info name, const Answer& answer) const;
  bool isLocal(cl_uint index) const { return index < spaces_.size() && spaces_[index] == "3"; }
  // Of the kernel's own local variables, without the padding of structs.
  size_t localBytes() const { return localBytes_; }

 private:
  // Each has an entry for each parameter, or is empty.
  std::vector<std::string> spaces_, accesses_, types_, qualifiers_, names_;
  size_t localBytes_ = 0;
};

}  // namespace imitation

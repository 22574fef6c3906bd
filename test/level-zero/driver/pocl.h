// The little of OpenCL that it takes to run kernels on PoCL. Call these without the driver's lock.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "spirv.h"

struct _cl_program;
struct _cl_kernel;

namespace test_driver::pocl {

using Program = std::shared_ptr<_cl_program>;
using Kernel = std::shared_ptr<_cl_kernel>;

struct Argument {
  Parameter::Kind kind = Parameter::value;
  size_t size = 0;  // zero until it is set
  void* pointer = nullptr;
  std::string bytes;
};

struct Launch {
  std::vector<Argument> arguments;
  std::array<size_t, 3> offset = {};
  std::array<size_t, 3> groupSize = {};
  std::array<size_t, 3> globalSize = {};
};

bool readsSpirv();
// From SPIR-V if PoCL reads that, or else from bitcode. Throws a BuildError.
Program build(const std::string& code);
Kernel createKernel(const Program& program, const std::string& name);
size_t localMemoryOf(const Kernel& kernel);
// Returns when the kernel has ended. For one thread only.
void run(_cl_kernel* kernel, const Launch& launch);

}  // namespace test_driver::pocl

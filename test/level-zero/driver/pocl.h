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
// An image or a sampler.
using Handle = std::shared_ptr<void>;

struct Argument {
  Parameter::Kind kind = Parameter::value;
  size_t size = 0;  // zero until it is set
  void* pointer = nullptr;
  std::string bytes;
  void* object = nullptr;  // the driver's handle of an image or a sampler, with PoCL's in `bytes`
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
Handle createImage(const ze_image_desc_t&, size_t& pixelBytes);
Handle createSampler(const ze_sampler_desc_t&);
// These return when their work has ended. For one thread only.
void copyImage(void* image, const ze_image_region_t&, void* memory, bool toImage);
void run(_cl_kernel* kernel, const Launch& launch);

}  // namespace test_driver::pocl

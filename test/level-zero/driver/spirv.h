// What the driver must know of a SPIR-V module without compiling it.
#pragma once

#include <level_zero/ze_api.h>

#include <array>
#include <string>
#include <vector>

namespace test_driver {

struct BuildError {
  std::string log;
};

struct Parameter {
  enum Kind { pointer, local, value, image, writtenImage, sampler } kind;
  size_t size;
};

struct Signature {
  std::string name;
  std::vector<Parameter> parameters;
  std::array<uint32_t, 3> requiredGroupSize = {};
};

// Both throw a BuildError for a module that cannot be built.
std::vector<Signature> signaturesOf(const std::string& spirv);
std::string specialize(const std::string& spirv, const ze_module_constants_t& constants);

// PoCL has no mem_fence for SPIR. Its atomics are sequentially consistent without one.
std::string withoutFences(const std::string& spirv);

}  // namespace test_driver

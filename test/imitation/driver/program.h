#pragma once

#include "platform.h"

// OpenCL forbids using a program while it is being built, so it needs no lock.
struct _cl_program : imitation::Object {
  explicit _cl_program(cl_context context);
  ~_cl_program();

  const cl_context context;
  imitation::Devices devices;
  std::string source, spirv;
  // The text of an LLVM module, once it is compiled or if it came as a binary.
  std::string module;
  cl_program_binary_type type = CL_PROGRAM_BINARY_TYPE_NONE;
  cl_build_status status = CL_BUILD_NONE;
  std::string options, log;
  // Null until there is an executable.
  cl_program pocl = nullptr;
};

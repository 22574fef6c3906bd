// The OpenCL backend's entry points. This header needs none of OpenCL's.
#pragma once

#include "../contract.h"

#if __has_include(<CL/cl.h>)
#define SYCL_NODE_HAS_OPENCL 1
#endif

namespace sycl_node::opencl {

// Any thread. The first call decides which loader the process uses; an empty name means the system's.
Discovery discover(const std::string& library);

// The answer to an info query about an object that other code made.
std::optional<Bytes> queryForeign(Kind, void* handle, uint32_t name);

}  // namespace sycl_node::opencl

// The OpenCL backend's entry points.
#pragma once

#include "../contract.h"

namespace sycl_node::opencl {

// Any thread. The first call decides which loader the process uses; an empty name means the system's.
Discovery discover(const std::string& library);

// The answer to an info query about an object that other code made.
std::optional<Bytes> queryForeign(Kind, void* handle, uint32_t name);

}  // namespace sycl_node::opencl

// The Level Zero backend's entry point. This header needs none of Level Zero's.
#pragma once

#include "../contract.h"

#if __has_include(<level_zero/ze_api.h>)
#define SYCL_NODE_HAS_LEVEL_ZERO 1
#endif

namespace sycl_node::level_zero {

// Any thread. The first call decides which loader the process uses; an empty name means the system's.
Discovery discover(const std::string& library);

}  // namespace sycl_node::level_zero

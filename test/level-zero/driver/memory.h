// Allocations of unified shared memory.
#pragma once

#include "device.h"

namespace test_driver {

struct Allocation : Object {
  ze_memory_type_t type;
  Device* device;
  char* start;
  size_t size;
  size_t footprint;
  uint64_t id;
  bool isResidentOn[2] = {};
};

// The allocation that a pointer is in, or just past. Null for any other pointer.
Allocation* allocationAt(const void* pointer);

// Null for ordinary host memory. Anything else but a range within one of the context's allocations is a
// fault.
Allocation* allocationOfRange(const Context& context, const void* pointer, size_t size);

extern uint32_t allocationsToFail;

}  // namespace test_driver

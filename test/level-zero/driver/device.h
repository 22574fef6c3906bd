// The emulated devices, and contexts over them.
#pragma once

#include <vector>

#include "core.h"

namespace test_driver {

constexpr uint64_t gibibyte = uint64_t{1} << 30;
constexpr uint64_t totalMemory = 16 * gibibyte;
constexpr uint32_t maxGroupSize = 1024;
constexpr uint32_t maxLocalMemory = 64 * 1024;
constexpr uint32_t kernelTimestampBits = 32;

struct QueueGroup {
  bool computes;
  size_t maxPatternSize;
};
// The copy engine comes first, to catch code that takes ordinal 0 on trust.
constexpr QueueGroup queueGroups[] = {{false, 1}, {true, 4}};
constexpr uint32_t queueGroupCount = 2;

struct Device {
  uint32_t root;
  int subDevice;  // -1 for a root device

  bool includes(const Device& other) const { return this == &other || (subDevice < 0 && root == other.root); }
  ze_device_handle_t handle() { return reinterpret_cast<ze_device_handle_t>(this); }
};

Device& getDevice(ze_device_handle_t handle);
Device& rootDevice(uint32_t index);
void checkDriver(ze_driver_handle_t handle);
uint64_t deviceTicks();
// From ZE_TEST_INTEL_BUILD, which makes this driver pass for that build of Intel's, with API 1.2. Else 0.
uint32_t intelBuild();

struct Context : Object {
  static constexpr Kind kind = Kind::context;
  std::vector<const Device*> devices;

  Device& member(ze_device_handle_t handle) const;
  bool hasLostDevice() const;
};

}  // namespace test_driver

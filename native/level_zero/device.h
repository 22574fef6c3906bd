#pragma once

#include "loader.h"

namespace sycl_node::level_zero {

// A set of engines that take the same kinds of command.
struct QueueGroup {
  uint32_t ordinal;
  size_t widestFill;
};

// The driver owns devices, so there is nothing to release.
class ZeDevice final : public Device {
 public:
  ZeDevice(ze_device_handle_t, ze_api_version_t);

  void* native() const override { return id; }
  std::optional<Bytes> query(uint32_t, const Object*, uint32_t) const override;
  // A device has one fixed set of sub-devices.
  std::vector<Ref<Device>> partition(const std::vector<intptr_t>&) override;

  bool isIntegrated() const { return properties_.flags & ZE_DEVICE_PROPERTY_FLAG_INTEGRATED; }

  // The device's timer now, counted on past its wrapping.
  uint64_t readTimer();
  // When a command was submitted, started and ended, in nanoseconds. `submitted` is from readTimer.
  std::array<uint64_t, 3> timesOf(uint64_t submitted, const ze_kernel_timestamp_data_t&) const;

  const ze_device_handle_t id;
  std::optional<QueueGroup> computeGroup, copyOnlyGroup;
  std::array<uint32_t, 3> mostGroups{};

 private:
  ze_device_compute_properties_t computeProperties() const;

  ze_api_version_t version_;
  ze_device_properties_t properties_;
  double nanosecondsPerTick_;
  uint64_t ticks_ = 0;
};

}  // namespace sycl_node::level_zero

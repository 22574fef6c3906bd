#pragma once

#include "driver.h"

namespace sycl_node::opencl {

class ClDevice final : public Device {
 public:
  // Takes over one reference if `counted`. Only sub-devices are counted.
  ClDevice(Driver& driver, cl_device_id id, bool counted)
      : driver_(driver), id_(id), reference_(driver, counted ? id : nullptr) {}

  void* native() const override { return id_; }
  std::optional<Bytes> query(uint32_t name, const Object*, uint32_t) const override;
  std::vector<Ref<Device>> partition(const std::vector<intptr_t>& properties) override;

 private:
  Driver& driver_;
  cl_device_id id_;
  Owned<cl_device_id, &Functions::ReleaseDevice> reference_;
};

class ClPlatform final : public Platform {
 public:
  explicit ClPlatform(cl_platform_id id) : driver(Driver::of(id)), id_(id) {}

  void* native() const override { return id_; }
  std::optional<Bytes> query(uint32_t name, const Object*, uint32_t) const override;
  std::vector<Ref<Device>> devices() override;
  Ref<Context> createContext(const std::vector<Ref<Device>>&) override;
  Ref<Object> adopt(Kind, const Foreign&) override;

  Driver& driver;

 private:
  cl_platform_id id_;
};

inline cl_device_id deviceId(const Object& device) {
  return static_cast<cl_device_id>(device.native());
}

std::vector<cl_device_id> deviceIds(const std::vector<Ref<Device>>& devices);

}  // namespace sycl_node::opencl

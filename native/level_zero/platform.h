#pragma once

#include "context.h"

namespace sycl_node::level_zero {

// Level Zero calls it a driver.
class ZePlatform final : public Platform {
 public:
  explicit ZePlatform(ze_driver_handle_t driver) : driver_(driver) {}

  void* native() const override { return driver_; }
  std::optional<Bytes> query(uint32_t, const Object*, uint32_t) const override;

  std::vector<Ref<Device>> devices() override;
  Ref<Context> createContext(const std::vector<Ref<Device>>&) override;
  Ref<Object> adopt(Kind, const Foreign&) override;

 private:
  ze_api_version_t version() const;

  ze_driver_handle_t driver_;
  std::weak_ptr<OwnedContext> commonContext_;
};

}  // namespace sycl_node::level_zero

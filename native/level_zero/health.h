#pragma once

#include <chrono>
#include <unordered_map>

#include "device.h"

namespace sycl_node::level_zero {

// The events of a lost device stay unsignalled, and asking about them does not tell. Asking the device does,
// but is a system call, so its answer serves for a while.
class Health {
 public:
  static constexpr std::chrono::milliseconds period{100};

  ze_result_t of(const ZeDevice& device) {
    Report& report = reports_[&device];
    const auto now = std::chrono::steady_clock::now();
    if (report.status != ZE_RESULT_ERROR_DEVICE_LOST && now >= report.validUntil) {
      report = {ze.DeviceGetStatus(device.id), now + period};
    }
    return report.status;
  }

 private:
  struct Report {
    ze_result_t status = ZE_RESULT_SUCCESS;
    std::chrono::steady_clock::time_point validUntil;
  };

  std::unordered_map<const ZeDevice*, Report> reports_;
};

}  // namespace sycl_node::level_zero

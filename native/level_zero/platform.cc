#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <mutex>

#include "../support/discovery.h"
#include "../support/signals.h"
#include "device.h"
#include "facts.h"
#include "platform.h"

namespace sycl_node::level_zero {

Discovery discover(const std::string& library) {
  static std::mutex mutex;
  std::lock_guard lock(mutex);
  SignalGuard signals;
  Discovery found = openLoaderOnce<openLoader>(library);
  if (found.library.empty()) return found;

  // Other kinds of device take graphs, not kernels.
  static const ze_result_t started = ze.Init(ZE_INIT_FLAG_GPU_ONLY);
  if (started == ZE_RESULT_ERROR_UNINITIALIZED) return found;
  check(started, "zeInit");
  auto get = [](std::nullptr_t, uint32_t* count, ze_driver_handle_t* out) {
    return ze.DriverGet(count, out);
  };
  for (ze_driver_handle_t driver : listOf<ze_driver_handle_t>("zeDriverGet", get, nullptr)) {
    found.platforms.push_back(std::make_shared<ZePlatform>(driver));
  }
  return found;
}

ze_api_version_t ZePlatform::version() const {
  ze_api_version_t version{};
  check(ze.DriverGetApiVersion(driver_, &version), "zeDriverGetApiVersion");
  return version;
}

std::optional<Bytes> ZePlatform::query(uint32_t, const Object*, uint32_t) const {
  auto properties = blank<ze_driver_properties_t>(ZE_STRUCTURE_TYPE_DRIVER_PROPERTIES);
  check(ze.DriverGetProperties(driver_, &properties), "zeDriverGetProperties");
  std::vector<std::string> extensions;
  for (const auto& extension : listOf<ze_driver_extension_properties_t>(
           "zeDriverGetExtensionProperties", ze.DriverGetExtensionProperties, driver_)) {
    extensions.push_back(textOf(extension.name));
  }
  return Facts()
      .add("apiVersion", version())
      .add("driverVersion", properties.driverVersion)
      .add("extensions", extensions)
      .bytes();
}

std::vector<Ref<Device>> ZePlatform::devices() {
  std::vector<Ref<Device>> devices;
  for (ze_device_handle_t device : listOf<ze_device_handle_t>("zeDeviceGet", ze.DeviceGet, driver_)) {
    devices.push_back(std::make_shared<ZeDevice>(device, version()));
  }
  return devices;
}

// One native context, which spans the driver's devices, serves all of ours. To a queue, another context's
// shared memory is an ordinary array, and Level Zero would not copy it if it belonged to another native one.
Ref<Context> ZePlatform::createContext(const std::vector<Ref<Device>>& devices) {
  auto context = commonContext_.lock();
  if (!context) {
    const auto description = blank<ze_context_desc_t>(ZE_STRUCTURE_TYPE_CONTEXT_DESC);
    commonContext_ = context = std::make_shared<OwnedContext>();
    check(ze.ContextCreate(driver_, &description, context->out()), "zeContextCreate");
  }
  return std::make_shared<ZeContext>(std::move(context), devices);
}

Ref<Object> ZePlatform::adopt(Kind kind, const Foreign& foreign) {
  if (kind != Kind::context) throw std::logic_error("a platform cannot adopt that");
  auto context = std::make_shared<OwnedContext>(static_cast<ze_context_handle_t>(foreign.handle), false);
  return std::make_shared<ZeContext>(std::move(context), foreign.devices);
}

}  // namespace sycl_node::level_zero

#else

#pragma message("The Level Zero headers are missing (Debian: libze-dev), so Level Zero is left out.")

namespace sycl_node::level_zero {

Discovery discover(const std::string&) {
  return {"", "the addon was built without the Level Zero headers; install libze-dev and rebuild it", {}};
}

}  // namespace sycl_node::level_zero

#endif

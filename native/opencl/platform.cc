#include "backend.h"

#include "../support/discovery.h"
#include "../support/signals.h"
#include "../support/thread_stacks.h"
#include "context.h"
#include "first_driver.h"
#include "platform.h"

namespace sycl_node::opencl {
namespace {

// Drivers set themselves up in these calls, and not all of them do it safely from two threads.
std::mutex setUpMutex;

constexpr cl_int platformNotFound = -1001;

// A query of our own, about a device: which groups of functions can be called, whatever the device claims.
constexpr uint32_t callableQuery = 0xffff0002;

Bytes callableFunctions(const Driver& driver) {
  const UnifiedMemory& usm = driver.unified;
  const bool hasSvm =
      cl.SVMAlloc && cl.SVMFree && cl.SetKernelArgSVMPointer && cl.EnqueueSVMMemcpy && cl.EnqueueSVMMemFill;
  const bool hasUsm = usm.allocateHost && usm.allocateDevice && usm.allocateShared && usm.free &&
                      usm.setArgument && usm.copy && usm.fill;
  const std::string names =
      std::string(hasSvm ? "svm " : "") + (hasUsm ? "usm " : "") + (driver.createProgramWithIl ? "il" : "");
  return {names.begin(), names.end()};
}

}  // namespace

Discovery discover(const std::string& library) {
  std::lock_guard lock(setUpMutex);
  SignalGuard signals;
  LargeStackGuard stacks;
  Discovery found = openLoaderOnce<openLoader>(library);
  if (found.library.empty()) return found;

  startIntelGpuDriverFirst();
  cl_uint count = 0;
  const cl_int code = cl.GetPlatformIDs(0, nullptr, &count);
  if (code == platformNotFound || (code == CL_SUCCESS && count == 0)) return found;
  check(code, "clGetPlatformIDs");
  std::vector<cl_platform_id> ids(count);
  check(cl.GetPlatformIDs(count, ids.data(), nullptr), "clGetPlatformIDs");
  for (cl_platform_id id : ids) found.platforms.push_back(std::make_shared<ClPlatform>(id));
  return found;
}

std::optional<Bytes> ClPlatform::query(uint32_t name, const Object*, uint32_t) const {
  return info(cl.GetPlatformInfo, id_, name);
}

std::vector<Ref<Device>> ClPlatform::devices() {
  std::lock_guard lock(setUpMutex);
  SignalGuard signals;
  LargeStackGuard stacks;
  cl_uint count = 0;
  const cl_int code = cl.GetDeviceIDs(id_, CL_DEVICE_TYPE_ALL, 0, nullptr, &count);
  if (code == CL_DEVICE_NOT_FOUND || (code == CL_SUCCESS && count == 0)) return {};
  check(code, "clGetDeviceIDs");
  std::vector<cl_device_id> ids(count);
  check(cl.GetDeviceIDs(id_, CL_DEVICE_TYPE_ALL, count, ids.data(), nullptr), "clGetDeviceIDs");
  std::vector<Ref<Device>> devices;
  for (cl_device_id id : ids) devices.push_back(std::make_shared<ClDevice>(driver, id, false));
  return devices;
}

Ref<Context> ClPlatform::createContext(const std::vector<Ref<Device>>& devices) {
  std::lock_guard setUp(setUpMutex);
  SignalGuard signals;
  LargeStackGuard stacks;
  auto lock = driver.lock();
  const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                              reinterpret_cast<cl_context_properties>(id_), 0};
  const auto ids = deviceIds(devices);
  cl_context context = create("clCreateContext", cl.CreateContext, properties,
                              static_cast<cl_uint>(ids.size()), ids.data(), nullptr, nullptr);
  return std::make_shared<ClContext>(driver, context, devices);
}

std::optional<Bytes> ClDevice::query(uint32_t name, const Object*, uint32_t) const {
  return name == callableQuery ? callableFunctions(driver_) : info(cl.GetDeviceInfo, id_, name);
}

std::vector<Ref<Device>> ClDevice::partition(const std::vector<intptr_t>& properties) {
  auto lock = driver_.lock();
  cl_uint count = 0;
  check(cl.CreateSubDevices(id_, properties.data(), 0, nullptr, &count), "clCreateSubDevices");
  std::vector<cl_device_id> ids(count);
  check(cl.CreateSubDevices(id_, properties.data(), count, ids.data(), nullptr), "clCreateSubDevices");
  std::vector<Ref<Device>> parts;
  for (cl_device_id id : ids) parts.push_back(std::make_shared<ClDevice>(driver_, id, true));
  return parts;
}

std::vector<cl_device_id> deviceIds(const std::vector<Ref<Device>>& devices) {
  std::vector<cl_device_id> ids;
  for (const auto& device : devices) ids.push_back(deviceId(*device));
  return ids;
}

}  // namespace sycl_node::opencl

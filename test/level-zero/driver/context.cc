#include "device.h"
#include "memory.h"
#include "scheduler.h"

namespace test_driver {
namespace {

void zeContextCreateEx(ze_driver_handle_t driver, const ze_context_desc_t* desc, uint32_t count,
                       ze_device_handle_t* handles, ze_context_handle_t* out) {
  checkDriver(driver);
  requireType(desc, ZE_STRUCTURE_TYPE_CONTEXT_DESC);
  std::vector<const Device*> devices;
  for (uint32_t i = 0; i < count; i++) devices.push_back(&getDevice(handles[i]));
  if (devices.empty()) devices = {&rootDevice(0), &rootDevice(1)};
  const Lock lock = lockDriver();
  create<Context>(nullptr, out).devices = std::move(devices);
}

void zeContextCreate(ze_driver_handle_t driver, const ze_context_desc_t* desc, ze_context_handle_t* out) {
  test_driver::zeContextCreateEx(driver, desc, 0, nullptr, out);
}

void zeContextDestroy(ze_context_handle_t context) {
  const Lock lock = lockDriver();
  destroy(context, Kind::context);
}

ze_result_t zeContextGetStatus(ze_context_handle_t context) {
  const Lock lock = lockDriver();
  return get<Context>(context).hasLostDevice() ? ZE_RESULT_ERROR_DEVICE_LOST : ZE_RESULT_SUCCESS;
}

void zeContextMakeMemoryResident(ze_context_handle_t handle, ze_device_handle_t device, void* pointer,
                                 size_t size) {
  const Lock lock = lockDriver();
  const Context& context = get<Context>(handle);
  const uint32_t root = context.member(device).root;
  Allocation* allocation = allocationOfRange(context, pointer, size);
  require(allocation, "the memory is not USM");
  allocation->isResidentOn[root] = true;
}

}  // namespace

Device& Context::member(ze_device_handle_t handle) const {
  Device& device = getDevice(handle);
  for (const Device* own : devices) {
    if (own->includes(device)) return device;
  }
  fault("the device is not in the context");
}

bool Context::hasLostDevice() const {
  for (const Device* device : devices) {
    if (isLost(*device)) return true;
  }
  return false;
}

DISPATCH_TABLE(Context, ze_context_dditable_t) {
  table.pfnCreate = ENTRY(zeContextCreate);
  table.pfnCreateEx = ENTRY(zeContextCreateEx);
  table.pfnDestroy = ENTRY(zeContextDestroy);
  table.pfnGetStatus = ENTRY(zeContextGetStatus);
  table.pfnMakeMemoryResident = ENTRY(zeContextMakeMemoryResident);
}

}  // namespace test_driver

// Level Zero's functions, found at run time so that the addon loads without them.
#pragma once

#include <level_zero/ze_api.h>

#include "../contract.h"

// clang-format off
#define SYCL_NODE_LEVEL_ZERO(X) \
  X(Init) X(DriverGet) X(DriverGetApiVersion) X(DriverGetProperties) X(DriverGetExtensionProperties) \
  X(DeviceGet) X(DeviceGetSubDevices) X(DeviceGetProperties) X(DeviceGetComputeProperties) \
  X(DeviceGetModuleProperties) X(DeviceGetCommandQueueGroupProperties) X(DeviceGetMemoryProperties) \
  X(DeviceGetMemoryAccessProperties) X(DeviceGetCacheProperties) X(DeviceGetImageProperties) \
  X(DeviceGetStatus) X(DeviceGetGlobalTimestamps) \
  X(ContextCreate) X(ContextDestroy) X(ContextMakeMemoryResident) \
  X(CommandListCreateImmediate) X(CommandListDestroy) X(CommandListAppendLaunchKernel) \
  X(CommandListAppendMemoryCopy) X(CommandListAppendMemoryCopyRegion) X(CommandListAppendMemoryFill) \
  X(CommandListAppendMemoryPrefetch) X(CommandListAppendMemAdvise) X(CommandListAppendBarrier) \
  X(CommandListAppendWaitOnEvents) X(CommandListCreate) X(CommandListClose) \
  X(CommandQueueCreate) X(CommandQueueDestroy) X(CommandQueueExecuteCommandLists) X(CommandQueueSynchronize) \
  X(EventPoolCreate) X(EventPoolDestroy) X(EventCreate) X(EventDestroy) X(EventHostSignal) \
  X(EventHostSynchronize) X(EventQueryStatus) X(EventHostReset) X(EventQueryKernelTimestamp) \
  X(MemAllocDevice) X(MemAllocHost) X(MemAllocShared) X(MemFree) X(MemGetAllocProperties) \
  X(MemGetAddressRange) \
  X(ImageCreate) X(ImageDestroy) X(SamplerCreate) X(SamplerDestroy) \
  X(CommandListAppendImageCopyFromMemory) X(CommandListAppendImageCopyToMemory) \
  X(ModuleCreate) X(ModuleDestroy) X(ModuleGetNativeBinary) X(ModuleGetKernelNames) \
  X(ModuleBuildLogGetString) X(ModuleBuildLogDestroy) \
  X(KernelCreate) X(KernelDestroy) X(KernelGetName) X(KernelGetProperties) X(KernelSetArgumentValue) \
  X(KernelSetGroupSize) X(KernelSetIndirectAccess) X(KernelSetGlobalOffsetExp)
// clang-format on

namespace sycl_node::level_zero {

struct Functions {
#define SYCL_NODE_DECLARE(name) decltype(&::ze##name) name = nullptr;
  SYCL_NODE_LEVEL_ZERO(SYCL_NODE_DECLARE)
#undef SYCL_NODE_DECLARE
  // zelLoaderTranslateHandle; null with an older loader.
  ze_result_t(ZE_APICALL* translateHandle)(int type, void* wrapped, void** own) = nullptr;
};

extern Functions ze;

// Fills `ze`, and sets either `library` or `problem`. Call once.
void openLoader(const std::string& requested, Discovery& outcome);

std::string errorName(ze_result_t result);

inline void check(ze_result_t result, const char* call) {
  if (result != ZE_RESULT_SUCCESS) throw DriverError(call, errorName(result));
}

// A descriptor or a set of properties, empty but for its type.
template <class T>
T blank(ze_structure_type_t type) {
  T value{};
  value.stype = type;
  return value;
}

// Asks a function for the number of its items, then for the items. Each starts as `initial`.
template <class T, class Function, class Owner>
std::vector<T> listOf(const char* call, Function function, Owner owner, T initial = {}) {
  uint32_t count = 0;
  check(function(owner, &count, nullptr), call);
  std::vector<T> items(count, initial);
  if (count > 0) check(function(owner, &count, items.data()), call);
  items.resize(count);
  return items;
}

// A driver object, destroyed with this unless other code kept it for itself.
template <class Handle, auto destroy>
class Owned {
 public:
  explicit Owned(Handle handle = nullptr, bool owns = true) : handle_(handle), owns_(owns) {}
  Owned(Owned&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)), owns_(other.owns_) {}
  ~Owned() {
    // A failure leaves nothing to undo and nobody to tell.
    if (handle_ && owns_) static_cast<void>((ze.*destroy)(handle_));
  }

  Handle get() const { return handle_; }
  // For the call that creates it.
  Handle* out() { return &handle_; }
  void takeOwnership() { owns_ = true; }

 private:
  Handle handle_;
  bool owns_;
};

}  // namespace sycl_node::level_zero

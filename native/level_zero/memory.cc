#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "facts.h"
#include "memory.h"

namespace sycl_node::level_zero {
namespace {

// Enough for OpenCL C's widest type, long16.
constexpr size_t alignment = 128;

struct Allocation {
  ze_memory_type_t type;
  ze_device_handle_t device;
  uint8_t* base;
  size_t size;
};

Allocation allocationAt(ze_context_handle_t context, void* address) {
  auto properties = blank<ze_memory_allocation_properties_t>(ZE_STRUCTURE_TYPE_MEMORY_ALLOCATION_PROPERTIES);
  ze_device_handle_t device = nullptr;
  check(ze.MemGetAllocProperties(context, address, &properties, &device), "zeMemGetAllocProperties");
  if (properties.type == ZE_MEMORY_TYPE_UNKNOWN) {
    throw std::invalid_argument("The address is not in memory of this Level Zero context");
  }
  void* base = nullptr;
  size_t size = 0;
  check(ze.MemGetAddressRange(context, address, &base, &size), "zeMemGetAddressRange");
  return {properties.type, device, static_cast<uint8_t*>(base), size};
}

}  // namespace

ZeMemory::~ZeMemory() {
  if (owns_) static_cast<void>(ze.MemFree(context_->id(), address));
}

Ref<Memory> ZeContext::allocate(Storage storage, size_t size, const Device& device) {
  const ze_device_handle_t deviceId = static_cast<const ZeDevice&>(device).id;
  const auto onDevice = blank<ze_device_mem_alloc_desc_t>(ZE_STRUCTURE_TYPE_DEVICE_MEM_ALLOC_DESC);
  const auto onHost = blank<ze_host_mem_alloc_desc_t>(ZE_STRUCTURE_TYPE_HOST_MEM_ALLOC_DESC);
  void* address = nullptr;
  if (storage == Storage::unifiedHost) {
    check(ze.MemAllocHost(id(), &onHost, size, alignment, &address), "zeMemAllocHost");
  } else if (storage == Storage::unifiedShared) {
    check(ze.MemAllocShared(id(), &onDevice, &onHost, size, alignment, deviceId, &address),
          "zeMemAllocShared");
  } else {
    storage = Storage::unifiedDevice;
    check(ze.MemAllocDevice(id(), &onDevice, size, alignment, deviceId, &address), "zeMemAllocDevice");
  }
  auto memory = std::make_shared<ZeMemory>(self<ZeContext>(), address, size, storage, true);
  // A driver may back memory only when it is first used. This makes a lack of it show here instead.
  if (storage == Storage::unifiedDevice) {
    check(ze.ContextMakeMemoryResident(id(), deviceId, address, size), "zeContextMakeMemoryResident");
  }
  return memory;
}

Ref<Memory> ZeMemory::adopt(Ref<ZeContext> context, void* address) {
  const Allocation allocation = allocationAt(context->id(), address);
  const auto rest = static_cast<size_t>(allocation.base + allocation.size - static_cast<uint8_t*>(address));
  return std::make_shared<ZeMemory>(std::move(context), address, rest, Storage::unifiedDevice, false);
}

std::optional<Bytes> ZeMemory::query(uint32_t, const Object*, uint32_t) const {
  const Allocation allocation = allocationAt(context_->id(), address);
  const auto owner =
      allocation.type == ZE_MEMORY_TYPE_HOST ? 0 : reinterpret_cast<uintptr_t>(allocation.device);
  return Facts()
      .add("size", size)
      .add("isWhole", allocation.base == address)
      .add("device", std::to_string(owner))
      .bytes();
}

}  // namespace sycl_node::level_zero

#endif

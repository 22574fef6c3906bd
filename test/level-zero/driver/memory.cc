#include "memory.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>

#include "arena.h"

namespace test_driver {

uint32_t allocationsToFail = 0;

namespace {

struct Heap {
  std::map<const void*, Allocation> allocations;
  uint64_t lastId = 0;
  uint64_t bytesInUse[3] = {};  // of each root device, and of the host

  uint64_t& usageOf(const Device* device) { return bytesInUse[device ? device->root : 2]; }
};

constexpr size_t leastAlignment = 64;
constexpr size_t spoiledAtEachEnd = 64 << 10;

void fillWithGarbage(char* start, size_t size) {
  constexpr int garbage = 0xA5;
  const size_t length = std::min(size, spoiledAtEachEnd);
  memset(start, garbage, length);
  if (size > length) memset(start + size - length, garbage, length);
}

bool relaxesLimits(const void* next) {
  while (next) {
    const auto* desc = static_cast<const ze_relaxed_allocation_limits_exp_desc_t*>(next);
    if (desc->stype == ZE_STRUCTURE_TYPE_RELAXED_ALLOCATION_LIMITS_EXP_DESC) {
      return desc->flags & ZE_RELAXED_ALLOCATION_LIMITS_EXP_FLAG_MAX_SIZE;
    }
    next = desc->pNext;
  }
  return false;
}

char* reserve(ze_memory_type_t type, size_t footprint, size_t alignment) {
  if (type == ZE_MEMORY_TYPE_DEVICE) return immortal<Arena>().allocate(footprint);
  void* start = nullptr;
  return posix_memalign(&start, alignment, footprint) == 0 ? static_cast<char*>(start) : nullptr;
}

void* allocate(ze_context_handle_t contextHandle, ze_memory_type_t type, ze_device_handle_t deviceHandle,
               size_t size, size_t alignment, bool isRelaxed) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  Device* device = deviceHandle || type == ZE_MEMORY_TYPE_DEVICE ? &context.member(deviceHandle) : nullptr;
  require(size > 0, "the size is zero", ZE_RESULT_ERROR_UNSUPPORTED_SIZE);
  require(size <= 4 * gibibyte || isRelaxed, "over 4 GiB without the relaxed-limits descriptor",
          ZE_RESULT_ERROR_UNSUPPORTED_SIZE);
  require((alignment & (alignment - 1)) == 0, "the alignment is not a power of two",
          ZE_RESULT_ERROR_UNSUPPORTED_ALIGNMENT);
  if (alignment > gibibyte) refuse(ZE_RESULT_ERROR_UNSUPPORTED_ALIGNMENT);

  const ze_result_t exhausted =
      type == ZE_MEMORY_TYPE_HOST ? ZE_RESULT_ERROR_OUT_OF_HOST_MEMORY : ZE_RESULT_ERROR_OUT_OF_DEVICE_MEMORY;
  if (allocationsToFail > 0) {
    allocationsToFail--;
    refuse(exhausted);
  }
  Heap& heap = immortal<Heap>();
  if (size > totalMemory - heap.usageOf(device)) refuse(exhausted);
  alignment = std::max(alignment, leastAlignment);
  // The extra byte keeps a pointer just past the end out of the next allocation.
  const size_t footprint = std::max(size + 1, alignment);
  char* start = reserve(type, footprint, alignment);
  if (!start) refuse(exhausted);
  fillWithGarbage(immortal<Arena>().reachable(start), size);

  Allocation& allocation = heap.allocations[start];
  allocation.parent = &context;
  allocation.type = type;
  allocation.device = device;
  allocation.start = start;
  allocation.size = size;
  allocation.footprint = footprint;
  allocation.id = ++heap.lastId;
  heap.usageOf(device) += size;
  context.children++;
  liveCount(Kind::memory)++;
  return start;
}

void zeMemAllocDevice(ze_context_handle_t context, const ze_device_mem_alloc_desc_t* desc, size_t size,
                      size_t alignment, ze_device_handle_t device, void** out) {
  requireType(desc, ZE_STRUCTURE_TYPE_DEVICE_MEM_ALLOC_DESC);
  require(desc->ordinal == 0, "no such memory ordinal");
  *out = allocate(context, ZE_MEMORY_TYPE_DEVICE, device, size, alignment, relaxesLimits(desc->pNext));
}

void zeMemAllocHost(ze_context_handle_t context, const ze_host_mem_alloc_desc_t* desc, size_t size,
                    size_t alignment, void** out) {
  requireType(desc, ZE_STRUCTURE_TYPE_HOST_MEM_ALLOC_DESC);
  *out = allocate(context, ZE_MEMORY_TYPE_HOST, nullptr, size, alignment, relaxesLimits(desc->pNext));
}

void zeMemAllocShared(ze_context_handle_t context, const ze_device_mem_alloc_desc_t* deviceDesc,
                      const ze_host_mem_alloc_desc_t* hostDesc, size_t size, size_t alignment,
                      ze_device_handle_t device, void** out) {
  requireType(deviceDesc, ZE_STRUCTURE_TYPE_DEVICE_MEM_ALLOC_DESC);
  requireType(hostDesc, ZE_STRUCTURE_TYPE_HOST_MEM_ALLOC_DESC);
  const bool isRelaxed = relaxesLimits(deviceDesc->pNext) || relaxesLimits(hostDesc->pNext);
  *out = allocate(context, ZE_MEMORY_TYPE_SHARED, device, size, alignment, isRelaxed);
}

void zeMemFree(ze_context_handle_t contextHandle, void* pointer) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  const Allocation* allocation = allocationAt(pointer);
  require(allocation && allocation->start == pointer, "dead or unknown allocation");
  require(allocation->parent == &context, "the memory belongs to another context");
  require(allocation->pendingUses == 0, "the memory is in use", ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
  require(allocation->recordedUses == 0, "the memory is in a regular list",
          ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
  if (allocation->type == ZE_MEMORY_TYPE_DEVICE) {
    immortal<Arena>().release(allocation->start, allocation->footprint);
  } else {
    free(pointer);
  }
  Heap& heap = immortal<Heap>();
  heap.usageOf(allocation->device) -= allocation->size;
  heap.allocations.erase(pointer);
  context.children--;
  liveCount(Kind::memory)--;
}

const Allocation* ownAllocationAt(ze_context_handle_t handle, const void* pointer) {
  const Context& context = get<Context>(handle);
  const Allocation* allocation = allocationAt(pointer);
  const bool isOwn = allocation && allocation->parent == &context;
  return isOwn && pointer != allocation->start + allocation->size ? allocation : nullptr;
}

void zeMemGetAllocProperties(ze_context_handle_t context, const void* pointer,
                             ze_memory_allocation_properties_t* out, ze_device_handle_t* device) {
  const Lock lock = lockDriver();
  const Allocation* allocation = ownAllocationAt(context, pointer);
  beginAnswer(out, ZE_STRUCTURE_TYPE_MEMORY_ALLOCATION_PROPERTIES);
  if (!allocation) return;
  out->type = allocation->type;
  out->id = allocation->id;
  out->pageSize = 4096;
  if (device) *device = allocation->device ? allocation->device->handle() : nullptr;
}

void zeMemGetAddressRange(ze_context_handle_t context, const void* pointer, void** start, size_t* size) {
  const Lock lock = lockDriver();
  const Allocation* allocation = ownAllocationAt(context, pointer);
  if (!allocation) refuse(ZE_RESULT_ERROR_INVALID_ARGUMENT);
  if (start) *start = allocation->start;
  if (size) *size = allocation->size;
}

}  // namespace

Allocation* allocationAt(const void* pointer) {
  auto& allocations = immortal<Heap>().allocations;
  const auto next = allocations.upper_bound(pointer);
  if (next == allocations.begin()) return nullptr;
  Allocation& allocation = std::prev(next)->second;
  return pointer <= allocation.start + allocation.size ? &allocation : nullptr;
}

Allocation* allocationOfRange(const Context& context, const void* pointer, size_t size) {
  Allocation* allocation = allocationAt(pointer);
  if (!allocation) {
    require(pointer && !immortal<Arena>().contains(pointer), "the range is outside any allocation");
    return nullptr;
  }
  require(allocation->parent == &context, "the memory belongs to another context");
  const size_t offset = static_cast<const char*>(pointer) - allocation->start;
  require(size <= allocation->size - offset, "the range ends outside its allocation");
  return allocation;
}

DISPATCH_TABLE(Mem, ze_mem_dditable_t) {
  table.pfnAllocDevice = ENTRY(zeMemAllocDevice);
  table.pfnAllocHost = ENTRY(zeMemAllocHost);
  table.pfnAllocShared = ENTRY(zeMemAllocShared);
  table.pfnFree = ENTRY(zeMemFree);
  table.pfnGetAllocProperties = ENTRY(zeMemGetAllocProperties);
  table.pfnGetAddressRange = ENTRY(zeMemGetAddressRange);
}

}  // namespace test_driver

// Command lists, and the commands that can be appended to them.
#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "arena.h"
#include "idle.h"
#include "image.h"
#include "kernel.h"
#include "memory.h"
#include "scheduler.h"

namespace test_driver {
namespace {

// The bytes that one side of a copy touches: slices of rows.
struct Box {
  const char* start;
  size_t width;
  size_t height = 1;
  size_t depth = 1;
  size_t pitch = 0;
  size_t slicePitch = 0;

  size_t rows() const { return width == 0 ? 0 : height * depth; }
  const char* row(size_t index) const { return start + index / height * slicePitch + index % height * pitch; }
  size_t span() const { return rows() == 0 ? 0 : row(rows() - 1) + width - start; }
};

Box boxOf(const void* pointer, const ze_copy_region_t& region, size_t pitch, size_t slicePitch) {
  // A depth of zero means two dimensions, and then the slice pitch does not count.
  if (region.depth == 0) slicePitch = 0;
  require(region.height <= 1 || region.width <= pitch, "the rows of a region overlap");
  require(region.depth <= 1 || (region.height - 1) * pitch + region.width <= slicePitch,
          "the slices of a region overlap");
  const size_t offset = region.originZ * slicePitch + region.originY * pitch + region.originX;
  const char* start = static_cast<const char*>(pointer) + offset;
  return {start, region.width, region.height, std::max(region.depth, 1u), pitch, slicePitch};
}

bool overlap(const Box& a, const Box& b) {
  if (a.start + a.span() <= b.start || b.start + b.span() <= a.start) return false;
  for (size_t i = 0, j = 0; i < a.rows() && j < b.rows();) {
    if (a.row(i) + a.width <= b.row(j)) {
      i++;
    } else if (b.row(j) + b.width <= a.row(i)) {
      j++;
    } else {
      return true;
    }
  }
  return false;
}

// Faulting gigabytes in a page at a time takes far longer than writing them. These are only hints.
void prepareToWrite([[maybe_unused]] char* start, size_t size) {
  constexpr size_t page = 4096;
  if (size < (64 << 20)) return;
#ifdef MADV_POPULATE_WRITE
  char* firstPage = start + -reinterpret_cast<uintptr_t>(start) % page;
  for (int advice : {MADV_HUGEPAGE, MADV_POPULATE_WRITE}) madvise(firstPage, size - 2 * page, advice);
#endif
}

Allocation* useRange(Command& command, const List& list, const void* pointer, size_t size) {
  Allocation* allocation = allocationOfRange(list.context(), pointer, size);
  if (allocation) command.uses.push_back(allocation);
  return allocation;
}

void appendCopy(ze_command_list_handle_t handle, const void* targetBase, const Box& target,
                const void* sourceBase, const Box& source, const Dependencies& dependencies) {
  Lock lock = lockDriver();
  List& list = listWithRoom(lock, handle);
  Command command;
  useRange(command, list, targetBase, target.start - static_cast<const char*>(targetBase) + target.span());
  useRange(command, list, sourceBase, source.start - static_cast<const char*>(sourceBase) + source.span());
  require(!overlap(target, source), "the source and the target overlap", ZE_RESULT_ERROR_OVERLAPPING_REGIONS);
  command.run = [target, source] {
    const Arena& arena = immortal<Arena>();
    for (size_t i = 0; i < source.rows(); i++) {
      prepareToWrite(arena.reachable(target.row(i)), source.width);
      memcpy(arena.reachable(target.row(i)), arena.reachable(source.row(i)), source.width);
    }
  };
  submit(lock, list, std::move(command), dependencies);
}

void appendImageCopy(ze_command_list_handle_t handle, ze_image_handle_t imageHandle, const void* memory,
                     const ze_image_region_t* region, bool toImage, const Dependencies& dependencies) {
  Lock lock = lockDriver();
  List& list = listWithRoom(lock, handle);
  Image& image = get<Image>(imageHandle);
  require(image.parent == &list.context() && image.device->root == list.device->root,
          "the image belongs to another context or device");
  require(region, "this driver needs a region");
  const std::array<size_t, 3> origin{region->originX, region->originY, region->originZ};
  const std::array<size_t, 3> size{region->width, region->height, region->depth};
  for (size_t axis = 0; axis < 3; axis++) {
    // Intel's driver 22.43 would reach past the host memory that it has mapped.
    if (axis > 0 && axis == image.layerAxis) {
      require(size[axis] == 1 && origin[axis] < image.size[axis], "this driver copies one layer at a time");
    } else {
      require(origin[axis] == 0 && size[axis] == image.size[axis], "this driver copies only whole images");
    }
  }
  Command command;
  command.uses.push_back(&image);
  useRange(command, list, memory, size[0] * size[1] * size[2] * image.pixelBytes);
  command.run = [&image, part = *region, memory, toImage] {
    pocl::copyImage(image.own.get(), part, immortal<Arena>().reachable(memory), toImage);
  };
  submit(lock, list, std::move(command), dependencies);
}

void zeCommandListAppendImageCopyFromMemory(ze_command_list_handle_t list, ze_image_handle_t image,
                                            const void* source, const ze_image_region_t* region,
                                            ze_event_handle_t signal, uint32_t waitCount,
                                            ze_event_handle_t* waits) {
  appendImageCopy(list, image, source, region, true, {signal, waitCount, waits});
}

void zeCommandListAppendImageCopyToMemory(ze_command_list_handle_t list, void* target,
                                          ze_image_handle_t image, const ze_image_region_t* region,
                                          ze_event_handle_t signal, uint32_t waitCount,
                                          ze_event_handle_t* waits) {
  appendImageCopy(list, image, target, region, false, {signal, waitCount, waits});
}

void appendHint(ze_command_list_handle_t handle, ze_device_handle_t device, const void* pointer,
                size_t size) {
  Lock lock = lockDriver();
  List& list = listWithRoom(lock, handle);
  if (device) list.context().member(device);
  Command command;
  const Allocation* allocation = useRange(command, list, pointer, size);
  require(allocation && allocation->type == ZE_MEMORY_TYPE_SHARED, "the memory is not shared");
  submit(lock, list, std::move(command), {});
}

void appendEmpty(ze_command_list_handle_t handle, Command command, const Dependencies& dependencies) {
  Lock lock = lockDriver();
  submit(lock, listWithRoom(lock, handle), std::move(command), dependencies);
}

void zeCommandListCreateImmediate(ze_context_handle_t contextHandle, ze_device_handle_t deviceHandle,
                                  const ze_command_queue_desc_t* desc, ze_command_list_handle_t* out) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  const Device& device = context.member(deviceHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
  require(desc->ordinal < queueGroupCount && desc->index == 0, "no such queue");
  List& list = create<List>(&context, out);
  list.device = &device;
  list.group = queueGroups[desc->ordinal];
  list.isSynchronous = desc->mode == ZE_COMMAND_QUEUE_MODE_SYNCHRONOUS;
}

void zeCommandListCreate(ze_context_handle_t contextHandle, ze_device_handle_t deviceHandle,
                         const ze_command_list_desc_t* desc, ze_command_list_handle_t* out) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  const Device& device = context.member(deviceHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_COMMAND_LIST_DESC);
  require(desc->commandQueueGroupOrdinal < queueGroupCount, "no such queue group");
  require(desc->flags == 0, "this driver takes no flags for a list");
  List& list = create<List>(&context, out);
  list.device = &device;
  list.ordinal = desc->commandQueueGroupOrdinal;
  list.group = queueGroups[list.ordinal];
  list.isRegular = true;
}

void zeCommandListClose(ze_command_list_handle_t handle) {
  const Lock lock = lockDriver();
  List& list = get<List>(handle);
  require(list.isRegular, "the list is immediate");
  require(!list.isClosed, "the list is closed");
  list.isClosed = true;
}

void zeCommandListDestroy(ze_command_list_handle_t handle) {
  const Lock lock = lockDriver();
  List& list = get<List>(handle);
  if (list.pendingUses == 0) {
    for (const Recorded& recorded : std::exchange(list.recorded, {})) {
      for (Object* object : recorded.uses) object->recordedUses--;
    }
  }
  destroy(handle, Kind::list);
}

void zeCommandListAppendLaunchKernel(ze_command_list_handle_t handle, ze_kernel_handle_t kernel,
                                     const ze_group_count_t* groups, ze_event_handle_t signal,
                                     uint32_t waitCount, ze_event_handle_t* waits) {
  if (isIdle) {
    const uint64_t number = idle::launch();
    if (signal) getUnchecked<Event>(signal).idleLaunch = number;
    return;
  }
  Lock lock = lockDriver();
  List& list = listWithRoom(lock, handle);
  submit(lock, list, launchCommand(list, kernel, *groups), {signal, waitCount, waits});
}

// As preferCopyThroughLockedPtr and isValidForStagingTransfer decide in Intel's driver, at their widest.
void noteIfBlocking(const void* target, const void* source, size_t size, uint32_t waitCount) {
  const Lock lock = lockDriver();
  const Allocation *to = allocationAt(target), *from = allocationAt(source);
  if (!to == !from) return;
  const bool isStaged = waitCount == 0;
  const bool isByCpu = (to ? to : from)->type == ZE_MEMORY_TYPE_DEVICE && size <= (to ? 10 << 20 : 64 << 10);
  const bool isBriefUpload = to && waitCount == 0 && size <= (64 << 10);
  if ((isStaged || isByCpu) && !isBriefUpload) blockingCopies++;
}

void zeCommandListAppendMemoryCopy(ze_command_list_handle_t list, void* target, const void* source,
                                   size_t size, ze_event_handle_t signal, uint32_t waitCount,
                                   ze_event_handle_t* waits) {
  noteIfBlocking(target, source, size, waitCount);
  appendCopy(list, target, {static_cast<char*>(target), size}, source,
             {static_cast<const char*>(source), size}, {signal, waitCount, waits});
}

void zeCommandListAppendMemoryCopyRegion(ze_command_list_handle_t list, void* target,
                                         const ze_copy_region_t* to, uint32_t targetPitch,
                                         uint32_t targetSlicePitch, const void* source,
                                         const ze_copy_region_t* from, uint32_t sourcePitch,
                                         uint32_t sourceSlicePitch, ze_event_handle_t signal,
                                         uint32_t waitCount, ze_event_handle_t* waits) {
  require(to->width == from->width && to->height == from->height && to->depth == from->depth,
          "the regions differ in size");
  appendCopy(list, target, boxOf(target, *to, targetPitch, targetSlicePitch), source,
             boxOf(source, *from, sourcePitch, sourceSlicePitch), {signal, waitCount, waits});
}

void zeCommandListAppendMemoryFill(ze_command_list_handle_t handle, void* target, const void* pattern,
                                   size_t patternSize, size_t size, ze_event_handle_t signal,
                                   uint32_t waitCount, ze_event_handle_t* waits) {
  Lock lock = lockDriver();
  List& list = listWithRoom(lock, handle);
  require(patternSize > 0 && (patternSize & (patternSize - 1)) == 0, "the pattern size is not a power of two",
          ZE_RESULT_ERROR_INVALID_SIZE);
  require(patternSize <= list.group.maxPatternSize, "the pattern size is over the queue group's limit",
          ZE_RESULT_ERROR_INVALID_SIZE);
  Command command;
  require(useRange(command, list, target, size), "the memory is not USM");
  command.run = [target, size, bytes = std::string(static_cast<const char*>(pattern), patternSize)] {
    char* start = immortal<Arena>().reachable(target);
    prepareToWrite(start, size);
    memcpy(start, bytes.data(), std::min(size, bytes.size()));
    for (size_t done = bytes.size(); done < size; done *= 2) {
      memcpy(start + done, start, std::min(done, size - done));
    }
  };
  submit(lock, list, std::move(command), {signal, waitCount, waits});
}

void zeCommandListAppendMemoryPrefetch(ze_command_list_handle_t list, const void* pointer, size_t size) {
  appendHint(list, nullptr, pointer, size);
}

void zeCommandListAppendMemAdvise(ze_command_list_handle_t list, ze_device_handle_t device,
                                  const void* pointer, size_t size, ze_memory_advice_t) {
  appendHint(list, device, pointer, size);
}

void zeCommandListAppendBarrier(ze_command_list_handle_t list, ze_event_handle_t signal, uint32_t waitCount,
                                ze_event_handle_t* waits) {
  Command command;
  command.awaitsEarlier = waitCount == 0;
  command.holdsLater = true;
  appendEmpty(list, std::move(command), {signal, waitCount, waits});
}

void zeCommandListAppendWaitOnEvents(ze_command_list_handle_t list, uint32_t count,
                                     ze_event_handle_t* waits) {
  Command command;
  command.holdsLater = true;
  appendEmpty(list, std::move(command), {nullptr, count, waits});
}

// The specification does not make this wait for earlier commands.
void zeCommandListAppendSignalEvent(ze_command_list_handle_t list, ze_event_handle_t signal) {
  appendEmpty(list, {}, {signal});
}

}  // namespace

DISPATCH_TABLE(CommandList, ze_command_list_dditable_t) {
  table.pfnCreateImmediate = ENTRY(zeCommandListCreateImmediate);
  table.pfnCreate = ENTRY(zeCommandListCreate);
  table.pfnClose = ENTRY(zeCommandListClose);
  table.pfnDestroy = ENTRY(zeCommandListDestroy);
  table.pfnAppendLaunchKernel = ENTRY(zeCommandListAppendLaunchKernel);
  table.pfnAppendMemoryCopy = ENTRY(zeCommandListAppendMemoryCopy);
  table.pfnAppendMemoryCopyRegion = ENTRY(zeCommandListAppendMemoryCopyRegion);
  table.pfnAppendImageCopyFromMemory = ENTRY(zeCommandListAppendImageCopyFromMemory);
  table.pfnAppendImageCopyToMemory = ENTRY(zeCommandListAppendImageCopyToMemory);
  table.pfnAppendMemoryFill = ENTRY(zeCommandListAppendMemoryFill);
  table.pfnAppendMemoryPrefetch = ENTRY(zeCommandListAppendMemoryPrefetch);
  table.pfnAppendMemAdvise = ENTRY(zeCommandListAppendMemAdvise);
  table.pfnAppendBarrier = ENTRY(zeCommandListAppendBarrier);
  table.pfnAppendWaitOnEvents = ENTRY(zeCommandListAppendWaitOnEvents);
  table.pfnAppendSignalEvent = ENTRY(zeCommandListAppendSignalEvent);
}

}  // namespace test_driver

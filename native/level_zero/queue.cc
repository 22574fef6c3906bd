#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <limits>

#include "image.h"
#include "memory.h"
#include "program.h"
#include "queue.h"

namespace sycl_node::level_zero {
namespace {

uint32_t narrow(size_t size, const char* call) {
  if (size > std::numeric_limits<uint32_t>::max())
    check(ZE_RESULT_ERROR_INVALID_GLOBAL_WIDTH_DIMENSION, call);
  return static_cast<uint32_t>(size);
}

void setArgument(ze_kernel_handle_t kernel, uint32_t index, const Argument& argument) {
  const Memory* memory = argument.memory;
  const void* address = !memory             ? nullptr
                        : memory->imageSize ? static_cast<const ZeImage*>(memory)->argument()
                                            : memory->address + argument.size;
  const bool isPointer = argument.type == Argument::Type::memory || argument.type == Argument::Type::null;
  const void* value = !isPointer ? argument.value : address ? &address : nullptr;
  check(ze.KernelSetArgumentValue(kernel, index, isPointer ? sizeof address : argument.size, value),
        "zeKernelSetArgumentValue");
}

// Hints are for memory that migrates.
bool takesHints(const Memory& memory) {
  const auto* own = dynamic_cast<const ZeMemory*>(&memory);
  return own && own->isShared;
}

// Intel's driver has two ways to make a copy between USM and an ordinary array inside the append:
// - A discrete GPU's memory is read or written by the CPU, up to some size, after sitting out the waits.
// - Since Xe2, a copy with no wait list goes through a staging buffer. A download waits for the engine too.
enum class Hazard { none, copiedByCpu, staged };

Hazard hazardOf(const Copy& copy, const WaitList& waits, const ZeDevice& device) {
  constexpr size_t largestBriefUpload = 64 << 10;
  constexpr size_t largestDownloadByCpu = 64 << 10;
  constexpr size_t largestUploadByCpu = 10 << 20;
  const auto* to = dynamic_cast<const ZeMemory*>(copy.to.memory);
  const auto* from = dynamic_cast<const ZeMemory*>(copy.from.memory);
  if (!to == !from) return Hazard::none;
  // Either way takes only microseconds for this.
  if (to && waits.empty() && copy.rowBytes <= largestBriefUpload) return Hazard::none;
  const bool crossesBus = !(to ? to : from)->hostCanAccess && !device.isIntegrated();
  const size_t largestByCpu = to ? largestUploadByCpu : largestDownloadByCpu;
  return crossesBus && copy.rowBytes <= largestByCpu ? Hazard::copiedByCpu : Hazard::staged;
}

}  // namespace

ze_group_count_t prepareLaunch(const Launch& launch, const ZeDevice& device) {
  constexpr const char* call = "zeCommandListAppendLaunchKernel";
  auto& owner = static_cast<ZeKernel&>(*launch.kernel);
  const ze_kernel_handle_t kernel = owner.on(device);
  std::array<uint32_t, 3> local{}, groups{}, offset{};
  for (size_t i = 0; i < 3; i++) {
    if (launch.local[i] == 0) throw std::logic_error("Level Zero needs a group size");
    local[i] = narrow(launch.local[i], call);
    groups[i] = narrow(launch.global[i] / local[i], call);
    offset[i] = narrow(launch.offset[i], call);
    if (groups[i] > device.mostGroups[i]) check(ZE_RESULT_ERROR_INVALID_GLOBAL_WIDTH_DIMENSION, call);
  }
  for (uint32_t i = 0; i < launch.arguments.size(); i++) setArgument(kernel, i, launch.arguments[i]);
  check(ze.KernelSetGroupSize(kernel, local[0], local[1], local[2]), "zeKernelSetGroupSize");
  owner.hasHadOffset |= offset != std::array<uint32_t, 3>{};
  if (owner.hasHadOffset) {
    check(ze.KernelSetGlobalOffsetExp(kernel, offset[0], offset[1], offset[2]), "zeKernelSetGlobalOffsetExp");
  }
  return {groups[0], groups[1], groups[2]};
}

Ref<Queue> ZeContext::createQueue(Ref<Device> device, bool, bool profiling) {
  return std::make_shared<ZeQueue>(self<ZeContext>(), std::move(device), profiling);
}

ZeQueue::ZeQueue(Ref<ZeContext> context, Ref<Device> device, bool profiling)
    : context_(std::move(context)),
      device_(std::static_pointer_cast<ZeDevice>(std::move(device))),
      profiling_(profiling),
      usesCopyEngine_(device_->copyOnlyGroup.has_value()),
      main_(createList(device_->computeGroup)) {}

ZeQueue::ZeQueue(Ref<ZeContext> context, Ref<Device> device, OwnedList foreign)
    : context_(std::move(context)),
      device_(std::static_pointer_cast<ZeDevice>(std::move(device))),
      isForeign_(true),
      main_(std::move(foreign)) {}

OwnedList ZeQueue::createList(const std::optional<QueueGroup>& group) const {
  if (!group) check(ZE_RESULT_ERROR_UNSUPPORTED_FEATURE, "zeCommandListCreateImmediate");
  auto description = blank<ze_command_queue_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
  description.ordinal = group->ordinal;
  description.mode = ZE_COMMAND_QUEUE_MODE_ASYNCHRONOUS;
  description.priority = ZE_COMMAND_QUEUE_PRIORITY_NORMAL;
  OwnedList list;
  check(ze.CommandListCreateImmediate(context_->id(), device_->id, &description, list.out()),
        "zeCommandListCreateImmediate");
  return list;
}

template <class Append>
Event ZeQueue::append(const char* call, const WaitList& waits, Append function) {
  EventStore& events = context_->events();
  const uint64_t now = profiling_ ? device_->readTimer() : 0;
  Completion& completion = events.begin(device_.get(), profiling_, waits, waitIds_);
  if (completion.hasFailedAtOnce) return &completion;
  completion.submittedAt = now;
  const ze_result_t result =
      function(completion, completion.event.get(), static_cast<uint32_t>(waitIds_.size()),
               waitIds_.empty() ? nullptr : waitIds_.data());
  if (result == ZE_RESULT_SUCCESS) return &completion;
  events.fail(completion, result);
  // Whether a loss is noticed here or later is chance, so it is always reported through the event.
  if (result == ZE_RESULT_ERROR_DEVICE_LOST) return &completion;
  events.release(completion);
  throw DriverError(call, errorName(result));
}

// Only a barrier without waits is sure to follow a command that signals nothing.
template <class Append>
Event ZeQueue::appendHint(const char* call, const WaitList& waits, Append function) {
  return append(call, waits, [&](Completion&, ze_event_handle_t signal, uint32_t count, auto* ids) {
    const ze_result_t waited =
        count ? ze.CommandListAppendWaitOnEvents(main_.get(), count, ids) : ZE_RESULT_SUCCESS;
    if (waited != ZE_RESULT_SUCCESS) return waited;
    // A driver may refuse a hint, and then the command only keeps its place.
    static_cast<void>(function());
    return ze.CommandListAppendBarrier(main_.get(), signal, 0, nullptr);
  });
}

Event ZeQueue::launch(const Launch& launch, const WaitList& waits) {
  const ze_group_count_t count = prepareLaunch(launch, *device_);
  const ze_kernel_handle_t kernel = static_cast<ZeKernel&>(*launch.kernel).on(*device_);
  return append("zeCommandListAppendLaunchKernel", waits, [&](Completion&, auto... events) {
    return ze.CommandListAppendLaunchKernel(main_.get(), kernel, &count, events...);
  });
}

// A copy engine leaves the compute engines free, but is the slower one within a device's memory.
ze_command_list_handle_t ZeQueue::listFor(const Copy& copy) {
  const bool crossesBus = copy.to.memory->hostCanAccess != copy.from.memory->hostCanAccess;
  if (!usesCopyEngine_ || !crossesBus) return main_.get();
  if (!copies_) copies_.emplace(createList(device_->copyOnlyGroup));
  return copies_->get();
}

Event ZeQueue::copyImage(const Copy& copy, const WaitList& waits) {
  const Memory& to = *copy.to.memory;
  const Memory& from = *copy.from.memory;
  const auto& image = static_cast<const ZeImage&>(to.imageSize ? to : from);
  const char* call =
      to.imageSize ? "zeCommandListAppendImageCopyFromMemory" : "zeCommandListAppendImageCopyToMemory";
  const auto [origin, size] = image.layersAt(to.imageSize ? copy.to.offset : copy.from.offset, copy.rowBytes);
  const ze_image_region_t region{0,
                                 narrow(origin[1], call),
                                 narrow(origin[2], call),
                                 narrow(size[0], call),
                                 narrow(size[1], call),
                                 narrow(size[2], call)};
  return append(call, waits, [&](Completion&, auto... events) {
    if (to.imageSize)
      return ze.CommandListAppendImageCopyFromMemory(main_.get(), image.id(), from.address + copy.from.offset,
                                                     &region, events...);
    return ze.CommandListAppendImageCopyToMemory(main_.get(), to.address + copy.to.offset, image.id(),
                                                 &region, events...);
  });
}

Event ZeQueue::copy(const Copy& copy, const WaitList& waits) {
  if (copy.to.memory->imageSize || copy.from.memory->imageSize) return copyImage(copy, waits);
  return copy.rows * copy.slices == 1 ? copyRow(copy, waits) : copyRegion(copy, waits);
}

Event ZeQueue::copyRow(const Copy& copy, const WaitList& waits) {
  const Hazard hazard = hazardOf(copy, waits, *device_);
  // The CPU never copies a region.
  if (hazard == Hazard::copiedByCpu) return copyRegion(copy, waits);
  // Any wait rules out staging, even one that is over.
  ze_event_handle_t standIn = hazard == Hazard::staged ? context_->signalledEvent() : nullptr;
  const ze_command_list_handle_t list = listFor(copy);
  return append("zeCommandListAppendMemoryCopy", waits,
                [&](Completion&, ze_event_handle_t signal, uint32_t count, ze_event_handle_t* ids) {
                  const bool needsStandIn = standIn && count == 0;
                  return ze.CommandListAppendMemoryCopy(list, copy.to.memory->address + copy.to.offset,
                                                        copy.from.memory->address + copy.from.offset,
                                                        copy.rowBytes, signal, needsStandIn ? 1 : count,
                                                        needsStandIn ? &standIn : ids);
                });
}

// Never on a copy engine: by its source, Intel's driver 22.43 steps through a long row there in the wrong
// unit.
Event ZeQueue::copyRegion(const Copy& copy, const WaitList& waits) {
  uint8_t* to = copy.to.memory->address + copy.to.offset;
  const uint8_t* from = copy.from.memory->address + copy.from.offset;
  const bool isOneRow = copy.rows * copy.slices == 1;
  constexpr const char* call = "zeCommandListAppendMemoryCopyRegion";
  // A depth of 0 means two dimensions.
  const bool isFlat = copy.slices == 1;
  const ze_copy_region_t region{
      0, 0, 0, narrow(copy.rowBytes, call), narrow(copy.rows, call), isFlat ? 0 : narrow(copy.slices, call)};
  auto pitchesOf = [&](const Place& place) {
    return std::pair(isOneRow ? region.width : narrow(place.rowPitch, call),
                     isFlat ? 0 : narrow(place.slicePitch, call));
  };
  const auto toPitches = pitchesOf(copy.to);
  const auto fromPitches = pitchesOf(copy.from);
  return append(call, waits, [&](Completion&, auto... events) {
    return ze.CommandListAppendMemoryCopyRegion(main_.get(), to, &region, toPitches.first, toPitches.second,
                                                from, &region, fromPitches.first, fromPitches.second,
                                                events...);
  });
}

// Intel's driver keeps a copy of each pattern that is wider than a byte, in release 22.43 until the list is
// destroyed. So a list takes only so many. Null means the main list.
Ref<OwnedList> ZeQueue::shortLivedListFor(const Fill& fill) {
  constexpr uint32_t mostWidePatterns = 256;
  if (fill.patternSize == 1 || isForeign_) return nullptr;
  if (widePatterns_ == mostWidePatterns) {
    fills_ = context_->disposer().share(createList(device_->computeGroup));
    widePatterns_ = 0;
  }
  widePatterns_++;
  return fills_;
}

Event ZeQueue::fill(const Fill& fill, const WaitList& waits) {
  const Ref<OwnedList> shortLived = shortLivedListFor(fill);
  const ze_command_list_handle_t list = shortLived ? shortLived->get() : main_.get();
  return append("zeCommandListAppendMemoryFill", waits, [&](Completion& completion, auto... events) {
    const auto* pattern = static_cast<const uint8_t*>(fill.pattern);
    completion.pattern.assign(pattern, pattern + fill.patternSize);
    if (shortLived) context_->events().holdUntilEnd(completion, shortLived);
    return ze.CommandListAppendMemoryFill(list, fill.memory->address + fill.offset, completion.pattern.data(),
                                          fill.patternSize, fill.size, events...);
  });
}

Event ZeQueue::prefetch(const Memory& memory, size_t offset, size_t size, const WaitList& waits) {
  if (!takesHints(memory)) return marker(waits);
  return appendHint("zeCommandListAppendMemoryPrefetch", waits, [&] {
    return ze.CommandListAppendMemoryPrefetch(main_.get(), memory.address + offset, size);
  });
}

Event ZeQueue::advise(const Memory& memory, size_t offset, size_t size, uint32_t advice,
                      const WaitList& waits) {
  if (!takesHints(memory)) return marker(waits);
  return appendHint("zeCommandListAppendMemAdvise", waits, [&] {
    return ze.CommandListAppendMemAdvise(main_.get(), device_->id, memory.address + offset, size,
                                         static_cast<ze_memory_advice_t>(advice));
  });
}

Event ZeQueue::marker(const WaitList& waits) {
  return append("zeCommandListAppendBarrier", waits, [&](Completion&, auto... events) {
    return ze.CommandListAppendBarrier(main_.get(), events...);
  });
}

Event ZeQueue::signalAfter(const WaitList& waits, ze_event_handle_t go) {
  // A barrier without waits would follow all that is on the list.
  ze_event_handle_t standIn = context_->signalledEvent();
  return append("zeCommandListAppendBarrier", waits,
                [&](Completion&, ze_event_handle_t signal, uint32_t count, ze_event_handle_t* ids) {
                  const ze_result_t result =
                      ze.CommandListAppendBarrier(main_.get(), go, count ? count : 1, count ? ids : &standIn);
                  if (result != ZE_RESULT_SUCCESS) return result;
                  return ze.CommandListAppendBarrier(main_.get(), signal, 1, &go);
                });
}

Event ZeQueue::execute(ze_command_queue_handle_t queue, ze_command_list_handle_t list, ze_event_handle_t done,
                       Event opening) {
  return append("zeCommandQueueExecuteCommandLists", {opening},
                [&](Completion&, ze_event_handle_t signal, uint32_t count, ze_event_handle_t* ids) {
                  const ze_result_t result = ze.CommandQueueExecuteCommandLists(queue, 1, &list, nullptr);
                  if (result != ZE_RESULT_SUCCESS) return result;
                  ze_event_handle_t both[] = {done, count ? ids[0] : nullptr};
                  return ze.CommandListAppendBarrier(main_.get(), signal, 1 + count, both);
                });
}

}  // namespace sycl_node::level_zero

#endif

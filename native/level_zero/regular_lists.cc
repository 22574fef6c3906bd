#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <algorithm>

#include "memory.h"
#include "program.h"
#include "queue.h"
#include "regular_lists.h"

namespace sycl_node::level_zero {
namespace {

// Running a list takes four calls, so a shorter stretch is better appended each time.
constexpr size_t shortestStretch = 5;

// The rest stays with the queue, which knows the copy engines and what a driver does with ordinary memory.
bool belongsInList(const Step& step) {
  const auto* copy = std::get_if<Copy>(&step.command);
  if (!copy) return !std::holds_alternative<Hint>(step.command);
  const auto* to = dynamic_cast<const ZeMemory*>(copy->to.memory);
  const auto* from = dynamic_cast<const ZeMemory*>(copy->from.memory);
  return to && from && to->hostCanAccess == from->hostCanAccess && copy->rows * copy->slices == 1;
}

std::vector<RegularLists::Stretch> stretchesOf(const Recording& recording) {
  const auto& steps = recording.steps;
  const auto followsGap = [&](size_t index) {
    return std::binary_search(recording.gaps.begin(), recording.gaps.end(), index);
  };
  std::vector<RegularLists::Stretch> stretches;
  for (size_t start = 0, end = 0; start < steps.size(); start = std::max(end, start + 1)) {
    end = start;
    while (end < steps.size() && belongsInList(steps[end]) && (end == start || !followsGap(end))) end++;
    if (end - start >= shortestStretch)
      stretches.push_back({&steps[start], end - start, OwnedEvent(), OwnedEvent(), OwnedList()});
  }
  return stretches;
}

void appendStep(ze_command_list_handle_t list, const Step& step, const ZeDevice& device) {
  if (const auto* launch = std::get_if<Launch>(&step.command)) {
    const ze_group_count_t count = prepareLaunch(*launch, device);
    const ze_kernel_handle_t kernel = static_cast<ZeKernel&>(*launch->kernel).on(device);
    check(ze.CommandListAppendLaunchKernel(list, kernel, &count, nullptr, 0, nullptr),
          "zeCommandListAppendLaunchKernel");
  } else if (const auto* fill = std::get_if<Fill>(&step.command)) {
    check(ze.CommandListAppendMemoryFill(list, fill->memory->address + fill->offset, fill->pattern,
                                         fill->patternSize, fill->size, nullptr, 0, nullptr),
          "zeCommandListAppendMemoryFill");
  } else {
    const Copy& copy = std::get<Copy>(step.command);
    check(ze.CommandListAppendMemoryCopy(list, copy.to.memory->address + copy.to.offset,
                                         copy.from.memory->address + copy.from.offset, copy.rowBytes, nullptr,
                                         0, nullptr),
          "zeCommandListAppendMemoryCopy");
  }
}

}  // namespace

RegularLists::RegularLists(Ref<ZeContext> context, const ZeDevice& device, const Recording& recording)
    : context_(std::move(context)), stretches_(stretchesOf(recording)) {
  if (stretches_.empty()) return;
  createQueue(device);
  createEvents(device);
  for (Stretch& stretch : stretches_) record(stretch, device);
}

RegularLists::~RegularLists() {
  if (!last_) return;
  drain();
  context_->events().release(*last_);
}

void RegularLists::createQueue(const ZeDevice& device) {
  auto description = blank<ze_command_queue_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
  description.ordinal = device.computeGroup.value().ordinal;
  description.mode = ZE_COMMAND_QUEUE_MODE_ASYNCHRONOUS;
  description.priority = ZE_COMMAND_QUEUE_PRIORITY_NORMAL;
  queue_ = std::make_shared<OwnedQueue>();
  check(ze.CommandQueueCreate(context_->id(), device.id, &description, queue_->out()),
        "zeCommandQueueCreate");
}

void RegularLists::createEvents(const ZeDevice& device) {
  auto poolDescription = blank<ze_event_pool_desc_t>(ZE_STRUCTURE_TYPE_EVENT_POOL_DESC);
  poolDescription.flags = ZE_EVENT_POOL_FLAG_HOST_VISIBLE;
  poolDescription.count = static_cast<uint32_t>(2 * stretches_.size());
  ze_device_handle_t id = device.id;
  check(ze.EventPoolCreate(context_->id(), &poolDescription, 1, &id, pool_.out()), "zeEventPoolCreate");

  auto description = blank<ze_event_desc_t>(ZE_STRUCTURE_TYPE_EVENT_DESC);
  description.signal = description.wait = ZE_EVENT_SCOPE_FLAG_HOST;
  for (Stretch& stretch : stretches_) {
    for (OwnedEvent* event : {&stretch.go, &stretch.done}) {
      check(ze.EventCreate(pool_.get(), &description, event->out()), "zeEventCreate");
      description.index++;
    }
  }
}

// Lists that keep their order by themselves came with Level Zero 1.9, so barriers keep it.
void RegularLists::record(Stretch& stretch, const ZeDevice& device) {
  auto description = blank<ze_command_list_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_LIST_DESC);
  description.commandQueueGroupOrdinal = device.computeGroup.value().ordinal;
  check(ze.CommandListCreate(context_->id(), device.id, &description, stretch.list.out()),
        "zeCommandListCreate");
  const ze_command_list_handle_t list = stretch.list.get();
  ze_event_handle_t go = stretch.go.get();
  check(ze.CommandListAppendBarrier(list, nullptr, 1, &go), "zeCommandListAppendBarrier");
  for (size_t i = 0; i < stretch.count; i++) {
    appendStep(list, stretch.first[i], device);
    const ze_event_handle_t signal = i + 1 == stretch.count ? stretch.done.get() : nullptr;
    check(ze.CommandListAppendBarrier(list, signal, 0, nullptr), "zeCommandListAppendBarrier");
  }
  check(ze.CommandListClose(list), "zeCommandListClose");
}

bool RegularLists::reset() {
  if (!last_) return !stretches_.empty();
  if (context_->events().status(*last_) != Status::complete) return false;
  if (ze.CommandQueueSynchronize(queue(), 0) != ZE_RESULT_SUCCESS) return false;
  return std::all_of(stretches_.begin(), stretches_.end(), [](const Stretch& stretch) {
    return ze.EventHostReset(stretch.go.get()) == ZE_RESULT_SUCCESS &&
           ze.EventHostReset(stretch.done.get()) == ZE_RESULT_SUCCESS;
  });
}

void RegularLists::noteRun(Completion& last) {
  EventStore& events = context_->events();
  events.retain(last);
  if (last_) events.release(*last_);
  last_ = &last;
  // Intel's driver writes a regular list's printf only when its queue is waited for. That has a moment to go
  // at most, and reset() asks again.
  const auto flush = [queue = queue_](void*) {
    constexpr uint64_t nanoseconds = 1'000'000;
    static_cast<void>(ze.CommandQueueSynchronize(queue->get(), nanoseconds));
  };
  events.holdUntilEnd(last, Ref<void>(nullptr, flush));
}

// In spells, since a device that is lost may finish nothing.
void RegularLists::drain() {
  if (!last_) return;
  const ZeDevice& device = *last_->device;
  const auto spell = static_cast<uint64_t>(std::chrono::nanoseconds(Health::period).count());
  context_->events().wait(*last_);
  while (ze.CommandQueueSynchronize(queue(), spell) == ZE_RESULT_NOT_READY) {
    if (ze.DeviceGetStatus(device.id) != ZE_RESULT_SUCCESS) return;
  }
}

}  // namespace sycl_node::level_zero

#endif

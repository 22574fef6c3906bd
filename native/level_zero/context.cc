#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "context.h"

namespace sycl_node::level_zero {
namespace {

std::vector<ze_device_handle_t> idsOf(const std::vector<Ref<Device>>& devices) {
  std::vector<ze_device_handle_t> ids;
  for (const auto& device : devices) ids.push_back(static_cast<const ZeDevice&>(*device).id);
  return ids;
}

}  // namespace

ZeContext::ZeContext(Ref<OwnedContext> context, std::vector<Ref<Device>> devices)
    : devices_(std::move(devices)),
      context_(std::move(context)),
      events_(id(), idsOf(devices_)),
      watcher_(events_) {}

ze_event_handle_t ZeContext::signalledEvent() {
  std::vector<ze_event_handle_t> noWaits;
  if (!signalled_) signalled_ = &events_.begin(nullptr, false, {}, noWaits);
  events_.signal(*signalled_);
  return signalled_->event.get();
}

void ZeContext::watchEvent(Event event, std::function<void()> ended) {
  watcher_.watch(completionOf(event), std::move(ended));
}

std::array<uint64_t, 3> ZeContext::eventTimes(Event event) {
  const Completion& completion = completionOf(event);
  if (completion.source != Completion::Source::timedPool) throw std::logic_error("the event has no times");
  ze_kernel_timestamp_result_t stamps{};
  check(ze.EventQueryKernelTimestamp(completion.event.get(), &stamps), "zeEventQueryKernelTimestamp");
  return completion.device->timesOf(completion.submittedAt, stamps.global);
}

std::string ZeContext::statusName(int32_t status) const {
  return errorName(static_cast<ze_result_t>(-status));
}

}  // namespace sycl_node::level_zero

#endif

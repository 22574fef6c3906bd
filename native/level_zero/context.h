#pragma once

#include "event_watcher.h"

namespace sycl_node::level_zero {

using OwnedContext = Owned<ze_context_handle_t, &Functions::ContextDestroy>;

class ZeContext final : public Context {
 public:
  ZeContext(Ref<OwnedContext>, std::vector<Ref<Device>> devices);

  ze_context_handle_t id() const { return context_->get(); }
  void* native() const override { return id(); }
  void takeOwnership() override { context_->takeOwnership(); }
  EventStore& events() { return events_; }
  ListDisposer& disposer() { return disposer_; }
  // One that stays signalled for as long as the context lives.
  ze_event_handle_t signalledEvent();

  Ref<Queue> createQueue(Ref<Device>, bool outOfOrder, bool profiling) override;
  Ref<Memory> allocate(Storage, size_t size, const Device&) override;
  Ref<Memory> createImage(const ImageRequest&, const Device&) override;
  Ref<Sampler> createSampler(const SamplerRequest&, const Device&) override;
  Ref<Program> build(const BuildRequest&, std::string& log) override;

  Ref<Object> adopt(Kind, const Foreign&) override;
  Ref<HeldEvent> hold(Event) override;
  Ref<HeldEvent> createSignal() override;

  int32_t eventStatus(Event event) override { return events_.status(completionOf(event)); }
  int32_t waitForEvent(Event event) override { return events_.wait(completionOf(event)); }
  void watchEvent(Event, std::function<void()> ended) override;
  std::array<uint64_t, 3> eventTimes(Event) override;
  void releaseEvent(Event event) noexcept override { events_.release(completionOf(event)); }
  std::string statusName(int32_t status) const override;

 private:
  static Completion& completionOf(Event event) { return *static_cast<Completion*>(event); }

  // Each of these needs those above it.
  std::vector<Ref<Device>> devices_;
  Ref<OwnedContext> context_;
  ListDisposer disposer_;
  EventStore events_;
  EventWatcher watcher_;
  Completion* signalled_ = nullptr;
};

}  // namespace sycl_node::level_zero

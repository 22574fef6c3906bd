#pragma once

#include "context.h"

namespace sycl_node::level_zero {

// Gives the kernel a launch's settings, which the next append takes, and returns its count of groups.
ze_group_count_t prepareLaunch(const Launch&, const ZeDevice&);

// Immediate command lists. A list promises no order, so every command signals an event and names its waits.
class ZeQueue final : public Queue {
 public:
  ZeQueue(Ref<ZeContext>, Ref<Device>, bool profiling);
  // All commands go to that list.
  ZeQueue(Ref<ZeContext>, Ref<Device>, OwnedList foreign);

  void* native() const override { return main_.get(); }
  void takeOwnership() override { main_.takeOwnership(); }
  Context& context() const override { return *context_; }

  Event launch(const Launch&, const WaitList&) override;
  Event copy(const Copy&, const WaitList&) override;
  Event fill(const Fill&, const WaitList&) override;
  Event prefetch(const Memory&, size_t offset, size_t size, const WaitList&) override;
  Event advise(const Memory&, size_t offset, size_t size, uint32_t advice, const WaitList&) override;
  Event marker(const WaitList&) override;
  void replay(Replay&, const WaitList&) override;

 private:
  friend class ZeReplay;

  // The commands before and after a regular list's run. The first signals `go`, and the second executes the
  // list and waits for `done`.
  Event signalAfter(const WaitList&, ze_event_handle_t go);
  Event execute(ze_command_queue_handle_t, ze_command_list_handle_t, ze_event_handle_t done, Event opening);
  OwnedList createList(const std::optional<QueueGroup>&) const;
  ze_command_list_handle_t listFor(const Copy&);
  Ref<OwnedList> shortLivedListFor(const Fill&);
  Event copyImage(const Copy&, const WaitList&);
  Event copyRow(const Copy&, const WaitList&);
  Event copyRegion(const Copy&, const WaitList&);

  // `function` gets the completion, then the signal event and the wait list as every append takes them.
  template <class Append>
  Event append(const char* call, const WaitList&, Append function);
  // For appends that take no events.
  template <class Append>
  Event appendHint(const char* call, const WaitList&, Append function);

  Ref<ZeContext> context_;
  Ref<ZeDevice> device_;
  bool profiling_ = false;
  bool usesCopyEngine_ = false;
  bool isForeign_ = false;
  OwnedList main_;
  // Made for the first copy that goes to a copy engine.
  std::optional<OwnedList> copies_;
  // The list that takes wide patterns once `main_` has had its share, and how many the latest one has had.
  Ref<OwnedList> fills_;
  uint32_t widePatterns_ = 0;
  std::vector<ze_event_handle_t> waitIds_;
};

}  // namespace sycl_node::level_zero

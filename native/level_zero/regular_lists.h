// A recording's long stretches as regular command lists, with a command queue of their own.
#pragma once

#include "../recording.h"
#include "context.h"

namespace sycl_node::level_zero {

class RegularLists final : public Recording::Prepared {
 public:
  // A closed list cannot be given other events, so it has two of its own: it waits for `go`, and signals
  // `done`.
  struct Stretch {
    const Step* first;
    size_t count;
    OwnedEvent go, done;
    OwnedList list;
  };

  RegularLists(Ref<ZeContext>, const ZeDevice&, const Recording&);
  ~RegularLists() override;

  const std::vector<Stretch>& stretches() const { return stretches_; }
  ze_command_queue_handle_t queue() const { return queue_->get(); }

  // Readies the lists for a run. False if there are none, or if the device may still be using them: a list
  // must not be executed then.
  bool reset();
  // Call after each run. `last` is its latest command.
  void noteRun(Completion& last);
  // Waits until the device has left the lists, or is lost.
  void drain();

 private:
  using OwnedQueue = Owned<ze_command_queue_handle_t, &Functions::CommandQueueDestroy>;

  void createQueue(const ZeDevice&);
  void createEvents(const ZeDevice&);
  void record(Stretch&, const ZeDevice&);

  // Each of these needs those above it.
  Ref<ZeContext> context_;
  Ref<OwnedQueue> queue_;
  Owned<ze_event_pool_handle_t, &Functions::EventPoolDestroy> pool_;
  std::vector<Stretch> stretches_;
  // Held. Null before the first run.
  Completion* last_ = nullptr;
};

}  // namespace sycl_node::level_zero

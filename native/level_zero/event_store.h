// One context's events. Making one is slow, so they come in pools and are used again.
#pragma once

#include <deque>
#include <mutex>

#include "health.h"
#include "list_disposer.h"

namespace sycl_node::level_zero {

using OwnedEvent = Owned<ze_event_handle_t, &Functions::EventDestroy>;

// What an Event of this backend points at.
struct Completion {
  enum class Source { plainPool, timedPool, foreign };

  Completion(OwnedEvent event, Source source) : event(std::move(event)), source(source) {}

  OwnedEvent event;
  const Source source;

  // These belong to the store's lock.
  int32_t status = Status::submitted;
  uint32_t holders = 0;
  // Null unless a command signals it.
  ZeDevice* device = nullptr;
  // Held until the command ends: resetting one earlier would leave the command waiting for ever.
  std::vector<Completion*> waits;
  // Let go when the command ends, such as a list that lasts only as long as its commands.
  Ref<void> held;

  // The rest belongs to the thread that appends the command.
  // One of its waits has failed and so will never be signalled: it must not reach the driver.
  bool hasFailedAtOnce = false;
  // The driver may read a fill's pattern as late as when it runs.
  Bytes pattern;
  uint64_t submittedAt = 0;
};

// Success is Status::complete, and an error is negative.
inline int32_t statusFrom(ze_result_t result) {
  return -static_cast<int32_t>(result);
}

// Any thread. Whoever is given a completion holds it once, and releases it.
class EventStore {
 public:
  // The devices must outlive the store.
  EventStore(ze_context_handle_t context, std::vector<ze_device_handle_t> devices)
      : context_(context), devices_(std::move(devices)) {}
  // Waits for commands that are still running.
  ~EventStore();

  // For a command that is about to be appended. `pending` gets the events that it must still wait for.
  Completion& begin(ZeDevice*, bool isTimed, const WaitList& waits, std::vector<ze_event_handle_t>& pending);
  // For a command that the driver did not take.
  void fail(Completion&, ze_result_t);
  Completion& adopt(OwnedEvent);
  void signal(Completion&);
  void holdUntilEnd(Completion&, Ref<void>);

  void retain(Completion&);
  void release(Completion&);

  int32_t status(Completion&);
  int32_t wait(Completion&);

 private:
  void addPool(Completion::Source);
  int32_t poll(Completion&);
  void end(Completion&, int32_t status);
  void drop(Completion&);

  const ze_context_handle_t context_;
  std::vector<ze_device_handle_t> devices_;
  std::mutex mutex_;
  // Before the events, so that it outlasts them.
  std::vector<Owned<ze_event_pool_handle_t, &Functions::EventPoolDestroy>> pools_;
  std::deque<Completion> pooled_;
  // By their source.
  std::array<std::vector<Completion*>, 2> idle_;
  // Nobody holds these, but their commands have not been seen to end.
  std::vector<Completion*> abandoned_;
  // Scratch space of end().
  std::vector<Completion*> ending_, unheld_;
  Health health_;
};

}  // namespace sycl_node::level_zero

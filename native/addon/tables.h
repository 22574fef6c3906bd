// JavaScript names native objects and events by small integers. Nothing here waits for a finalizer.
#pragma once

#include <optional>
#include <vector>

#include "../contract.h"
#include "../support/exit.h"
#include "../support/latch.h"

namespace sycl_node {

// Numbered places that are used again once they are free.
template <class T>
class Slots {
 public:
  uint32_t add(T value) {
    if (free_.empty()) {
      free_.push_back(static_cast<uint32_t>(slots_.size()));
      slots_.emplace_back();
    }
    const uint32_t index = free_.back();
    free_.pop_back();
    slots_[index].emplace(std::move(value));
    return index;
  }

  T& at(size_t index) {
    if (index >= slots_.size() || !slots_[index]) throw std::out_of_range("no such native handle");
    return *slots_[index];
  }

  void remove(size_t index) {
    at(index);
    slots_[index].reset();
    free_.push_back(static_cast<uint32_t>(index));
  }

  bool empty() const { return free_.size() == slots_.size(); }

  template <class Visit>
  void forEach(Visit visit) {
    for (auto& slot : slots_) {
      if (slot) visit(*slot);
    }
  }

 private:
  std::vector<std::optional<T>> slots_;
  std::vector<uint32_t> free_;
};

// Owns the event of a command that may still be running.
class PendingEvent {
 public:
  PendingEvent(Context& context, Event event)
      : context(std::static_pointer_cast<Context>(context.shared_from_this())), event(event) {}
  PendingEvent(PendingEvent&&) noexcept = default;
  ~PendingEvent() {
    if (context) context->releaseEvent(event);
  }

  Ref<Context> context;
  Event event;
  // Made by the first wait that has a time limit.
  Ref<Latch> ended;
  // False if the driver took no callback for that latch, as Wine's does not.
  bool isWatched = true;
};

struct Tables {
  template <class T>
  T& get(size_t handle) {
    Object& object = *objects.at(handle);
    if (T::tag != Kind::any && object.kind != T::tag)
      throw std::invalid_argument("wrong kind of native handle");
    return static_cast<T&>(object);
  }

  template <class T>
  Ref<T> share(size_t handle) {
    return std::static_pointer_cast<T>(get<T>(handle).shared_from_this());
  }

  bool hasRunningCommands() {
    bool isRunning = false;
    events.forEach([&](PendingEvent& pending) {
      isRunning = isRunning || pending.context->eventStatus(pending.event) > Status::complete;
    });
    return isRunning;
  }

  Slots<Ref<Object>> objects;
  Slots<PendingEvent> events;
  // Last, so that it ends before the events do.
  BusyProbe probe{[this] { return hasRunningCommands(); }};
};

}  // namespace sycl_node

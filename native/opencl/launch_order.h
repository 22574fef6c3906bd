// PoCL before version 6 counts the uses of a kernel's compiled forms wrongly, and aborts, if two launches run
// at once that have one group size but differ in their widest dimension or in having an offset. So such
// launches take turns.
#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "driver.h"

namespace sycl_node::opencl {

// The order of all launches of one kernel, over all contexts, queues and threads. Any thread.
class LaunchOrder : public std::enable_shared_from_this<LaunchOrder> {
 public:
  // Where a launch goes.
  struct Destination {
    cl_context context;
    cl_command_queue queue;
    bool isInOrder;
  };

  // What tells a kernel's launches apart.
  struct Shape {
    // The width of launches that differ among themselves. It is unlike any, even itself.
    static constexpr size_t mixed = SIZE_MAX;

    explicit Shape(const Launch&);

    Extent local;
    size_t width;
    bool hasOffset;
  };

  // Launches that run one after another. They take their turns as one, and so need only one event.
  class Chain {
   public:
    void add(LaunchOrder&, const Launch&);

   private:
    friend class LaunchOrder;
    // By address, which is the order of locking.
    std::map<LaunchOrder*, std::vector<Shape>> shapes_;
  };

  class ChainTurn;

  // PoCL shares compiled forms between all programs of one source. Their kernels have one name and parameter
  // count.
  static Ref<LaunchOrder> of(Driver& driver, cl_kernel kernel);
  // Events keep their queue and its context alive, so call this when a queue is released.
  static void forgetEndedLaunches();
  // A launch may wait for a user event for ever. While one is pending, no launch is made to wait for another.
  static void noteUserEvent(Driver& driver, cl_event event);
  static void forgetEndedUserEvents();

  explicit LaunchOrder(Driver& driver) : driver_(driver) {}

  // Calls `enqueue` with the waits that the launch needs, and returns its event.
  template <class Enqueue>
  Event submit(const Launch& launch, const Destination& destination, const WaitList& waits, Enqueue enqueue) {
    std::lock_guard lock(mutex_);
    Turns& turns = turnsFor(Shape(launch));
    const cl_event extra = turns.earlier.empty() ? nullptr : eventToFollow(turns, destination, waits);
    WaitList longer;
    if (extra) (longer = waits).push_back(extra);
    const Event event = enqueue(extra ? longer : waits);
    record(turns, destination, waits, static_cast<cl_event>(event));
    return event;
  }

 private:
  using OwnedEvent = Owned<cl_event, &Functions::ReleaseEvent>;

  struct Launched {
    Ref<OwnedEvent> event;
    Destination destination;
  };

  // The launches with one group size. Those of the current turn are alike, and all follow those of the turn
  // before.
  struct Turns {
    size_t width = 0;
    bool hasOffset = false;
    std::vector<Launched> current, earlier;
    size_t pruneAt = 16;
    // For each context, a user event that completes after all of `earlier`.
    std::map<cl_context, Ref<OwnedEvent>> gates;
  };

  struct Gate {
    Ref<OwnedEvent> event;
    std::vector<Launched> after;
  };

  static void dropEnded(std::vector<Launched>& launches);
  static bool isFollowedAnyway(const Launched& earlier, const Destination& destination,
                               const WaitList& waits);

  Turns& turnsFor(const Shape& shape);
  cl_event eventToFollow(Turns& turns, const Destination& destination, const WaitList& waits);
  void record(Turns& turns, const Destination& destination, const WaitList& waits, cl_event event);
  void openGates();

  Driver& driver_;
  std::mutex mutex_;
  std::map<Extent, Turns> byGroupSize_;
  // While this is not empty, a thread of ours opens them in order.
  std::deque<Gate> closedGates_;
};

// Keeps other threads from launching a chain's kernels while the chain is enqueued. Wait for no command while
// it lasts, since no gate can open.
class LaunchOrder::ChainTurn {
 public:
  ChainTurn(const Chain&, const Destination&, const WaitList& waits);

  // Those that were given, and whatever else the chain must follow.
  const WaitList& waits() const { return waits_; }
  // `last` ends after all of the chain.
  void record(Event last);

 private:
  const Destination destination_;
  WaitList waits_;
  std::vector<std::unique_lock<std::mutex>> locks_;
  std::vector<std::pair<LaunchOrder*, Turns*>> turns_;
};

}  // namespace sycl_node::opencl

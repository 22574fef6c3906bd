// Starts a recording's steps. The first and the last are ordinary commands of the queue, which gives the
// replay its place there and its times. Those between go to an in-order queue, and so need no events.
#include <unordered_map>

#include "../recording.h"
#include "program.h"
#include "queue.h"

namespace sycl_node::opencl {
namespace {

// Up to this many steps, a second queue would save too few events.
constexpr size_t longestChainOfEvents = 8;

// From this many, holding them back is worth a user event.
constexpr size_t shortestHeldChain = 64;

// With one compute unit, PoCL may have no threads, and then runs a chain that was held back by recursion.
bool isCpuWithThreads(cl_device_id device) {
  cl_device_type type = 0;
  cl_uint units = 0;
  check(cl.GetDeviceInfo(device, CL_DEVICE_TYPE, sizeof type, &type, nullptr), "clGetDeviceInfo");
  check(cl.GetDeviceInfo(device, CL_DEVICE_MAX_COMPUTE_UNITS, sizeof units, &units, nullptr),
        "clGetDeviceInfo");
  return (type & CL_DEVICE_TYPE_CPU) && units > 1;
}

// Holds back the commands that wait for it, for as long as it lives.
class Hold {
 public:
  explicit Hold(ClContext& context)
      : event_(context.driver, create("clCreateUserEvent", cl.CreateUserEvent, context.id())) {}
  // Only an event that has a status already refuses one.
  ~Hold() { static_cast<void>(cl.SetUserEventStatus(event_.get(), CL_COMPLETE)); }

  Event event() const { return event_.get(); }

 private:
  Owned<cl_event, &Functions::ReleaseEvent> event_;
};

void addLaunches(LaunchOrder::Chain& chain, const std::vector<Step>& steps) {
  for (const Step& step : steps) {
    const auto* launch = std::get_if<Launch>(&step.command);
    LaunchOrder* order = launch ? static_cast<ClKernel&>(*launch->kernel).order() : nullptr;
    if (order) chain.add(*order, *launch);
  }
}

struct ClPrepared final : Recording::Prepared {
  explicit ClPrepared(const Recording& recording) { addLaunches(launches, recording.steps); }

  LaunchOrder::Chain launches;
  // For replays on an out-of-order queue. One that recordings shared would make them wait for each other.
  Ref<ClQueue> inOrder;
};

ClPrepared& preparedFor(Recording& recording) {
  if (!recording.prepared) recording.prepared = std::make_unique<ClPrepared>(recording);
  return static_cast<ClPrepared&>(*recording.prepared);
}

}  // namespace

class ClReplay {
 public:
  ClReplay(ClQueue& queue, Replay& replay)
      : queue_(queue), replay_(replay), prepared_(preparedFor(replay.recording)), middle_(middleQueue()) {}

  void run(const WaitList& waits) {
    try {
      startInTurn(waits);
    } catch (...) {
      drain();
      throw;
    }
  }

 private:
  ClQueue& middleQueue() {
    if (queue_.isInOrder_ || replay_.steps.size() <= longestChainOfEvents) return queue_;
    if (!prepared_.inOrder) prepared_.inOrder = queue_.inOrderTwin(false);
    return *prepared_.inOrder;
  }

  void startInTurn(const WaitList& waits) {
    std::optional<LaunchOrder::Chain> withFillings;
    if (queue_.driver_.ordersLaunches && !replay_.fillings.empty())
      addLaunches(withFillings.emplace(prepared_.launches), replay_.fillings);
    LaunchOrder::ChainTurn turn(withFillings ? *withFillings : prepared_.launches,
                                {queue_.context_->id(), queue_.id(), queue_.isInOrder_}, waits);
    try {
      startAll(turn.waits());
    } catch (...) {
      markQuietSteps();
      if (!replay_.marks.empty()) turn.record(replay_.marks.back().event);
      throw;
    }
    turn.record(replay_.marks.back().event);
  }

  bool isWorthHolding() const {
    return queue_.driver_.contendsWithEnqueuing && replay_.steps.size() >= shortestHeldChain &&
           isCpuWithThreads(queue_.device());
  }

  void startAll(WaitList waits) {
    std::optional<Hold> hold;
    if (isWorthHolding()) waits.push_back(hold.emplace(*queue_.context_).event());
    const auto& steps = replay_.steps;
    const size_t last = steps.size() - 1;
    const bool changesQueue = &middle_ != &queue_;
    const WaitList none;
    startWithEvent(queue_, *steps[0], waits);
    for (size_t i = 1; i < last; i++) {
      const auto* copy = std::get_if<Copy>(&steps[i]->command);
      if (!middle_.isInOrder_ || (changesQueue && i == 1)) {
        startWithEvent(middle_, *steps[i], latest());
      } else if ((changesQueue && i == last - 1) || (copy && middle_.goesToCopyThread(*copy))) {
        startWithEvent(middle_, *steps[i], none);
      } else {
        middle_.isQuiet_ = true;
        start(middle_, *steps[i], none);
        hasQuietSteps_ = true;
      }
    }
    if (last > 0) startWithEvent(queue_, *steps[last], queue_.isInOrder_ ? none : latest());
  }

  WaitList latest() const { return {replay_.marks.back().event}; }

  void startWithEvent(ClQueue& queue, const Step& step, const WaitList& waits) {
    middle_.isQuiet_ = false;
    replay_.marks.push_back({step.number, start(queue, step, waits)});
    hasQuietSteps_ = false;
  }

  Event start(ClQueue& queue, const Step& step, const WaitList& waits) {
    replay_.current = &step;
    const auto* launch = std::get_if<Launch>(&step.command);
    if (!launch) return startOn(queue, step, waits);
    const Launch*& previous = launches_[launch->kernel->native()];
    return queue.launchAfter(std::exchange(previous, launch), *launch, waits);
  }

  // After a refusal, gives the latest steps an event to be followed by.
  void markQuietSteps() {
    middle_.isQuiet_ = false;
    if (!hasQuietSteps_) return;
    try {
      replay_.marks.push_back({replay_.current->number, middle_.marker({})});
      hasQuietSteps_ = false;
    } catch (const DriverError&) {
      // The first refusal is the one to report, and drain() can do without.
    }
  }

  // Steps cannot be taken back, so they must end before their memory may go. How they end no longer matters.
  void drain() {
    if (hasQuietSteps_) static_cast<void>(cl.Finish(middle_.id()));
    for (const Replay::Mark& mark : replay_.marks) queue_.context_->waitForEvent(mark.event);
  }

  ClQueue& queue_;
  Replay& replay_;
  ClPrepared& prepared_;
  ClQueue& middle_;
  // Whether some have been started since the latest event.
  bool hasQuietSteps_ = false;
  // The latest of each cl_kernel, which still has its arguments.
  std::unordered_map<void*, const Launch*> launches_;
};

void ClQueue::replay(Replay& replay, const WaitList& waits) {
  auto lock = driver_.lock();
  ClReplay(*this, replay).run(waits);
}

}  // namespace sycl_node::opencl

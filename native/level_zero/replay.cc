// Starts a recording's steps: long stretches as regular lists, and the rest as ordinary commands between
// them.
#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "queue.h"
#include "regular_lists.h"

namespace sycl_node::level_zero {

class ZeReplay {
 public:
  ZeReplay(ZeQueue& queue, Replay& replay, const WaitList& waits)
      : queue_(queue), replay_(replay), waits_(waits), lists_(readyLists()) {}

  void run() {
    try {
      startAll();
    } catch (...) {
      drain();
      throw;
    }
    if (lists_) lists_->noteRun(latest());
  }

 private:
  // Null if every step must be appended this time.
  RegularLists* readyLists() {
    if (queue_.isForeign_) return nullptr;
    Recording& recording = replay_.recording;
    try {
      if (!recording.prepared)
        recording.prepared = std::make_unique<RegularLists>(queue_.context_, *queue_.device_, recording);
    } catch (const std::exception&) {
      // If a step is at fault, its own append fails as well, and names it.
      return nullptr;
    }
    auto& lists = static_cast<RegularLists&>(*recording.prepared);
    return lists.reset() ? &lists : nullptr;
  }

  void startAll() {
    const size_t stretchCount = lists_ ? lists_->stretches().size() : 0;
    for (size_t i = 0, next = 0; i < replay_.steps.size();) {
      const Step& step = *(replay_.current = replay_.steps[i]);
      if (next < stretchCount && lists_->stretches()[next].first == &step) {
        const RegularLists::Stretch& stretch = lists_->stretches()[next++];
        // The list may start before the event of signalAfter() has its time.
        if (i == 0 && queue_.profiling_) follow(step, queue_.marker(waits_));
        follow(step, queue_.signalAfter(waits_, stretch.go.get()));
        follow(stretch.first[stretch.count - 1],
               queue_.execute(lists_->queue(), stretch.list.get(), stretch.done.get(), &latest()));
        i += stretch.count;
      } else {
        follow(step, startOn(queue_, step, waits_));
        i++;
      }
    }
  }

  // A failure reaches every later command, so only the first event and the latest are kept.
  void follow(const Step& step, Event event) {
    auto& marks = replay_.marks;
    if (marks.size() == 2) {
      queue_.context_->releaseEvent(marks.back().event);
      marks.pop_back();
    }
    marks.push_back({step.number, event});
    waits_.assign(1, event);
  }

  Completion& latest() const { return *static_cast<Completion*>(replay_.marks.back().event); }

  // Steps cannot be taken back, so they must end before their memory may go.
  void drain() {
    if (!replay_.marks.empty()) queue_.context_->waitForEvent(&latest());
    if (!lists_) return;
    try {
      // A refusal halfway through signalAfter() leaves a barrier that only this can follow.
      follow(*replay_.current, queue_.marker({}));
    } catch (const DriverError&) {
      // The first refusal is the one to report.
    }
    if (replay_.marks.empty()) return;
    lists_->noteRun(latest());
    lists_->drain();
  }

  ZeQueue& queue_;
  Replay& replay_;
  WaitList waits_;
  RegularLists* const lists_;
};

void ZeQueue::replay(Replay& replay, const WaitList& waits) {
  ZeReplay(*this, replay, waits).run();
}

}  // namespace sycl_node::level_zero

#endif

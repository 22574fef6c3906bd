#pragma once

#include <condition_variable>
#include <thread>

#include "event_store.h"

namespace sycl_node::level_zero {

// Level Zero has no callbacks, and its blocking wait spins on one event. So a thread looks at all that are
// watched, and sleeps in between: briefly at first, then longer. It starts with the first watch.
class EventWatcher {
 public:
  explicit EventWatcher(EventStore& store) : store_(store) {}
  ~EventWatcher();

  void watch(Completion&, std::function<void()> ended);

 private:
  struct Watch {
    Completion* completion;
    std::function<void()> ended;
  };

  void run();
  // Removes and reports those that have ended.
  void sweep(std::vector<Watch>& watches);

  EventStore& store_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Watch> added_;
  bool isClosing_ = false;
  std::thread thread_;
};

}  // namespace sycl_node::level_zero

// NVIDIA's driver does not return from a copy to or from ordinary memory until the copy, and so all that it
// waits for, is done. A thread of ours makes those calls, each when its turn has come.
#pragma once

#include <array>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <unordered_map>

#include "loader.h"

namespace sycl_node::opencl {

// One for each such driver, for the life of the process. Any thread.
class CopyThread {
 public:
  // Enqueues the copy, with nothing to wait for, and gives its event. It runs on this thread, and may throw.
  using Start = std::function<cl_event()>;

  // What the event that stands for a copy cannot tell.
  struct Outcome {
    cl_int status = CL_COMPLETE;
    // When the copy was enqueued, started and ended, if its queue measures that.
    std::optional<std::array<uint64_t, 3>> times;
  };

  // Starts the copy once `waits` are complete. Then gives the user event `done` the copy's status. It holds
  // references of its own to those. `standIn` is `done`, or an event that waits for it.
  void add(const WaitList& waits, cl_event done, cl_event standIn, const void* owner, Start start);

  // Visits the user event of each of an owner's copies that has not ended.
  void forEachPending(const void* owner, const std::function<void(cl_event)>& visit);

  // Nothing unless the event is a stand-in that has not been forgotten.
  std::optional<Outcome> outcomeOf(cl_event standIn);
  void forget(cl_event standIn);

 private:
  struct Job;

  static void CL_CALLBACK onWaitEnd(cl_event, cl_int, void* ticket);
  void serve();
  std::shared_ptr<Job> takeNext();

  std::mutex mutex_;
  std::condition_variable changed_;
  bool isServing_ = false;
  uint64_t lastNumber_ = 0;
  // By number, so the oldest comes first.
  std::map<uint64_t, std::shared_ptr<Job>> jobs_;
  std::set<uint64_t> ready_;
  std::shared_ptr<Job> running_;
  std::unordered_map<cl_event, std::shared_ptr<Outcome>> outcomes_;
};

}  // namespace sycl_node::opencl

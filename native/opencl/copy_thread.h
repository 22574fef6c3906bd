// NVIDIA's driver does not return from a copy to or from ordinary memory until the copy, and so all that it
// waits for, is done. A thread of ours makes those calls, each when its turn has come.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <set>

#include "copy_ledger.h"

namespace sycl_node::opencl {

// One for each such driver, for the life of the process. Any thread.
class CopyThread {
 public:
  // Enqueues the copy, with nothing to wait for, and gives its event. It runs on this thread, and may throw.
  using Start = std::function<cl_event()>;

  // Starts the copy once `waits` are complete, unless one of those or of `earlier` has failed. Then completes
  // the user event `done`. It holds references of its own to the events.
  Ref<CopyOutcome> add(const WaitList& waits, Copies earlier, cl_event done, const void* owner, Start start);

  // Visits the user event of each of an owner's copies that has not ended.
  void forEachPending(const void* owner, const std::function<void(cl_event)>& visit);

  CopyLedger ledger;

 private:
  struct Job;

  static void SYCL_NODE_OPENCL_CALL onWaitEnd(cl_event, cl_int, void* ticket);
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
};

}  // namespace sycl_node::opencl

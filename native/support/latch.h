#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace sycl_node {

// A flag that one thread sets and another waits for.
class Latch {
 public:
  void set() {
    std::lock_guard lock(mutex_);
    isSet_ = true;
    changed_.notify_all();
  }

  // False if the time ran out.
  bool waitFor(std::chrono::milliseconds limit) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, limit, [this] { return isSet_; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool isSet_ = false;
};

}  // namespace sycl_node

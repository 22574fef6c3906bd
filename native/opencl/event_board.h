#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "loader.h"

namespace sycl_node::opencl {

// Rusticl locks an event for as long as its command runs, so any call on it can block that long.
// A board hears of each command's end by callback, and answers in the driver's place. Any thread.
class EventBoard {
 public:
  // Call before the command is flushed. If the driver refuses, the event is simply not on the board.
  void follow(cl_event event) {
    {
      std::lock_guard lock(mutex_);
      entries_[event] = {};
    }
    if (cl.SetEventCallback(event, CL_COMPLETE, onEnd, this) != CL_SUCCESS) forget(event);
  }

  void forget(cl_event event) {
    std::lock_guard lock(mutex_);
    entries_.erase(event);
  }

  std::optional<int32_t> status(cl_event event) {
    std::lock_guard lock(mutex_);
    const auto found = entries_.find(event);
    return found == entries_.end() ? std::nullopt : std::optional(found->second.status);
  }

  // False unless the event is on the board and still pending.
  bool watch(cl_event event, const std::function<void()>& ended) {
    std::lock_guard lock(mutex_);
    const auto found = entries_.find(event);
    if (found == entries_.end() || found->second.status <= Status::complete) return false;
    found->second.ended = ended;
    return true;
  }

 private:
  struct Entry {
    int32_t status = Status::submitted;
    std::function<void()> ended;
  };

  static void SYCL_NODE_OPENCL_CALL onEnd(cl_event event, cl_int status, void* data) {
    auto& board = *static_cast<EventBoard*>(data);
    std::lock_guard lock(board.mutex_);
    const auto found = board.entries_.find(event);
    if (found == board.entries_.end()) return;
    found->second.status = status;
    if (found->second.ended) found->second.ended();
  }

  std::mutex mutex_;
  std::unordered_map<cl_event, Entry> entries_;
};

}  // namespace sycl_node::opencl

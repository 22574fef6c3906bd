// A failed user event can leave a driver's context unusable, or its commands waiting for ever. So the event
// of a copy on our thread always completes, and this ledger knows which events follow a copy that failed.
#pragma once

#include <algorithm>
#include <array>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "loader.h"

namespace sycl_node::opencl {

struct CopyOutcome {
  cl_int status = CL_QUEUED;
  // When the copy was enqueued, started and ended, if its queue measures that.
  std::optional<std::array<uint64_t, 3>> times;
  bool isReported = false;
};

// The copies before a command that are not known to have succeeded. Only the ledger looks inside.
using Copies = std::vector<Ref<CopyOutcome>>;

// Any thread.
class CopyLedger {
 public:
  // `queued` are those ahead in an in-order queue, which count until their failure has been reported.
  Copies before(const WaitList& waits, const Copies& queued) {
    std::lock_guard lock(mutex_);
    Copies copies;
    const auto add = [&](const Ref<CopyOutcome>& copy) {
      if (copy->status != CL_COMPLETE) copies.push_back(copy);
    };
    for (const auto& copy : queued) {
      if (!copy->isReported) add(copy);
    }
    for (Event wait : waits) {
      const auto found = entries_.find(wait);
      if (found != entries_.end())
        std::for_each(found->second.copies.begin(), found->second.copies.end(), add);
    }
    std::sort(copies.begin(), copies.end());
    copies.erase(std::unique(copies.begin(), copies.end()), copies.end());
    return copies;
  }

  // A copy's own event has just that copy, which fails if any before it does.
  void note(Event event, const Copies& copies, bool isOwn) {
    std::lock_guard lock(mutex_);
    if (copies.empty()) {
      entries_.erase(event);
    } else {
      entries_[event] = {copies, isOwn};
    }
  }

  void forget(Event event) { note(event, {}, false); }

  void settle(CopyOutcome& copy, const CopyOutcome& outcome) {
    std::lock_guard lock(mutex_);
    copy = outcome;
  }

  // CL_COMPLETE if none has failed.
  cl_int failureAmong(const Copies& copies) {
    std::lock_guard lock(mutex_);
    const CopyOutcome* failed = firstFailed(copies);
    return failed ? failed->status : CL_COMPLETE;
  }

  // The true status of an event that the driver calls complete.
  cl_int report(Event event) {
    std::lock_guard lock(mutex_);
    const auto found = entries_.find(event);
    CopyOutcome* failed = found == entries_.end() ? nullptr : firstFailed(found->second.copies);
    if (!failed) return CL_COMPLETE;
    for (const auto& copy : found->second.copies) copy->isReported = true;
    return failed->status;
  }

  std::optional<std::array<uint64_t, 3>> timesOf(Event event) {
    std::lock_guard lock(mutex_);
    const auto found = entries_.find(event);
    return found != entries_.end() && found->second.isOwn ? found->second.copies[0]->times : std::nullopt;
  }

 private:
  struct Entry {
    Copies copies;
    bool isOwn;
  };

  static CopyOutcome* firstFailed(const Copies& copies) {
    const auto found =
        std::find_if(copies.begin(), copies.end(), [](const auto& copy) { return copy->status < 0; });
    return found == copies.end() ? nullptr : found->get();
  }

  std::mutex mutex_;
  std::unordered_map<Event, Entry> entries_;
};

}  // namespace sycl_node::opencl

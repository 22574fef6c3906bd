#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <algorithm>

#include "event_watcher.h"

namespace sycl_node::level_zero {
namespace {

using Clock = std::chrono::steady_clock;

constexpr Clock::duration shortestPause = std::chrono::microseconds(10);
constexpr Clock::duration longestPause = std::chrono::milliseconds(1);

}  // namespace

EventWatcher::~EventWatcher() {
  {
    std::lock_guard lock(mutex_);
    isClosing_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void EventWatcher::watch(Completion& completion, std::function<void()> ended) {
  std::lock_guard lock(mutex_);
  if (!thread_.joinable()) thread_ = std::thread(&EventWatcher::run, this);
  added_.push_back({&completion, std::move(ended)});
  store_.retain(completion);
  changed_.notify_one();
}

void EventWatcher::sweep(std::vector<Watch>& watches) {
  auto report = [&](Watch& watch) {
    if (store_.status(*watch.completion) > Status::complete) return false;
    store_.release(*watch.completion);
    watch.ended();
    return true;
  };
  watches.erase(std::remove_if(watches.begin(), watches.end(), report), watches.end());
}

void EventWatcher::run() {
  std::vector<Watch> watches;
  auto lastNews = Clock::now();
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [&] { return isClosing_ || !added_.empty() || !watches.empty(); });
    if (!added_.empty()) lastNews = Clock::now();
    for (Watch& watch : std::exchange(added_, {})) watches.push_back(std::move(watch));
    if (isClosing_) break;

    lock.unlock();
    const auto start = Clock::now();
    sweep(watches);
    const auto now = Clock::now();
    // Noticing is late by at most an eighth of the wait, and a long list takes at most a fifth of a core.
    const auto pause =
        std::max(std::clamp((now - lastNews) / 8, shortestPause, longestPause), 4 * (now - start));
    lock.lock();
    const bool isShortList = pause <= longestPause;
    changed_.wait_for(lock, pause, [&] { return isClosing_ || (isShortList && !added_.empty()); });
  }
  for (Watch& watch : watches) store_.release(*watch.completion);
}

}  // namespace sycl_node::level_zero

#endif

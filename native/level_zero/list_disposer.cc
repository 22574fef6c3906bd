#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "../support/exit.h"
#include "list_disposer.h"

namespace sycl_node::level_zero {

ListDisposer::~ListDisposer() {
  {
    std::lock_guard lock(mutex_);
    isClosing_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

Ref<OwnedList> ListDisposer::share(OwnedList list) {
  if (!thread_.joinable()) thread_ = std::thread(&ListDisposer::run, this);
  auto handOver = [this](OwnedList* dropped) {
    std::lock_guard lock(mutex_);
    dropped_.emplace_back(dropped);
    changed_.notify_one();
  };
  return Ref<OwnedList>(new OwnedList(std::move(list)), handOver);
}

void ListDisposer::run() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [&] { return isClosing_ || !dropped_.empty(); });
    if (dropped_.empty()) return;
    const BusyMark busy;
    auto lists = std::exchange(dropped_, {});
    lock.unlock();
    lists.clear();
    lock.lock();
  }
}

}  // namespace sycl_node::level_zero

#endif

#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "loader.h"

namespace sycl_node::level_zero {

using OwnedList = Owned<ze_command_list_handle_t, &Functions::CommandListDestroy>;

// Destroys lists on a thread of its own, since Intel's driver first waits for all work on the list's engine.
// It must outlive the lists that it shares.
class ListDisposer {
 public:
  ~ListDisposer();

  // The result may be dropped on any thread, and that never blocks.
  Ref<OwnedList> share(OwnedList);

 private:
  void run();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::unique_ptr<OwnedList>> dropped_;
  bool isClosing_ = false;
  std::thread thread_;
};

}  // namespace sycl_node::level_zero

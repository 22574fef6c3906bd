#include "exit.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "scheduler.h"

namespace test_driver {
namespace {

std::atomic<int> builds{0};

std::string liveHandles() {
  const Lock lock = lockDriver();
  std::string handles;
  for (int i = 0; i < static_cast<int>(Kind::count); i++) {
    const Kind kind = static_cast<Kind>(i);
    if (liveCount(kind) > 0)
      handles += " " + std::string(nameOf(kind)) + "=" + std::to_string(liveCount(kind));
  }
  return handles;
}

// After a failure nobody expects a program to have cleaned up.
void reportLeaks(int status, void*) {
  if (status != 0) return;
  // A terminated worker's handles are released by another thread, once its last commands have run.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  while (!liveHandles().empty() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  const std::string leaks = liveHandles();
  if (!leaks.empty()) reportFault("exit", "handles are still alive:" + leaks);
}

// PoCL compiles as it launches, and would crash once LLVM's globals are gone. Hardware would not.
void leaveAtOnceIfBusy(int status, void*) {
  Lock lock = lockDriver();
  if (builds == 0 && !hasRunnableWork()) return;
  lock.unlock();
  reportLeaks(status, nullptr);
  fflush(nullptr);
  _exit(status);
}

// exit() destroys its thread's locals first, so a handler added from there runs before every other.
struct MainThreadWatch {
  ~MainThreadWatch() { on_exit(leaveAtOnceIfBusy, nullptr); }
};

}  // namespace

void watchForExit() {
  static std::once_flag once;
  std::call_once(once, [] { on_exit(reportLeaks, nullptr); });
  if (syscall(SYS_gettid) == getpid()) {
    thread_local MainThreadWatch watch;
  }
}

BuildInProgress::BuildInProgress() {
  builds++;
}

BuildInProgress::~BuildInProgress() {
  // The next best place in the order of handlers, for when only workers ever call the driver.
  static std::once_flag once;
  std::call_once(once, [] { on_exit(leaveAtOnceIfBusy, nullptr); });
  builds--;
}

}  // namespace test_driver

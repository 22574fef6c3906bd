#include "exit.h"

#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "library.h"

namespace sycl_node {
namespace {

std::atomic<long> busy{0};

void leaveIfBusy(int code, void*) {
  if (busy == 0) return;
  // Node's own exit handler is skipped as well, and the terminal must not stay in raw mode.
  if (auto resetTerminal = reinterpret_cast<int (*)()>(findProcessSymbol("uv_tty_reset_mode"))) {
    resetTerminal();
  }
  std::fflush(stdout);
  std::_Exit(code);
}

}  // namespace

BusyMark::BusyMark() {
  busy++;
}

BusyMark::~BusyMark() {
  busy--;
}

void guardExit([[maybe_unused]] int expectedCode) {
#ifdef __GLIBC__
  // A compiler that is at work keeps adding handlers. exit() destroys its thread's thread-local objects
  // before it runs any, so one that is added from there is the newest.
  struct AtThreadEnd {
    ~AtThreadEnd() { on_exit(leaveIfBusy, nullptr); }
  };
  thread_local AtThreadEnd atThreadEnd;
#else
  static std::atomic<int> code{0};
  if (expectedCode != 0) code = expectedCode;
  std::atexit([] { leaveIfBusy(code, nullptr); });
#endif
}

}  // namespace sycl_node

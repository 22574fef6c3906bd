#include "exit.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <thread>

#ifndef _WIN32
#include <fcntl.h>
#endif

#include "library.h"

// Defining SYCL_NODE_PORTABLE_EXIT takes the path of other C libraries, for testing.
#if defined(__GLIBC__) && !defined(SYCL_NODE_PORTABLE_EXIT)
#define SYCL_NODE_HAS_ON_EXIT
#endif

namespace sycl_node {
namespace {

std::atomic<long> marks{0};
std::atomic<int> expectedCode{0};

// Never destroyed, since exit handlers use them.
auto& probesMutex = *new std::mutex;
auto& probes = *new std::set<const std::function<bool()>*>;

#ifndef _WIN32

bool isBusy() {
  std::lock_guard lock(probesMutex);
  return marks > 0 || std::any_of(probes.begin(), probes.end(), [](auto* probe) { return (*probe)(); });
}

// Work that is about to end gets a moment, so that other libraries' handlers can still run.
bool staysBusy() {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  while (isBusy()) {
    if (std::chrono::steady_clock::now() > deadline) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

// Node's own exit handler would do this. The terminal must not stay raw, nor a pipe non-blocking for its next
// reader.
void resetStandardStreams() {
  if (auto reset = reinterpret_cast<void (*)()>(findProcessSymbol("_ZN4node10ResetStdioEv"))) return reset();
  if (auto resetTerminal = reinterpret_cast<int (*)()>(findProcessSymbol("uv_tty_reset_mode")))
    resetTerminal();
  for (int stream = 0; stream <= 2; stream++) {
    const int flags = fcntl(stream, F_GETFL);
    if (flags != -1) fcntl(stream, F_SETFL, flags & ~O_NONBLOCK);
  }
}

void leaveIfBusy(int code, void*) {
  if (!staysBusy()) return;
  resetStandardStreams();
  std::fflush(nullptr);
  std::_Exit(code);
}

#endif

}  // namespace

BusyMark::BusyMark() {
  marks++;
}

BusyMark::~BusyMark() {
  marks--;
}

BusyProbe::BusyProbe(std::function<bool()> isBusy) : isBusy_(std::move(isBusy)) {
  std::lock_guard lock(probesMutex);
  probes.insert(&isBusy_);
}

BusyProbe::~BusyProbe() {
  std::lock_guard lock(probesMutex);
  probes.erase(&isBusy_);
}

void expectExitCode(int code) {
  expectedCode = code;
}

#if defined(SYCL_NODE_HAS_ON_EXIT)

bool needsExitCode() {
  return false;
}

void guardExit() {
  // A compiler that is at work keeps adding handlers. exit() destroys its thread's thread-local objects
  // before it runs any, so one that is added from there is the newest.
  struct AtThreadEnd {
    ~AtThreadEnd() { on_exit(leaveIfBusy, nullptr); }
  };
  thread_local AtThreadEnd atThreadEnd;
}

#elif defined(_WIN32)

// Windows stops all other threads before it runs any library's handlers, so none is destroyed under a thread.
// Ours would run after the driver's, and could wait for ever for a lock that a stopped thread holds.
bool needsExitCode() {
  return false;
}

void guardExit() {}

#else

bool needsExitCode() {
  return true;
}

void guardExit() {
  std::atexit([] { leaveIfBusy(expectedCode, nullptr); });
}

#endif

}  // namespace sycl_node

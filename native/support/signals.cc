#include "signals.h"

#ifdef _WIN32

namespace sycl_node {
SignalGuard::SignalGuard() = default;
SignalGuard::~SignalGuard() = default;
SignalRestorer::SignalRestorer() = default;
}  // namespace sycl_node

#else

#include <dlfcn.h>
#include <signal.h>

#include <cstring>
#include <iterator>
#include <map>
#include <mutex>

namespace sycl_node {
namespace {

// Not SIGFPE: PoCL needs its handler to survive an integer division by zero in a kernel.
constexpr int guarded[] = {SIGHUP,  SIGINT,  SIGTERM, SIGUSR1, SIGUSR2, SIGPIPE, SIGQUIT, SIGILL,
                           SIGTRAP, SIGABRT, SIGBUS,  SIGSEGV, SIGSYS,  SIGXCPU, SIGXFSZ};

std::mutex mutex;
struct sigaction lastOwn[std::size(guarded)];

// Whether the handler is in a library whose name has one of those words.
bool belongsToAny(const struct sigaction& action, std::initializer_list<const char*> names) {
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return false;
  Dl_info owner;
  if (!dladdr(reinterpret_cast<void*>(action.sa_handler), &owner) || !owner.dli_fname) return false;
  for (const char* name : names) {
    const char* file = std::strrchr(owner.dli_fname, '/');
    if (std::strstr(file ? file : owner.dli_fname, name)) return true;
  }
  return false;
}

// Remembers the application's handlers, and puts them back where a compiler has replaced them.
void reconcile() {
  std::lock_guard lock(mutex);
  for (size_t i = 0; i < std::size(guarded); i++) {
    struct sigaction current;
    if (sigaction(guarded[i], nullptr, &current) != 0) continue;
    if (current.sa_handler == lastOwn[i].sa_handler) continue;
    if (belongsToAny(current, {"LLVM", "llvm", "clang", "pocl", "OpenCL", "ocl", "libigc", "comgr"})) {
      sigaction(guarded[i], &lastOwn[i], nullptr);
    } else {
      lastOwn[i] = current;
    }
  }
}

}  // namespace

SignalGuard::SignalGuard() {
  reconcile();
}

SignalGuard::~SignalGuard() {
  reconcile();
}

SignalRestorer::SignalRestorer() {
  std::map<int, struct sigaction> handlers;
  for (const int number : {SIGHUP, SIGINT, SIGTERM, SIGABRT, SIGILL, SIGBUS, SIGFPE, SIGSEGV}) {
    struct sigaction current;
    if (sigaction(number, nullptr, &current) == 0) handlers[number] = current;
  }
  restore_ = [handlers] {
    for (const auto& [number, action] : handlers) {
      struct sigaction current;
      if (sigaction(number, nullptr, &current) == 0 &&
          belongsToAny(current, {"libucs", "libopen-pal", "psm", "infinipath"}))
        sigaction(number, &action, nullptr);
    }
  };
}

}  // namespace sycl_node

#endif

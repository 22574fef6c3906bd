#include "signals.h"

#ifdef _WIN32

namespace sycl_node {
SignalGuard::SignalGuard() = default;
SignalGuard::~SignalGuard() = default;
}  // namespace sycl_node

#else

#include <dlfcn.h>
#include <signal.h>

#include <cstring>
#include <iterator>
#include <mutex>

namespace sycl_node {
namespace {

// Not SIGFPE: PoCL needs its handler to survive an integer division by zero in a kernel.
constexpr int guarded[] = {SIGHUP,  SIGINT,  SIGTERM, SIGUSR1, SIGUSR2, SIGPIPE, SIGQUIT, SIGILL,
                           SIGTRAP, SIGABRT, SIGBUS,  SIGSEGV, SIGSYS,  SIGXCPU, SIGXFSZ};

std::mutex mutex;
struct sigaction lastOwn[std::size(guarded)];

bool belongsToCompiler(const struct sigaction& action) {
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return false;
  Dl_info owner;
  if (!dladdr(reinterpret_cast<void*>(action.sa_handler), &owner) || !owner.dli_fname) return false;
  for (const char* name : {"LLVM", "llvm", "clang", "pocl", "OpenCL", "ocl", "libigc", "comgr"}) {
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
    if (belongsToCompiler(current)) {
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

}  // namespace sycl_node

#endif

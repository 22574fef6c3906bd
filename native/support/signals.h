#pragma once

#include <functional>

namespace sycl_node {

// The LLVM inside many drivers takes over the process's signal handlers when it first compiles.
// That silences JavaScript's listeners and turns WebAssembly's traps into crashes.
// A guard gives back the handlers that a library took during its life. Any thread.
class SignalGuard {
 public:
  SignalGuard();
  ~SignalGuard();
  SignalGuard(const SignalGuard&) = delete;
  SignalGuard& operator=(const SignalGuard&) = delete;
};

// The libraries below MPI take signals for their stack traces, with the same effects. This puts back the
// handlers that they replace during its life.
class SignalRestorer {
 public:
  SignalRestorer();
  SignalRestorer(const SignalRestorer&) = delete;
  SignalRestorer& operator=(const SignalRestorer&) = delete;
  ~SignalRestorer() { restore_(); }

 private:
  std::function<void()> restore_ = [] {};
};

}  // namespace sycl_node

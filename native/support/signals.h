#pragma once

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

}  // namespace sycl_node

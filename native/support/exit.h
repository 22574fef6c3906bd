// exit() destroys a driver's globals while its threads may still be using them, which crashes.
// So a process that ends with driver work in progress skips those destructors.
#pragma once

#include <functional>

namespace sycl_node {

// Marks driver work in progress for as long as it lives. Any thread.
class BusyMark {
 public:
  BusyMark();
  BusyMark(const BusyMark&) : BusyMark() {}
  BusyMark& operator=(const BusyMark&) = delete;
  ~BusyMark();
};

// Work whose end nobody may have noticed yet. `isBusy` is called only at exit, when no JavaScript runs any
// more.
class BusyProbe {
 public:
  explicit BusyProbe(std::function<bool()> isBusy);
  BusyProbe(const BusyProbe&) = delete;
  BusyProbe& operator=(const BusyProbe&) = delete;
  ~BusyProbe();

 private:
  const std::function<bool()> isBusy_;
};

// Where `needsExitCode`, call as late as possible: exit handlers run newest first, and drivers add theirs as
// they go.
void guardExit();

// Whether the guard needs `expectExitCode`, since the C library does not tell it the code.
bool needsExitCode();
void expectExitCode(int code);

}  // namespace sycl_node

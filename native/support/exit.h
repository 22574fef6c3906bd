// exit() destroys a driver's globals while its threads may still be using them, which crashes.
// So a process that ends with driver work in progress skips those destructors.
#pragma once

namespace sycl_node {

// Marks driver work in progress for as long as it lives. Any thread.
class BusyMark {
 public:
  BusyMark();
  BusyMark(const BusyMark&) : BusyMark() {}
  BusyMark& operator=(const BusyMark&) = delete;
  ~BusyMark();
};

// Call as late as possible: exit handlers run newest first, and drivers add theirs as they go.
// `expectedCode` serves where the C library does not tell a handler the real exit code.
void guardExit(int expectedCode);

}  // namespace sycl_node

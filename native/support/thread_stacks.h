// PoCL keeps the private memory of a whole work-group on one thread's stack, and its threads get the default
// size.
#pragma once

#include <cstddef>

namespace sycl_node {

// The size of the stack of a thread that a driver starts under a guard. 0 if it is not known.
size_t driverStackBytes();

// Threads that start during its life get large stacks, whose pages cost nothing until they are touched.
// Guards must not overlap.
class LargeStackGuard {
 public:
  LargeStackGuard();
  ~LargeStackGuard();
  LargeStackGuard(const LargeStackGuard&) = delete;
  LargeStackGuard& operator=(const LargeStackGuard&) = delete;

 private:
  [[maybe_unused]] size_t before_ = 0;
};

}  // namespace sycl_node

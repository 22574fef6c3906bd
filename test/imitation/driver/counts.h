// Running totals for the process, which test/support/imitation.js reads.
#pragma once

#include <chrono>
#include <cstddef>

namespace imitation {

void countUpload(size_t bytes);
void countDownload(size_t bytes);
void countDeviceBytesInHostMemory(size_t bytes);

// While one lives, its thread counts as held by a copy.
class Blocked {
 public:
  Blocked() = default;
  Blocked(const Blocked&) = delete;
  ~Blocked();

 private:
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace imitation

// Device memory: one range of addresses that can be read and written only while kernels run.
// The driver itself reaches it through a second mapping.
#pragma once

#include <chrono>
#include <cstddef>
#include <deque>

namespace test_driver {

class Arena {
 public:
  using Clock = std::chrono::steady_clock;

  Arena();

  // Null when there is no room. Blocks are aligned to their size, rounded up to a power of two.
  char* allocate(size_t size);
  void release(char* block, size_t size);

  bool contains(const void* pointer) const;
  // Where the driver can touch what is at a pointer of any kind.
  char* reachable(const void* pointer) const;

  // Only the thread that runs commands calls these.
  void open();
  void closeIfDue();
  bool isOpen() const { return isOpen_; }
  Clock::time_point closingTime() const { return closingTime_; }

 private:
  void protect(int access);

  char* visible_;
  char* backDoor_;
  size_t used_ = 0;
  std::deque<char*> freeBlocks_[64];
  bool isOpen_ = false;
  Clock::time_point closingTime_;
};

}  // namespace test_driver

// What differs between drivers: their extension functions, and whether they can be called concurrently.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

#include "copy_thread.h"
#include "event_board.h"
#include "loader.h"

namespace sycl_node::opencl {

// cl_intel_unified_shared_memory, declared here because older headers lack it. Null without the extension.
struct UnifiedMemory {
  template <class... Arguments>
  using Allocate = void*(SYCL_NODE_OPENCL_CALL*)(cl_context, Arguments..., const cl_ulong*, size_t, cl_uint,
                                                 cl_int*);
  template <class... Arguments>
  using Call = cl_int(SYCL_NODE_OPENCL_CALL*)(Arguments...);

  Allocate<> allocateHost;
  Allocate<cl_device_id> allocateDevice, allocateShared;
  Call<cl_context, void*> free;
  Call<cl_kernel, cl_uint, const void*> setArgument;
  Call<cl_command_queue, cl_bool, void*, const void*, size_t, cl_uint, const cl_event*, cl_event*> copy;
  Call<cl_command_queue, void*, const void*, size_t, size_t, cl_uint, const cl_event*, cl_event*> fill;
  Call<cl_command_queue, const void*, size_t, cl_bitfield, cl_uint, const cl_event*, cl_event*> migrate;
};

// One for each platform, for the life of the process. Any thread.
class Driver {
 public:
  using Lock = std::unique_lock<std::recursive_mutex>;

  static Driver& of(cl_platform_id platform);

  // Hold one around each call. It locks nothing unless the driver is serial.
  Lock lock() { return serial ? Lock(calls_) : Lock(); }
  // For a serial driver: fails while another thread is inside it.
  Lock tryLock() { return Lock(calls_, std::try_to_lock); }

  // For a serial driver: runs tasks in order on a thread of ours.
  void runInBackground(std::function<void()> task);
  // Other code does not take our lock, so once it shares the driver, tasks run on their caller's thread.
  void leaveBackground();

  // Oclgrind is not thread-safe and has no thread of its own: commands run inside clFlush.
  const bool serial;
  // Set for PoCL before version 6; see launch_order.h.
  const bool ordersLaunches;
  // PoCL's threads take each command as it comes, and then vie with the enqueuing thread for its locks.
  const bool contendsWithEnqueuing;
  // PoCL's own function for the path of a built program's bitcode in its cache. Null for any other driver.
  void (*bitcodePath)(char* path, cl_program program, unsigned device) = nullptr;
  // Null unless asking the driver about an event can block.
  std::unique_ptr<EventBoard> board;
  // Null unless a copy to or from ordinary memory blocks its caller.
  std::unique_ptr<CopyThread> copyThread;
  // Intel's GPU driver makes such a copy inside the call, through staging buffers, unless it has a wait list.
  const bool stagesCopiesWithoutWaits;
  UnifiedMemory unified{};
  // That of OpenCL 2.1, or else that of cl_khr_il_program. Null if neither can be called.
  decltype(Functions::CreateProgramWithIL) createProgramWithIl = nullptr;

 private:
  Driver(cl_platform_id platform, const std::string& name);
  void serveTasks();

  std::recursive_mutex calls_;
  std::mutex tasksMutex_;
  std::condition_variable tasksChanged_;
  std::deque<std::function<void()>> tasks_;
  bool serving_ = false;
  std::atomic<bool> inForeground_{false};
};

// An event that cannot be asked counts as failed, so that nobody waits for it for ever.
int32_t statusOf(cl_event event);

// Owns one reference to a driver object.
template <class Handle, auto release>
class Owned {
 public:
  Owned(Driver& driver, Handle handle) : driver_(driver), handle_(handle) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { reset(nullptr); }

  Handle get() const { return handle_; }

  // The caller becomes the owner.
  Handle take() { return std::exchange(handle_, nullptr); }

  void reset(Handle next) {
    auto lock = driver_.lock();
    // A failed release leaves nothing to undo and nobody to tell.
    if (handle_) static_cast<void>((cl.*release)(handle_));
    handle_ = next;
  }

 private:
  Driver& driver_;
  Handle handle_;
};

}  // namespace sycl_node::opencl

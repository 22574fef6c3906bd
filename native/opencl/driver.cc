#include "backend.h"

#ifdef SYCL_NODE_HAS_OPENCL

#include <future>
#include <map>
#include <thread>

#include "../support/exit.h"
#include "driver.h"

namespace sycl_node::opencl {

Driver& Driver::of(cl_platform_id platform) {
  // Never destroyed: other threads may be using a driver while the process exits.
  static auto& mutex = *new std::mutex;
  static auto& drivers = *new std::map<cl_platform_id, Driver*>;
  std::lock_guard lock(mutex);
  Driver*& driver = drivers[platform];
  if (!driver) driver = new Driver(platform, text(info(cl.GetPlatformInfo, platform, CL_PLATFORM_NAME)));
  return *driver;
}

Driver::Driver(cl_platform_id platform, const std::string& name) : serial(name == "Oclgrind") {
  if (name == "rusticl") board = std::make_unique<EventBoard>();
  auto find = [&](auto& function, const char* name) {
    void* address = cl.GetExtensionFunctionAddressForPlatform(platform, name);
    function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(address);
  };
  find(unified.allocateHost, "clHostMemAllocINTEL");
  find(unified.allocateDevice, "clDeviceMemAllocINTEL");
  find(unified.allocateShared, "clSharedMemAllocINTEL");
  find(unified.free, "clMemFreeINTEL");
  find(unified.setArgument, "clSetKernelArgMemPointerINTEL");
  find(unified.copy, "clEnqueueMemcpyINTEL");
  find(unified.fill, "clEnqueueMemFillINTEL");
  find(unified.migrate, "clEnqueueMigrateMemINTEL");
}

void Driver::runInBackground(std::function<void()> task) {
  if (inForeground_) return task();
  std::lock_guard lock(tasksMutex_);
  tasks_.push_back([task = std::move(task), busy = BusyMark()] { task(); });
  if (!std::exchange(serving_, true)) std::thread(&Driver::serveTasks, this).detach();
  tasksChanged_.notify_one();
}

void Driver::leaveBackground() {
  if (!serial || inForeground_) return;
  auto drained = std::make_shared<std::promise<void>>();
  runInBackground([drained] { drained->set_value(); });
  inForeground_ = true;
  drained->get_future().wait();
}

void Driver::serveTasks() {
  for (;;) {
    std::unique_lock waiting(tasksMutex_);
    tasksChanged_.wait(waiting, [&] { return !tasks_.empty(); });
    auto task = std::move(tasks_.front());
    tasks_.pop_front();
    waiting.unlock();
    task();
  }
}

}  // namespace sycl_node::opencl

#endif

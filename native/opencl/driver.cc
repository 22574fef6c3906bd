#include <algorithm>
#include <cstdlib>
#include <future>
#include <map>
#include <thread>

#include "../support/exit.h"
#include "../support/library.h"
#include "driver.h"

namespace sycl_node::opencl {
namespace {

constexpr const char* poclName = "Portable Computing Language";

// The version reads "OpenCL 3.0 PoCL 3.1", or "OpenCL 2.0 pocl 1.8".
bool isPoclBefore6(cl_platform_id platform, const std::string& name) {
  if (name != poclName) return false;
  const std::string version = text(info(cl.GetPlatformInfo, platform, CL_PLATFORM_VERSION));
  const size_t word = std::min(version.find("PoCL "), version.find("pocl "));
  return word == std::string::npos || std::atoi(version.c_str() + word + 5) < 6;
}

// The version reads "OpenCL 1.2 …", which gives 12.
int versionOf(cl_platform_id platform) {
  const std::string version = text(info(cl.GetPlatformInfo, platform, CL_PLATFORM_VERSION));
  return version.size() < 10 ? 0 : 10 * (version[7] - '0') + (version[9] - '0');
}

}  // namespace

int32_t statusOf(cl_event event) {
  cl_int status = CL_QUEUED;
  const cl_int code =
      cl.GetEventInfo(event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof status, &status, nullptr);
  return code == CL_SUCCESS ? std::min<int32_t>(status, Status::submitted) : code;
}

Driver& Driver::of(cl_platform_id platform) {
  // Never destroyed: other threads may be using a driver while the process exits.
  static auto& mutex = *new std::mutex;
  static auto& drivers = *new std::map<cl_platform_id, Driver*>;
  std::lock_guard lock(mutex);
  Driver*& driver = drivers[platform];
  if (!driver) driver = new Driver(platform, text(info(cl.GetPlatformInfo, platform, CL_PLATFORM_NAME)));
  return *driver;
}

Driver::Driver(cl_platform_id platform, const std::string& name)
    : serial(name == "Oclgrind"),
      ordersLaunches(isPoclBefore6(platform, name)),
      contendsWithEnqueuing(name == poclName),
      stagesCopiesWithoutWaits(name == "Intel(R) OpenCL Graphics") {
  if (name == poclName) {
    // Every OpenCL object starts with a pointer to its driver's table of functions.
    void* address = findSymbolBeside(*reinterpret_cast<void**>(platform), "pocl_cache_program_bc_path");
    bitcodePath = reinterpret_cast<decltype(bitcodePath)>(address);
  }
  if (name == "rusticl") board = std::make_unique<EventBoard>();
  if (name == "NVIDIA CUDA") copyThread = std::make_unique<CopyThread>();
  // A loader would call through an empty entry of an older driver's table.
  const int version = versionOf(platform);
  if (version < 12) return;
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
  createProgramWithIl = version >= 21 ? cl.CreateProgramWithIL : nullptr;
  if (!createProgramWithIl) find(createProgramWithIl, "clCreateProgramWithILKHR");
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

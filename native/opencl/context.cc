#include "context.h"

namespace sycl_node::opencl {
namespace {

using Callback = std::function<void()>;

void SYCL_NODE_OPENCL_CALL onEventEnd(cl_event, cl_int, void* data) {
  std::unique_ptr<Callback> ended(static_cast<Callback*>(data));
  (*ended)();
}

}  // namespace

std::optional<Bytes> ClContext::query(uint32_t name, const Object*, uint32_t) const {
  auto lock = driver.lock();
  return info(cl.GetContextInfo, id(), name);
}

int32_t ClContext::withCopyFailures(Event event, int32_t status) {
  return status == Status::complete && driver.copyThread ? driver.copyThread->ledger.report(event) : status;
}

int32_t ClContext::eventStatus(Event event) {
  if (driver.board) {
    if (const auto known = driver.board->status(static_cast<cl_event>(event))) return *known;
  }
  if (!driver.serial) return withCopyFailures(event, statusOf(static_cast<cl_event>(event)));
  auto lock = driver.tryLock();
  return lock ? statusOf(static_cast<cl_event>(event)) : Status::submitted;
}

int32_t ClContext::waitForEvent(Event event) {
  auto lock = driver.lock();
  auto id = static_cast<cl_event>(event);
  const cl_int code = cl.WaitForEvents(1, &id);
  const int32_t status = statusOf(id);
  // The event's own failure says more than the wait's.
  return status < 0 ? status : withCopyFailures(event, code);
}

void ClContext::watchEvent(Event event, Callback ended) {
  if (driver.serial) {
    // The flush that runs this command is ahead in the same line.
    driver.runInBackground(std::move(ended));
    return;
  }
  if (driver.board && driver.board->watch(static_cast<cl_event>(event), ended)) return;
  auto data = std::make_unique<Callback>(std::move(ended));
  check(cl.SetEventCallback(static_cast<cl_event>(event), CL_COMPLETE, onEventEnd, data.get()),
        "clSetEventCallback");
  static_cast<void>(data.release());
}

std::array<uint64_t, 3> ClContext::eventTimes(Event event) {
  auto lock = driver.lock();
  auto time = [&](cl_profiling_info name) -> uint64_t {
    cl_ulong value = 0;
    check(cl.GetEventProfilingInfo(static_cast<cl_event>(event), name, sizeof value, &value, nullptr),
          "clGetEventProfilingInfo");
    return value;
  };
  if (driver.copyThread) {
    if (const auto ofCopy = driver.copyThread->ledger.timesOf(event)) return *ofCopy;
  }
  return {time(CL_PROFILING_COMMAND_QUEUED), time(CL_PROFILING_COMMAND_START),
          time(CL_PROFILING_COMMAND_END)};
}

void ClContext::releaseEvent(Event event) noexcept {
  if (driver.board) driver.board->forget(static_cast<cl_event>(event));
  if (driver.copyThread) driver.copyThread->ledger.forget(event);
  Owned<cl_event, &Functions::ReleaseEvent> last(driver, static_cast<cl_event>(event));
}

}  // namespace sycl_node::opencl

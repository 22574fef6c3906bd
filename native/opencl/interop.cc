// Objects that were made elsewhere, or that others are to use. Each wrapper holds one reference of its own.
#include "backend.h"

#include <cstring>

#include "memory.h"
#include "platform.h"
#include "program.h"
#include "queue.h"

namespace sycl_node::opencl {
namespace {

template <class Handle, class Function>
Handle retained(void* handle, Function retain, const char* call) {
  check(retain(static_cast<Handle>(handle)), call);
  return static_cast<Handle>(handle);
}

template <class T>
T valueFrom(const std::optional<Bytes>& answer) {
  T value{};
  if (answer && answer->size() == sizeof value) std::memcpy(&value, answer->data(), sizeof value);
  return value;
}

class ClEvent final : public HeldEvent {
 public:
  ClEvent(Ref<ClContext> context, cl_event event)
      : context_(std::move(context)), event_(context_->driver, event) {}

  // The event's owner expects all of our references to be gone now.
  ~ClEvent() override {
    if (context_->driver.ordersLaunches) LaunchOrder::forgetEndedUserEvents();
  }

  void* native() const override { return event_.get(); }

  Event follow() override {
    auto lock = context_->driver.lock();
    // The event's owner may not have flushed it yet.
    const auto queue =
        valueFrom<cl_command_queue>(info(cl.GetEventInfo, event_.get(), CL_EVENT_COMMAND_QUEUE));
    if (queue) check(cl.Flush(queue), "clFlush");
    if (!queue && context_->driver.ordersLaunches) LaunchOrder::noteUserEvent(context_->driver, event_.get());
    return retained<cl_event>(event_.get(), cl.RetainEvent, "clRetainEvent");
  }

  void signal() override {
    auto lock = context_->driver.lock();
    check(cl.SetUserEventStatus(event_.get(), CL_COMPLETE), "clSetUserEventStatus");
  }

 private:
  Ref<ClContext> context_;
  Owned<cl_event, &Functions::ReleaseEvent> event_;
};

}  // namespace

std::optional<Bytes> queryForeign(Kind kind, void* handle, uint32_t name) {
  switch (kind) {
    case Kind::device:
      return info(cl.GetDeviceInfo, static_cast<cl_device_id>(handle), name);
    case Kind::context:
      return info(cl.GetContextInfo, static_cast<cl_context>(handle), name);
    case Kind::queue:
      return info(cl.GetCommandQueueInfo, static_cast<cl_command_queue>(handle), name);
    case Kind::memory:
      if (name >= CL_IMAGE_FORMAT) return info(cl.GetImageInfo, static_cast<cl_mem>(handle), name);
      return info(cl.GetMemObjectInfo, static_cast<cl_mem>(handle), name);
    case Kind::program:
      return info(cl.GetProgramInfo, static_cast<cl_program>(handle), name);
    case Kind::kernel:
      return info(cl.GetKernelInfo, static_cast<cl_kernel>(handle), name);
    case Kind::event:
      return info(cl.GetEventInfo, static_cast<cl_event>(handle), name);
    default:
      return std::nullopt;
  }
}

Ref<Object> ClPlatform::adopt(Kind kind, const Foreign& foreign) {
  void* handle = foreign.handle;
  auto lock = driver.lock();
  if (kind == Kind::device) {
    return std::make_shared<ClDevice>(
        driver, retained<cl_device_id>(handle, cl.RetainDevice, "clRetainDevice"), true);
  }
  cl_context context = retained<cl_context>(handle, cl.RetainContext, "clRetainContext");
  return std::make_shared<ClContext>(driver, context, std::vector<Ref<Device>>());
}

Ref<Object> ClContext::adopt(Kind kind, const Foreign& foreign) {
  void* handle = foreign.handle;
  auto lock = driver.lock();
  auto owner = self<ClContext>();
  switch (kind) {
    case Kind::queue:
      return std::make_shared<ClQueue>(
          owner, retained<cl_command_queue>(handle, cl.RetainCommandQueue, "clRetainCommandQueue"));
    case Kind::memory: {
      const auto type = valueFrom<cl_mem_object_type>(queryForeign(kind, handle, CL_MEM_TYPE));
      if (type != CL_MEM_OBJECT_BUFFER) return adoptImage(static_cast<cl_mem>(handle), type);
      const auto size = valueFrom<size_t>(queryForeign(kind, handle, CL_MEM_SIZE));
      return std::make_shared<ClBuffer>(
          owner, retained<cl_mem>(handle, cl.RetainMemObject, "clRetainMemObject"), size);
    }
    case Kind::program:
      return std::make_shared<ClProgram>(owner,
                                         retained<cl_program>(handle, cl.RetainProgram, "clRetainProgram"));
    case Kind::kernel:
      return std::make_shared<ClKernel>(owner, nullptr,
                                        retained<cl_kernel>(handle, cl.RetainKernel, "clRetainKernel"));
    case Kind::event:
      return hold(handle);
    default:
      throw std::logic_error("a context cannot adopt that");
  }
}

Ref<HeldEvent> ClContext::hold(Event event) {
  auto lock = driver.lock();
  return std::make_shared<ClEvent>(self<ClContext>(),
                                   retained<cl_event>(event, cl.RetainEvent, "clRetainEvent"));
}

Ref<HeldEvent> ClContext::createSignal() {
  auto lock = driver.lock();
  return std::make_shared<ClEvent>(self<ClContext>(), create("clCreateUserEvent", cl.CreateUserEvent, id()));
}

}  // namespace sycl_node::opencl

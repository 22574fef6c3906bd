#include <cstring>

#include "memory.h"
#include "platform.h"
#include "program.h"
#include "queue.h"

namespace sycl_node::opencl {
namespace {

bool isOrdinary(const Memory& memory) {
  return memory.address && !dynamic_cast<const ClPointer*>(&memory);
}

bool hasOrdinaryEnd(const Copy& copy) {
  return isOrdinary(*copy.to.memory) || isOrdinary(*copy.from.memory);
}

bool isSame(const Argument& a, const Argument& b) {
  if (a.type != b.type || a.size != b.size || a.memory != b.memory) return false;
  return a.type != Argument::Type::value || std::memcmp(a.value, b.value, a.size) == 0;
}

using OwnedEvent = Owned<cl_event, &Functions::ReleaseEvent>;

}  // namespace

Ref<Queue> ClContext::createQueue(Ref<Device> device, bool outOfOrder, bool profiling) {
  auto lock = driver.lock();
  const cl_command_queue_properties properties =
      (outOfOrder ? CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE : 0) | (profiling ? CL_QUEUE_PROFILING_ENABLE : 0);
  cl_command_queue queue =
      create("clCreateCommandQueue", cl.CreateCommandQueue, id(), deviceId(*device), properties);
  return std::make_shared<ClQueue>(self<ClContext>(), queue);
}

ClQueue::ClQueue(Ref<ClContext> context, cl_command_queue queue)
    : context_(std::move(context)), driver_(context_->driver), queue_(driver_, queue) {
  auto lock = driver_.lock();
  cl_command_queue_properties properties = 0;
  const cl_int code =
      cl.GetCommandQueueInfo(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, nullptr);
  isInOrder_ = code == CL_SUCCESS && !(properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE);
  isProfiling_ = code == CL_SUCCESS && (properties & CL_QUEUE_PROFILING_ENABLE);
}

ClQueue::~ClQueue() {
  if (driver_.ordersLaunches) LaunchOrder::forgetEndedLaunches();
}

std::optional<Bytes> ClQueue::query(uint32_t name, const Object*, uint32_t) const {
  auto lock = driver_.lock();
  return info(cl.GetCommandQueueInfo, id(), name);
}

template <class Function, class... Arguments>
Event ClQueue::enqueue(const char* call, const WaitList& waits, Function function, Arguments... arguments) {
  auto lock = driver_.lock();
  const auto* list = waits.empty() ? nullptr : reinterpret_cast<const cl_event*>(waits.data());
  cl_event event = nullptr;
  const auto count = static_cast<cl_uint>(waits.size());
  check(required(function, call)(id(), arguments..., count, list, isQuiet_ ? nullptr : &event), call);
  if (isQuiet_) return nullptr;
  if (driver_.copyThread) noteCopies(event, driver_.copyThread->ledger.before(waits, queuedCopies_), false);
  start(event);
  return event;
}

// Drivers may hold a command back until a flush. If that fails the command is already theirs, so it is
// seen to its end rather than reported as refused; a real failure then shows in its event.
void ClQueue::start(cl_event event) {
  if (driver_.board) driver_.board->follow(event);
  if (driver_.serial) {
    driver_.runInBackground([queue = self<ClQueue>()] {
      auto lock = queue->driver_.lock();
      static_cast<void>(cl.Flush(queue->id()));
    });
  } else if (cl.Flush(id()) != CL_SUCCESS) {
    context_->waitForEvent(event);
  }
}

void ClQueue::setArgument(cl_kernel kernel, cl_uint index, const Argument& argument) {
  if (argument.type == Argument::Type::value || argument.type == Argument::Type::local) {
    check(cl.SetKernelArg(kernel, index, argument.size, argument.value), "clSetKernelArg");
    return;
  }
  const Memory* memory = argument.memory;
  if (!memory || !memory->address) {
    cl_mem buffer = memory ? bufferId(*memory) : nullptr;
    check(cl.SetKernelArg(kernel, index, sizeof buffer, &buffer), "clSetKernelArg");
  } else if (driver_.unified.setArgument && isUnified(*memory)) {
    check(driver_.unified.setArgument(kernel, index, memory->address + argument.size),
          "clSetKernelArgMemPointerINTEL");
  } else {
    check(cl.SetKernelArgSVMPointer(kernel, index, memory->address + argument.size),
          "clSetKernelArgSVMPointer");
  }
}

Event ClQueue::launch(const Launch& launch, const WaitList& waits) {
  auto lock = driver_.lock();
  auto& kernel = static_cast<ClKernel&>(*launch.kernel);
  kernel.reach(launch.reached);
  for (cl_uint i = 0; i < launch.arguments.size(); i++) setArgument(kernel.id(), i, launch.arguments[i]);
  const auto enqueueAfter = [&](const WaitList& all) { return enqueueKernel(launch, all); };
  if (!kernel.order()) return enqueueAfter(waits);
  return kernel.order()->submit(launch, {context_->id(), id(), isInOrder_}, waits, enqueueAfter);
}

Event ClQueue::launchAfter(const Launch* previous, const Launch& launch, const WaitList& waits) {
  auto& kernel = static_cast<ClKernel&>(*launch.kernel);
  kernel.reach(launch.reached);
  const size_t known = previous ? previous->arguments.size() : 0;
  for (cl_uint i = 0; i < launch.arguments.size(); i++) {
    if (i >= known || !isSame(previous->arguments[i], launch.arguments[i]))
      setArgument(kernel.id(), i, launch.arguments[i]);
  }
  return enqueueKernel(launch, waits);
}

Event ClQueue::enqueueKernel(const Launch& launch, const WaitList& waits) {
  const bool shifted = launch.offset != std::array<size_t, 3>{};
  return enqueue("clEnqueueNDRangeKernel", waits, cl.EnqueueNDRangeKernel,
                 static_cast<ClKernel&>(*launch.kernel).id(), launch.dimensions,
                 shifted ? launch.offset.data() : nullptr, launch.global.data(),
                 launch.local[0] ? launch.local.data() : nullptr);
}

bool ClQueue::goesToCopyThread(const Copy& copy) const {
  return driver_.copyThread && hasOrdinaryEnd(copy);
}

Event ClQueue::copy(const Copy& copy, const WaitList& waits) {
  if (hasOrdinaryEnd(copy)) {
    if (driver_.copyThread) return copyOnThread(copy, waits);
    if (driver_.stagesCopiesWithoutWaits && waits.empty()) return copyUnstaged(copy);
  }
  return copyDirectly(copy, waits);
}

// A user event stands for the copy. Markers give it a place in this queue where one is needed: the thread
// waits for the first, and the second for the thread. Out of order, a driver's markers can cost as much as
// the queue is long.
Event ClQueue::copyOnThread(const Copy& copy, const WaitList& waits) {
  CopyThread::Start start = [queue = copyQueue(), copy] {
    return static_cast<cl_event>(queue->copyDirectly(copy, {}));
  };
  CopyThread& thread = *driver_.copyThread;
  Copies earlier = thread.ledger.before(waits, queuedCopies_);
  const OwnedEvent turn(driver_, isInOrder_ ? bareMarker(waits) : nullptr);
  OwnedEvent done(driver_, create("clCreateUserEvent", cl.CreateUserEvent, context_->id()));
  const bool needsPlace = isInOrder_ || isExported_;
  OwnedEvent place(driver_, needsPlace ? bareMarker({done.get()}) : nullptr);
  OwnedEvent& standIn = needsPlace ? place : done;
  try {
    const WaitList turns = isInOrder_ ? WaitList{turn.get()} : waits;
    noteCopies(standIn.get(),
               {thread.add(turns, std::move(earlier), done.get(), copyQueue_.get(), std::move(start))}, true);
  } catch (...) {
    // The queue must not wait for ever, and the first failure is the one to report.
    static_cast<void>(cl.SetUserEventStatus(done.get(), CL_COMPLETE));
    throw;
  }
  return standIn.take();
}

// For a marker whose event is released here, and so must not stay in the ledger.
cl_event ClQueue::bareMarker(const WaitList& waits) {
  const Event event = marker(waits);
  driver_.copyThread->ledger.forget(event);
  return static_cast<cl_event>(event);
}

void ClQueue::noteCopies(Event event, Copies copies, bool isOwn) {
  driver_.copyThread->ledger.note(event, copies, isOwn);
  if (isInOrder_) queuedCopies_ = std::move(copies);
}

// Other code may finish the queue, and expects that to cover the copies so far.
void ClQueue::expectForeignCalls() {
  if (std::exchange(isExported_, true) || isInOrder_ || !copyQueue_) return;
  driver_.copyThread->forEachPending(
      copyQueue_.get(), [&](cl_event done) { const OwnedEvent place(driver_, bareMarker({done})); });
}

Ref<ClQueue> ClQueue::copyQueue() {
  if (!copyQueue_) copyQueue_ = inOrderTwin(isProfiling_);
  return copyQueue_;
}

cl_device_id ClQueue::device() const {
  cl_device_id device = nullptr;
  check(cl.GetCommandQueueInfo(id(), CL_QUEUE_DEVICE, sizeof device, &device, nullptr),
        "clGetCommandQueueInfo");
  return device;
}

Ref<ClQueue> ClQueue::inOrderTwin(bool isProfiling) const {
  cl_command_queue queue = create("clCreateCommandQueue", cl.CreateCommandQueue, context_->id(), device(),
                                  isProfiling ? CL_QUEUE_PROFILING_ENABLE : 0);
  return std::make_shared<ClQueue>(context_, queue);
}

Event ClQueue::copyUnstaged(const Copy& copy) {
  const OwnedEvent ended(driver_, create("clCreateUserEvent", cl.CreateUserEvent, context_->id()));
  check(cl.SetUserEventStatus(ended.get(), CL_COMPLETE), "clSetUserEventStatus");
  return copyDirectly(copy, {ended.get()});
}

Event ClQueue::copyDirectly(const Copy& copy, const WaitList& waits) {
  if (copy.to.memory->imageSize || copy.from.memory->imageSize) return copyImage(copy, waits);
  return copy.rows * copy.slices == 1 ? copyBytes(copy, waits) : copyRows(copy, waits);
}

Event ClQueue::copyImage(const Copy& copy, const WaitList& waits) {
  const Memory& to = *copy.to.memory;
  const Memory& from = *copy.from.memory;
  const Place& image = to.imageSize ? copy.to : copy.from;
  const auto [origin, size] = image.memory->layersAt(image.offset, copy.rowBytes);
  if (to.imageSize) {
    return enqueue("clEnqueueWriteImage", waits, cl.EnqueueWriteImage, bufferId(to), CL_FALSE, origin.data(),
                   size.data(), 0, 0, from.address + copy.from.offset);
  }
  return enqueue("clEnqueueReadImage", waits, cl.EnqueueReadImage, bufferId(from), CL_FALSE, origin.data(),
                 size.data(), 0, 0, to.address + copy.to.offset);
}

Event ClQueue::copyBytes(const Copy& copy, const WaitList& waits) {
  const Memory& to = *copy.to.memory;
  const Memory& from = *copy.from.memory;
  if (!to.address && !from.address) {
    return enqueue("clEnqueueCopyBuffer", waits, cl.EnqueueCopyBuffer, bufferId(from), bufferId(to),
                   copy.from.offset, copy.to.offset, copy.rowBytes);
  }
  if (!to.address) {
    return enqueue("clEnqueueWriteBuffer", waits, cl.EnqueueWriteBuffer, bufferId(to), CL_FALSE,
                   copy.to.offset, copy.rowBytes, from.address + copy.from.offset);
  }
  if (!from.address) {
    return enqueue("clEnqueueReadBuffer", waits, cl.EnqueueReadBuffer, bufferId(from), CL_FALSE,
                   copy.from.offset, copy.rowBytes, to.address + copy.to.offset);
  }
  const bool unified = isUnified(to) || isUnified(from);
  return enqueue(unified ? "clEnqueueMemcpyINTEL" : "clEnqueueSVMMemcpy", waits,
                 unified ? driver_.unified.copy : cl.EnqueueSVMMemcpy, CL_FALSE, to.address + copy.to.offset,
                 from.address + copy.from.offset, copy.rowBytes);
}

Event ClQueue::copyRows(const Copy& copy, const WaitList& waits) {
  const Place& to = copy.to;
  const Place& from = copy.from;
  const size_t region[] = {copy.rowBytes, copy.rows, copy.slices};
  // Drivers check an origin against the pitches, so it is spelled in rows and slices.
  auto originOf = [](const Place& place) -> std::array<size_t, 3> {
    const size_t inSlice = place.offset % place.slicePitch;
    return {inSlice % place.rowPitch, inSlice / place.rowPitch, place.offset / place.slicePitch};
  };
  const auto toOrigin = originOf(to);
  const auto fromOrigin = originOf(from);
  if (!to.memory->address && !from.memory->address) {
    return enqueue("clEnqueueCopyBufferRect", waits, cl.EnqueueCopyBufferRect, bufferId(*from.memory),
                   bufferId(*to.memory), fromOrigin.data(), toOrigin.data(), region, from.rowPitch,
                   from.slicePitch, to.rowPitch, to.slicePitch);
  }
  if (!to.memory->address) {
    return enqueue("clEnqueueWriteBufferRect", waits, cl.EnqueueWriteBufferRect, bufferId(*to.memory),
                   CL_FALSE, toOrigin.data(), fromOrigin.data(), region, to.rowPitch, to.slicePitch,
                   from.rowPitch, from.slicePitch, from.memory->address);
  }
  if (from.memory->address) throw std::logic_error("OpenCL copies rows only to or from a buffer");
  return enqueue("clEnqueueReadBufferRect", waits, cl.EnqueueReadBufferRect, bufferId(*from.memory), CL_FALSE,
                 fromOrigin.data(), toOrigin.data(), region, from.rowPitch, from.slicePitch, to.rowPitch,
                 to.slicePitch, to.memory->address);
}

Event ClQueue::fill(const Fill& fill, const WaitList& waits) {
  const Memory& memory = *fill.memory;
  if (!memory.address) {
    return enqueue("clEnqueueFillBuffer", waits, cl.EnqueueFillBuffer, bufferId(memory), fill.pattern,
                   fill.patternSize, fill.offset, fill.size);
  }
  const bool unified = isUnified(memory);
  return enqueue(unified ? "clEnqueueMemFillINTEL" : "clEnqueueSVMMemFill", waits,
                 unified ? driver_.unified.fill : cl.EnqueueSVMMemFill, memory.address + fill.offset,
                 fill.pattern, fill.patternSize, fill.size);
}

Event ClQueue::prefetch(const Memory& memory, size_t offset, size_t size, const WaitList& waits) {
  if (!isUnified(memory) || !driver_.unified.migrate) return marker(waits);
  return enqueue("clEnqueueMigrateMemINTEL", waits, driver_.unified.migrate, memory.address + offset, size,
                 0);
}

Event ClQueue::marker(const WaitList& waits) {
  return enqueue("clEnqueueMarkerWithWaitList", waits, cl.EnqueueMarkerWithWaitList);
}

}  // namespace sycl_node::opencl

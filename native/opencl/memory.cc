#include "memory.h"
#include "platform.h"

namespace sycl_node::opencl {
namespace {

// Enough for OpenCL C's widest type, long16.
constexpr cl_uint alignment = 128;

void* allocatePointer(const ClContext& context, Storage storage, size_t size, cl_device_id device) {
  const UnifiedMemory& unified = context.driver.unified;
  switch (storage) {
    case Storage::unifiedDevice:
      return create("clDeviceMemAllocINTEL", unified.allocateDevice, context.id(), device, nullptr, size,
                    alignment);
    case Storage::unifiedShared:
      return create("clSharedMemAllocINTEL", unified.allocateShared, context.id(), device, nullptr, size,
                    alignment);
    case Storage::unifiedHost:
      return create("clHostMemAllocINTEL", unified.allocateHost, context.id(), nullptr, size, alignment);
    default:
      const cl_svm_mem_flags grain = storage == Storage::fineShared ? CL_MEM_SVM_FINE_GRAIN_BUFFER : 0;
      void* address =
          required(cl.SVMAlloc, "clSVMAlloc")(context.id(), CL_MEM_READ_WRITE | grain, size, alignment);
      check(address ? CL_SUCCESS : CL_MEM_OBJECT_ALLOCATION_FAILURE, "clSVMAlloc");
      return address;
  }
}

}  // namespace

ClPointer::ClPointer(Ref<ClContext> context, Storage storage, size_t size, const Device& device)
    : Memory(allocatePointer(*context, storage, size, deviceId(device)), size,
             storage != Storage::coarseShared && storage != Storage::unifiedDevice),
      context_(std::move(context)),
      storage_(storage) {}

ClPointer::~ClPointer() {
  if (isUnified()) {
    static_cast<void>(context_->driver.unified.free(context_->id(), address));
  } else {
    cl.SVMFree(context_->id(), address);
  }
}

Ref<Memory> ClContext::allocate(Storage storage, size_t size, const Device& device) {
  auto lock = driver.lock();
  if (storage != Storage::buffer)
    return std::make_shared<ClPointer>(self<ClContext>(), storage, size, device);
  cl_mem buffer = create("clCreateBuffer", cl.CreateBuffer, id(), CL_MEM_READ_WRITE, size, nullptr);
  return std::make_shared<ClBuffer>(self<ClContext>(), buffer, size);
}

Ref<Memory> ClContext::share(Ref<Memory> host) {
  auto lock = driver.lock();
  cl_mem buffer = create("clCreateBuffer", cl.CreateBuffer, id(), CL_MEM_READ_WRITE | CL_MEM_USE_HOST_PTR,
                         host->size, host->address);
  return std::make_shared<ClBuffer>(self<ClContext>(), buffer, host->size, host);
}

std::optional<Bytes> ClBuffer::query(uint32_t name, const Object*, uint32_t) const {
  auto lock = context_->driver.lock();
  return info(cl.GetMemObjectInfo, buffer_.get(), name);
}

Ref<Memory> ClBuffer::slice(size_t offset, size_t size) {
  auto lock = context_->driver.lock();
  const cl_buffer_region region{offset, size};
  cl_mem part = create("clCreateSubBuffer", cl.CreateSubBuffer, buffer_.get(), 0,
                       CL_BUFFER_CREATE_TYPE_REGION, &region);
  return std::make_shared<ClBuffer>(context_, part, size, self<Memory>());
}

}  // namespace sycl_node::opencl

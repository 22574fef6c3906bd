// Buffers and images. A discrete device keeps its own copy even of CL_MEM_USE_HOST_PTR, which only a map
// brings back.
#include "buffer.h"

#include <algorithm>
#include <cstring>

#include "counts.h"
#include "regions.h"
#include "vendor.h"

namespace imitation {
namespace {

constexpr cl_mem_flags hostFlags = CL_MEM_USE_HOST_PTR | CL_MEM_COPY_HOST_PTR | CL_MEM_ALLOC_HOST_PTR;

struct Buffers {
  std::mutex mutex;
  std::map<cl_mem, std::shared_ptr<Buffer>> byHandle;
};

void forget(cl_mem handle, void*) {
  auto& [mutex, byHandle] = immortal<Buffers>();
  std::unique_lock lock(mutex);
  const auto buffer = byHandle.extract(handle).mapped();
  lock.unlock();
  if (buffer->flags & CL_MEM_ALLOC_HOST_PTR && !buffer->maps.empty()) removeRegion(buffer->block->start);
}

cl_mem remember(cl_mem handle, std::shared_ptr<Buffer> buffer) {
  check(POCL(clSetMemObjectDestructorCallback)(handle, forget, nullptr));
  auto& [mutex, byHandle] = immortal<Buffers>();
  const std::lock_guard lock(mutex);
  byHandle[handle] = std::move(buffer);
  return handle;
}

}  // namespace

std::shared_ptr<Buffer> findBuffer(cl_mem memory) {
  auto& [mutex, byHandle] = immortal<Buffers>();
  const std::lock_guard lock(mutex);
  const auto found = byHandle.find(memory);
  return found == byHandle.end() ? nullptr : found->second;
}

}  // namespace imitation

using namespace imitation;

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void* host, cl_int* error) {
  return resultOf(error, [&] {
    require(size > 0 && size <= vendor().maxAllocationBytes, CL_INVALID_BUFFER_SIZE);
    require(!host == !(flags & (CL_MEM_USE_HOST_PTR | CL_MEM_COPY_HOST_PTR)), CL_INVALID_HOST_PTR);
    const auto buffer = std::make_shared<Buffer>();
    buffer->flags = flags;
    buffer->size = size;
    if (flags & CL_MEM_USE_HOST_PTR) buffer->onDevice = buffer->given = static_cast<char*>(host);
    buffer->isOnHost = flags & CL_MEM_ALLOC_HOST_PTR;
    // OpenCL says that a buffer over SVM is that very memory.
    if (const auto region = regionAt(buffer->given)) {
      buffer->onDevice = region->onDevice(host);
      buffer->isOnHost = region->kind == Region::Kind::pinned;
    } else if (buffer->given && vendor().sharesHostMemory) {
      buffer->isOnHost = true;
    } else {
      buffer->block = std::make_shared<Block>(size);
      buffer->onDevice = buffer->block->start;
      if (host) memcpy(buffer->onDevice, host, size);
      if (host && !buffer->isOnHost) countUpload(size);
    }
    const cl_mem_flags poclFlags = (flags & ~hostFlags) | CL_MEM_USE_HOST_PTR;
    return remember(create(POCL(clCreateBuffer), context, poclFlags, size, buffer->onDevice), buffer);
  });
}

cl_mem clCreateSubBuffer(cl_mem whole, cl_mem_flags flags, cl_buffer_create_type type, const void* info,
                         cl_int* error) {
  return resultOf(error, [&] {
    const auto parent = findBuffer(whole);
    require(parent != nullptr, CL_INVALID_MEM_OBJECT);
    require(info && type == CL_BUFFER_CREATE_TYPE_REGION, CL_INVALID_VALUE);
    const auto [origin, size] = *static_cast<const cl_buffer_region*>(info);
    require(origin % (vendor().baseAlignmentBits / 8) == 0, CL_MISALIGNED_SUB_BUFFER_OFFSET);
    const cl_mem handle = create(POCL(clCreateSubBuffer), whole, flags, type, info);
    const auto part = std::make_shared<Buffer>();
    part->flags = flags ? flags | (parent->flags & hostFlags) : parent->flags;
    part->size = size;
    part->isOnHost = parent->isOnHost;
    part->block = parent->block;
    part->onDevice = parent->onDevice + origin;
    part->given = parent->given ? parent->given + origin : nullptr;
    return remember(handle, part);
  });
}

cl_mem clCreateImage(cl_context context, cl_mem_flags flags, const cl_image_format* format,
                     const cl_image_desc* description, void* host, cl_int* error) {
  return resultOf(error, [&] {
    require(description, CL_INVALID_IMAGE_DESCRIPTOR);
    const cl_mem_flags copying = (flags & ~hostFlags) | CL_MEM_COPY_HOST_PTR;
    if (host) {
      const cl_mem image = create(POCL(clCreateImage), context, copying, format, description, host);
      countUpload(ask<size_t>(POCL(clGetMemObjectInfo), image, CL_MEM_SIZE));
      return image;
    }
    // PoCL checks the request, and works out how much junk it takes.
    const cl_mem empty = create(POCL(clCreateImage), context, flags, format, description, nullptr);
    const auto size = ask<size_t>(POCL(clGetMemObjectInfo), empty, CL_MEM_SIZE);
    check(POCL(clReleaseMemObject)(empty));
    return create(POCL(clCreateImage), context, copying, format, description, Block(size).start);
  });
}

cl_mem clCreateImage2D(cl_context context, cl_mem_flags flags, const cl_image_format* format, size_t width,
                       size_t height, size_t row, void* host, cl_int* error) {
  cl_image_desc description{};
  description.image_type = CL_MEM_OBJECT_IMAGE2D;
  description.image_width = width;
  description.image_height = height;
  description.image_row_pitch = row;
  return clCreateImage(context, flags, format, &description, host, error);
}

cl_int clGetMemObjectInfo(cl_mem memory, cl_mem_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  const auto buffer = findBuffer(memory);
  if (buffer && name == CL_MEM_FLAGS) return answer(buffer->flags);
  if (buffer && name == CL_MEM_HOST_PTR) return answer(buffer->given);
  return POCL(clGetMemObjectInfo)(memory, name, room, value, size);
}

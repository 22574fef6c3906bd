// Mapping a buffer. It is a copy each way, unless the bytes are in host memory already.
#include "buffer.h"
#include "regions.h"
#include "transfer.h"

using namespace imitation;

namespace {

bool isPinned(const Buffer& buffer) {
  return buffer.flags & CL_MEM_ALLOC_HOST_PTR;
}

bool needsNoCopy(const Buffer& buffer) {
  return buffer.isOnHost || buffer.given == buffer.onDevice;
}

char* addMap(Buffer& buffer, const Buffer::Mapped& mapped) {
  const std::lock_guard lock(buffer.mutex);
  char* start = needsNoCopy(buffer) ? buffer.onDevice : buffer.given;
  if (!start) {
    if (!buffer.shadow) buffer.shadow = std::make_unique<Block>(buffer.size);
    start = buffer.shadow->start;
  }
  if (isPinned(buffer)) addRegion(Region::Kind::pinned, buffer.block);
  buffer.maps.emplace(start + mapped.offset, mapped);
  return start + mapped.offset;
}

Buffer::Mapped removeMap(Buffer& buffer, void* address) {
  const std::lock_guard lock(buffer.mutex);
  const auto removed = buffer.maps.extract(address);
  require(!removed.empty(), CL_INVALID_VALUE);
  if (isPinned(buffer) && buffer.maps.empty()) removeRegion(buffer.block->start);
  return removed.mapped();
}

void copyNothing(cl_command_queue queue, bool blocking, const Ordering& ordering) {
  const End host{End::Place::pinned};
  transfer(queue, host, host, 0, blocking, ordering,
           [&](const Ordering& own) { enqueue(own, POCL(clEnqueueMarkerWithWaitList), queue); });
}

}  // namespace

void* clEnqueueMapBuffer(cl_command_queue queue, cl_mem memory, cl_bool blocking, cl_map_flags flags,
                         size_t offset, size_t size, cl_uint count, const cl_event* waits, cl_event* event,
                         cl_int* error) {
  return resultOf(error, [&] {
    const auto buffer = findBuffer(memory);
    require(buffer != nullptr, CL_INVALID_MEM_OBJECT);
    require(size > 0 && offset <= buffer->size && size <= buffer->size - offset, CL_INVALID_VALUE);
    char* address = addMap(*buffer, {offset, size, flags != CL_MAP_READ});
    if (needsNoCopy(*buffer) || flags & CL_MAP_WRITE_INVALIDATE_REGION) {
      copyNothing(queue, blocking, {count, waits, event});
    } else {
      transfer(queue, {End::Place::pinned}, {End::Place::device}, size, blocking, {count, waits, event},
               [&](const Ordering& own) {
                 enqueue(own, POCL(clEnqueueReadBuffer), queue, memory, CL_FALSE, offset, size, address);
               });
    }
    return address;
  });
}

cl_int clEnqueueUnmapMemObject(cl_command_queue queue, cl_mem memory, void* address, cl_uint count,
                               const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    const auto buffer = findBuffer(memory);
    require(buffer != nullptr, CL_INVALID_MEM_OBJECT);
    const Buffer::Mapped mapped = removeMap(*buffer, address);
    if (needsNoCopy(*buffer) || !mapped.isWritten) return copyNothing(queue, false, {count, waits, event});
    transfer(queue, {End::Place::device}, {End::Place::pinned}, mapped.size, false, {count, waits, event},
             [&](const Ordering& own) {
               enqueue(own, POCL(clEnqueueWriteBuffer), queue, memory, CL_FALSE, mapped.offset, mapped.size,
                       address);
             });
  });
}

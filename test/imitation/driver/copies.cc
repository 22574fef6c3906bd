// The commands that copy or fill buffers and images.
#include "transfer.h"

using namespace imitation;

namespace {

size_t volumeOf(const size_t* region) {
  require(region, CL_INVALID_VALUE);
  return region[0] * region[1] * region[2];
}

size_t bytesOfPixels(cl_mem image, const size_t* region) {
  return volumeOf(region) * ask<size_t>(POCL(clGetImageInfo), image, CL_IMAGE_ELEMENT_SIZE);
}

// Each of OpenCL's reads and writes has the host's address last, after what `place` stands for.
template <class Function, class... Place>
void read(Function function, cl_command_queue queue, cl_mem memory, bool blocking, void* address,
          size_t bytes, const Ordering& ordering, Place... place) {
  const End to = End::at(address);
  transfer(queue, to, End::of(memory), bytes, blocking, ordering, [&](const Ordering& own) {
    enqueue(own, function, queue, memory, CL_FALSE, place..., to.address);
  });
}

template <class Function, class... Place>
void write(Function function, cl_command_queue queue, cl_mem memory, bool blocking, const void* address,
           size_t bytes, const Ordering& ordering, Place... place) {
  const End from = End::at(address);
  transfer(queue, End::of(memory), from, bytes, blocking, ordering, [&](const Ordering& own) {
    enqueue(own, function, queue, memory, CL_FALSE, place..., from.address);
  });
}

template <class Function, class... Place>
void copy(Function function, cl_command_queue queue, cl_mem from, cl_mem to, size_t bytes,
          const Ordering& ordering, Place... place) {
  transfer(queue, End::of(to), End::of(from), bytes, false, ordering,
           [&](const Ordering& own) { enqueue(own, function, queue, from, to, place...); });
}

}  // namespace

cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocking, size_t offset,
                           size_t size, void* to, cl_uint count, const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    read(POCL(clEnqueueReadBuffer), queue, buffer, blocking, to, size, {count, waits, event}, offset, size);
  });
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocking, size_t offset,
                            size_t size, const void* from, cl_uint count, const cl_event* waits,
                            cl_event* event) {
  return statusOf([&] {
    write(POCL(clEnqueueWriteBuffer), queue, buffer, blocking, from, size, {count, waits, event}, offset,
          size);
  });
}

cl_int clEnqueueCopyBuffer(cl_command_queue queue, cl_mem from, cl_mem to, size_t fromOffset, size_t toOffset,
                           size_t size, cl_uint count, const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    copy(POCL(clEnqueueCopyBuffer), queue, from, to, size, {count, waits, event}, fromOffset, toOffset, size);
  });
}

cl_int clEnqueueReadBufferRect(cl_command_queue queue, cl_mem buffer, cl_bool blocking, const size_t* origin,
                               const size_t* hostOrigin, const size_t* region, size_t row, size_t slice,
                               size_t hostRow, size_t hostSlice, void* to, cl_uint count,
                               const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    read(POCL(clEnqueueReadBufferRect), queue, buffer, blocking, to, volumeOf(region), {count, waits, event},
         origin, hostOrigin, region, row, slice, hostRow, hostSlice);
  });
}

cl_int clEnqueueWriteBufferRect(cl_command_queue queue, cl_mem buffer, cl_bool blocking, const size_t* origin,
                                const size_t* hostOrigin, const size_t* region, size_t row, size_t slice,
                                size_t hostRow, size_t hostSlice, const void* from, cl_uint count,
                                const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    write(POCL(clEnqueueWriteBufferRect), queue, buffer, blocking, from, volumeOf(region),
          {count, waits, event}, origin, hostOrigin, region, row, slice, hostRow, hostSlice);
  });
}

cl_int clEnqueueCopyBufferRect(cl_command_queue queue, cl_mem from, cl_mem to, const size_t* fromOrigin,
                               const size_t* toOrigin, const size_t* region, size_t fromRow, size_t fromSlice,
                               size_t toRow, size_t toSlice, cl_uint count, const cl_event* waits,
                               cl_event* event) {
  return statusOf([&] {
    copy(POCL(clEnqueueCopyBufferRect), queue, from, to, volumeOf(region), {count, waits, event}, fromOrigin,
         toOrigin, region, fromRow, fromSlice, toRow, toSlice);
  });
}

cl_int clEnqueueReadImage(cl_command_queue queue, cl_mem image, cl_bool blocking, const size_t* origin,
                          const size_t* region, size_t row, size_t slice, void* to, cl_uint count,
                          const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    read(POCL(clEnqueueReadImage), queue, image, blocking, to, bytesOfPixels(image, region),
         {count, waits, event}, origin, region, row, slice);
  });
}

cl_int clEnqueueWriteImage(cl_command_queue queue, cl_mem image, cl_bool blocking, const size_t* origin,
                           const size_t* region, size_t row, size_t slice, const void* from, cl_uint count,
                           const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    write(POCL(clEnqueueWriteImage), queue, image, blocking, from, bytesOfPixels(image, region),
          {count, waits, event}, origin, region, row, slice);
  });
}

cl_int clEnqueueFillBuffer(cl_command_queue queue, cl_mem buffer, const void* pattern, size_t patternSize,
                           size_t offset, size_t size, cl_uint count, const cl_event* waits,
                           cl_event* event) {
  return statusOf([&] {
    enqueue({count, waits, event}, POCL(clEnqueueFillBuffer), queue, buffer, pattern, patternSize, offset,
            size);
  });
}

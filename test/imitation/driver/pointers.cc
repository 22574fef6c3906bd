#include "pointers.h"

#include <cstring>
#include <map>

#include "counts.h"
#include "migration.h"
#include "platform.h"
#include "transfer.h"
#include "vendor.h"

namespace imitation {
namespace {

// Unlike a buffer's read or write, the commands of this file bring shared USM to the device first
// (compute-runtime, enqueue_svm.h and enqueue_read_buffer.h).
End migrated(const void* address, size_t size) {
  if (const auto region = regionAt(address)) {
    require(static_cast<const char*>(address) + size <= region->start + region->size, CL_INVALID_VALUE);
    region->migrateToDevice();
    if (region->kind == Region::Kind::shared) return {End::Place::device, region->onDevice(address)};
  }
  return End::at(address);
}

// PoCL would refuse to fill memory that it did not allocate, so it is given a function to run instead.
struct Fill {
  char* start;
  size_t size, patternSize;
  char pattern[128];

  static void run(void* self) {
    const Fill& fill = *static_cast<Fill*>(self);
    memcpy(fill.start, fill.pattern, fill.patternSize);
    for (size_t done = fill.patternSize; done < fill.size; done *= 2) {
      memcpy(fill.start + done, fill.start, std::min(done, fill.size - done));
    }
  }
};

void* allocateHost(cl_context, const cl_ulong*, size_t size, cl_uint, cl_int* error) {
  return resultOf(error, [&] { return addRegion(Region::Kind::pinned, std::make_shared<Block>(size)); });
}

void* allocateDevice(cl_context, cl_device_id, const cl_ulong*, size_t size, cl_uint, cl_int* error) {
  return resultOf(error, [&] { return addRegion(Region::Kind::device, std::make_shared<Block>(size)); });
}

void* allocateShared(cl_context, cl_device_id, const cl_ulong*, size_t size, cl_uint, cl_int* error) {
  return resultOf(error, [&] { return addRegion(makeMigratingRegion(size)); });
}

cl_int freeUnified(cl_context, void* start) {
  return !start || removeRegion(start) ? CL_SUCCESS : CL_INVALID_VALUE;
}

// The real driver takes this as a hint, and moves nothing (compute-runtime, clEnqueueMigrateMemINTEL in
// api.cpp).
cl_int migrate(cl_command_queue queue, const void*, size_t, cl_mem_migration_flags, cl_uint count,
               const cl_event* waits, cl_event* event) {
  return clEnqueueMarkerWithWaitList(queue, count, waits, event);
}

}  // namespace

void* findUnifiedMemoryFunction(const std::string& name) {
  const std::map<std::string, void*> functions = {
      {"clHostMemAllocINTEL", reinterpret_cast<void*>(allocateHost)},
      {"clDeviceMemAllocINTEL", reinterpret_cast<void*>(allocateDevice)},
      {"clSharedMemAllocINTEL", reinterpret_cast<void*>(allocateShared)},
      {"clMemFreeINTEL", reinterpret_cast<void*>(freeUnified)},
      {"clSetKernelArgMemPointerINTEL", reinterpret_cast<void*>(clSetKernelArgSVMPointer)},
      {"clEnqueueMemcpyINTEL", reinterpret_cast<void*>(clEnqueueSVMMemcpy)},
      {"clEnqueueMemFillINTEL", reinterpret_cast<void*>(clEnqueueSVMMemFill)},
      {"clEnqueueMigrateMemINTEL", reinterpret_cast<void*>(migrate)}};
  const auto found = functions.find(name);
  return found == functions.end() ? nullptr : found->second;
}

}  // namespace imitation

using namespace imitation;

void* clSVMAlloc(cl_context context, cl_svm_mem_flags flags, size_t size, cl_uint) {
  return resultOf(nullptr, [&] {
    const bool isFine = flags & CL_MEM_SVM_FINE_GRAIN_BUFFER;
    require(!isFine || vendor().svm & CL_DEVICE_SVM_FINE_GRAIN_BUFFER, CL_INVALID_VALUE);
    require(!(flags & CL_MEM_SVM_ATOMICS), CL_INVALID_VALUE);
    const bool isDisplaced =
        !isFine && vendor().keepsSvmOfSeveralDevicesOnHost && devicesOf(context).size() > 1;
    const auto block = std::make_shared<Block>(size);
    if (isDisplaced) countDeviceBytesInHostMemory(size);
    return addRegion(isFine || isDisplaced ? Region::Kind::pinned : Region::Kind::device, block);
  });
}

void clSVMFree(cl_context, void* start) {
  if (start && !removeRegion(start)) die("clSVMFree was given an address that is not an allocation");
}

cl_int clEnqueueSVMMemcpy(cl_command_queue queue, cl_bool blocking, void* target, const void* source,
                          size_t size, cl_uint count, const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    const End to = migrated(target, size), from = migrated(source, size);
    transfer(queue, to, from, size, blocking, {count, waits, event}, [&](const Ordering& own) {
      enqueue(own, POCL(clEnqueueSVMMemcpy), queue, CL_FALSE, to.address, from.address, size);
    });
  });
}

cl_int clEnqueueSVMMemFill(cl_command_queue queue, void* target, const void* pattern, size_t patternSize,
                           size_t size, cl_uint count, const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    const bool isPowerOfTwo = patternSize > 0 && (patternSize & (patternSize - 1)) == 0;
    require(pattern && isPowerOfTwo && patternSize <= sizeof Fill::pattern, CL_INVALID_VALUE);
    require(size > 0 && size % patternSize == 0, CL_INVALID_VALUE);
    require(reinterpret_cast<uintptr_t>(target) % patternSize == 0, CL_INVALID_VALUE);
    const End to = migrated(target, size);
    require(to.place != End::Place::ordinary, CL_INVALID_VALUE);
    Fill fill{static_cast<char*>(to.address), size, patternSize, {}};
    memcpy(fill.pattern, pattern, patternSize);
    enqueue({count, waits, event}, POCL(clEnqueueNativeKernel), queue, Fill::run, &fill, sizeof fill, 0,
            nullptr, nullptr);
  });
}

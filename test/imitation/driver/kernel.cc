// Kernels, and the limits that their launches must keep.
#include <algorithm>
#include <cstring>
#include <map>

#include "declaration.h"
#include "program.h"
#include "regions.h"
#include "vendor.h"

using namespace imitation;

struct _cl_kernel : Object {
  struct Argument {
    size_t bytes = 0, localBytes = 0;
    // Weak, since a kernel does not keep its arguments alive.
    std::weak_ptr<Region> region;
    // Of a value that is long enough to be a struct with a pointer and more.
    std::vector<char> value = {};
  };

  _cl_kernel(cl_program program, const char* name)
      : program(program),
        pocl(create(POCL(clCreateKernel), program->pocl, name)),
        declaration(program->module, name) {
    retain(program);
  }

  ~_cl_kernel() {
    if (POCL(clReleaseKernel)(pocl) != CL_SUCCESS) die("PoCL would not release a kernel");
    release(program);
  }

  const cl_program program;
  const cl_kernel pocl;
  const Declaration declaration;
  std::map<cl_uint, Argument> arguments;
  // What it may reach through pointers that are not arguments.
  std::vector<const void*> listed;
  bool reachesAllUsm = false;
};

namespace {

using Sizes = std::array<size_t, 3>;

size_t groupLimit() {
  const size_t own = vendor().maxKernelGroupSize;
  return own ? std::min(own, vendor().maxGroupSize) : vendor().maxGroupSize;
}

cl_ulong localBytesOf(cl_kernel kernel) {
  cl_ulong bytes = kernel->declaration.localBytes();
  for (const auto& [index, argument] : kernel->arguments) bytes += argument.localBytes;
  return bytes;
}

// PoCL's own choice would go by its own limits.
Sizes chooseGroup(cl_uint dimensions, const size_t* global) {
  Sizes group = {1, 1, 1};
  size_t room = std::min<size_t>(groupLimit(), 256);
  for (cl_uint i = 0; i < dimensions; i++) {
    group[i] = std::min(room, vendor().maxItemSizes[i]);
    while (global[i] % group[i] != 0) group[i]--;
    room /= group[i];
  }
  return group;
}

void requireWithinLimits(cl_kernel kernel, const Sizes& group) {
  require(group[0] * group[1] * group[2] <= groupLimit(), CL_INVALID_WORK_GROUP_SIZE);
  for (size_t i = 0; i < 3; i++) require(group[i] <= vendor().maxItemSizes[i], CL_INVALID_WORK_ITEM_SIZE);
  require(localBytesOf(kernel) <= vendor().localBytes, CL_OUT_OF_RESOURCES);
  size_t parameterBytes = 0;
  for (const auto& [index, argument] : kernel->arguments) parameterBytes += argument.bytes;
  require(parameterBytes <= vendor().maxParameterBytes, CL_OUT_OF_RESOURCES);
}

// Gives PoCL the device's addresses for those in a struct. A real device would fault on one that is not
// declared.
void passPointersIn(cl_kernel kernel, cl_uint index, std::vector<char> value) {
  for (size_t at = 0; at + sizeof(void*) <= value.size(); at += sizeof(void*)) {
    const void* address;
    memcpy(&address, &value[at], sizeof address);
    const auto region = regionAt(address);
    if (!region) continue;
    const auto isThere = [&](const void* each) { return regionAt(each) == region; };
    if (!kernel->reachesAllUsm && std::none_of(kernel->listed.begin(), kernel->listed.end(), isThere)) {
      die("a struct points at memory that clSetKernelExecInfo has not declared");
    }
    region->migrateToDevice();
    address = region->onDevice(address);
    memcpy(&value[at], &address, sizeof address);
    check(POCL(clSetKernelArg)(kernel->pocl, index, value.size(), value.data()));
  }
}

}  // namespace

cl_kernel clCreateKernel(cl_program program, const char* name, cl_int* error) {
  return resultOf(error, [&] {
    require(program->pocl, CL_INVALID_PROGRAM_EXECUTABLE);
    return new _cl_kernel(program, name);
  });
}

cl_int clRetainKernel(cl_kernel kernel) {
  return retain(kernel);
}

cl_int clReleaseKernel(cl_kernel kernel) {
  return release(kernel);
}

cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void* value) {
  return statusOf([&] {
    check(POCL(clSetKernelArg)(kernel->pocl, index, size, value));
    kernel->arguments[index] = {
        value ? size : sizeof(void*), kernel->declaration.isLocal(index) ? size : 0, {}};
    const char* bytes = static_cast<const char*>(value);
    if (bytes && size > sizeof(void*)) kernel->arguments[index].value.assign(bytes, bytes + size);
  });
}

cl_int clSetKernelExecInfo(cl_kernel kernel, cl_kernel_exec_info name, size_t size, const void* value) {
  return statusOf([&] {
    if (name == CL_KERNEL_EXEC_INFO_SVM_PTRS) {
      const auto* addresses = static_cast<const void* const*>(value);
      kernel->listed.assign(addresses, addresses + size / sizeof(void*));
      return;
    }
    const bool isIndirectAccess = name >= 0x4200 && name <= 0x4202;
    require(isIndirectAccess && vendor().has("cl_intel_unified_shared_memory"), CL_INVALID_VALUE);
    kernel->reachesAllUsm = *static_cast<const cl_bool*>(value);
  });
}

cl_int clSetKernelArgSVMPointer(cl_kernel kernel, cl_uint index, const void* address) {
  return statusOf([&] {
    const auto region = regionAt(address);
    // No imitated device reaches ordinary host memory.
    require(region || !address, CL_INVALID_ARG_VALUE);
    check(POCL(clSetKernelArgSVMPointer)(kernel->pocl, index, region ? region->onDevice(address) : nullptr));
    kernel->arguments[index] = {sizeof address, 0, region};
  });
}

cl_int clGetKernelInfo(cl_kernel kernel, cl_kernel_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  if (name == CL_KERNEL_PROGRAM) return answer(kernel->program);
  if (name == CL_KERNEL_REFERENCE_COUNT) return answer(kernel->references.load());
  return POCL(clGetKernelInfo)(kernel->pocl, name, room, value, size);
}

cl_int clGetKernelArgInfo(cl_kernel kernel, cl_uint index, cl_kernel_arg_info name, size_t room, void* value,
                          size_t* size) {
  return kernel->declaration.describeParameter(index, name, {room, value, size});
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id, cl_kernel_work_group_info name, size_t room,
                                void* value, size_t* size) {
  const Answer answer{room, value, size};
  if (name == CL_KERNEL_LOCAL_MEM_SIZE) return answer(localBytesOf(kernel));
  if (name == CL_KERNEL_WORK_GROUP_SIZE) return answer(groupLimit());
  if (name == CL_KERNEL_PREFERRED_WORK_GROUP_SIZE_MULTIPLE) {
    return answer(std::min(vendor().groupSizeMultiple, groupLimit()));
  }
  return POCL(clGetKernelWorkGroupInfo)(kernel->pocl, kernel->program->devices[0]->pocl, name, room, value,
                                        size);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t* offset, const size_t* global, const size_t* local, cl_uint count,
                              const cl_event* waits, cl_event* event) {
  return statusOf([&] {
    require(dimensions >= 1 && dimensions <= 3, CL_INVALID_WORK_DIMENSION);
    require(global, CL_INVALID_GLOBAL_WORK_SIZE);
    Sizes group = local ? Sizes{1, 1, 1} : chooseGroup(dimensions, global);
    if (local) std::copy_n(local, dimensions, group.begin());
    requireWithinLimits(kernel, group);
    for (const auto& [index, argument] : kernel->arguments) {
      if (const auto region = argument.region.lock()) region->migrateToDevice();
      passPointersIn(kernel, index, argument.value);
    }
    enqueue({count, waits, event}, POCL(clEnqueueNDRangeKernel), queue, kernel->pocl, dimensions, offset,
            global, group.data());
  });
}

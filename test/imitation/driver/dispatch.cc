// How the loader, and a caller of extensions, find the driver's functions.
#include <cstring>

#include "pointers.h"
#include "vendor.h"

// clang-format off
#define OPENCL_1_1(X) \
  X(clGetPlatformIDs) X(clGetPlatformInfo) X(clGetDeviceIDs) X(clGetDeviceInfo) X(clGetExtensionFunctionAddress) \
  X(clCreateContext) X(clRetainContext) X(clReleaseContext) X(clGetContextInfo) \
  X(clCreateCommandQueue) X(clRetainCommandQueue) X(clReleaseCommandQueue) X(clGetCommandQueueInfo) \
  X(clFlush) X(clFinish) X(clCreateBuffer) X(clCreateSubBuffer) X(clRetainMemObject) X(clReleaseMemObject) \
  X(clGetMemObjectInfo) X(clSetMemObjectDestructorCallback) X(clGetSupportedImageFormats) X(clGetImageInfo) \
  X(clCreateSampler) X(clRetainSampler) X(clReleaseSampler) X(clGetSamplerInfo) \
  X(clCreateProgramWithSource) X(clCreateProgramWithBinary) X(clRetainProgram) X(clReleaseProgram) \
  X(clBuildProgram) X(clGetProgramInfo) X(clGetProgramBuildInfo) \
  X(clCreateKernel) X(clRetainKernel) X(clReleaseKernel) X(clSetKernelArg) X(clGetKernelInfo) \
  X(clGetKernelWorkGroupInfo) X(clEnqueueNDRangeKernel) \
  X(clCreateUserEvent) X(clSetUserEventStatus) X(clWaitForEvents) X(clGetEventInfo) X(clRetainEvent) \
  X(clReleaseEvent) X(clSetEventCallback) X(clGetEventProfilingInfo) \
  X(clEnqueueReadBuffer) X(clEnqueueWriteBuffer) X(clEnqueueCopyBuffer) X(clEnqueueReadBufferRect) \
  X(clEnqueueWriteBufferRect) X(clEnqueueCopyBufferRect) X(clEnqueueReadImage) X(clEnqueueWriteImage) \
  X(clEnqueueMapBuffer) X(clEnqueueUnmapMemObject) X(clCreateImage2D)

#define OPENCL_1_2(X) \
  X(clGetExtensionFunctionAddressForPlatform) X(clCreateSubDevices) X(clRetainDevice) X(clReleaseDevice) \
  X(clCreateImage) X(clCompileProgram) X(clLinkProgram) X(clGetKernelArgInfo) X(clEnqueueFillBuffer) \
  X(clEnqueueMarkerWithWaitList) X(clEnqueueBarrierWithWaitList)

#define OPENCL_2_0(X) \
  X(clCreateCommandQueueWithProperties) X(clSVMAlloc) X(clSVMFree) X(clEnqueueSVMMemcpy) X(clEnqueueSVMMemFill) \
  X(clSetKernelArgSVMPointer) X(clSetKernelExecInfo)

#define OPENCL_2_1(X) X(clCreateProgramWithIL)
// clang-format on

namespace imitation {
namespace {

// Stands in for a function that is newer than the imitated driver.
template <class Result, class... Parameters>
auto refusalLike(Result (*)(Parameters...)) -> Result (*)(Parameters...) {
  return []([[maybe_unused]] Parameters... arguments) -> Result {
    if constexpr (std::is_same_v<Result, cl_int>) {
      return CL_INVALID_OPERATION;
    } else {
      const auto report = [](auto argument) {
        if constexpr (std::is_same_v<decltype(argument), cl_int*>) {
          if (argument) *argument = CL_INVALID_OPERATION;
        }
      };
      (report(arguments), ...);
      return Result();
    }
  };
}

void missingFunction() {
  die("it was asked for a function that it does not have; see dispatch.cc");
}

cl_icd_dispatch makeTable() {
  cl_icd_dispatch table;
  const std::vector<void (*)()> missing(sizeof table / sizeof &missingFunction, missingFunction);
  memcpy(&table, missing.data(), sizeof table);
  int since;
#define ENTER(function)                                        \
  table.function = reinterpret_cast<decltype(table.function)>( \
      vendor().version >= since ? &function : refusalLike(&function));
  since = 110;
  OPENCL_1_1(ENTER)
  // Clover reports 1.1 and has these too: Mesa's src/gallium/frontends/clover/api/dispatch.cpp.
  OPENCL_1_2(ENTER)
  since = 200;
  OPENCL_2_0(ENTER)
  since = 210;
  OPENCL_2_1(ENTER)
  return table;
}

}  // namespace

const cl_icd_dispatch* ownTable() {
  static const cl_icd_dispatch table = makeTable();
  return &table;
}

}  // namespace imitation

using namespace imitation;

void* clGetExtensionFunctionAddress(const char* text) {
  const std::string name = text;
  if (name == "clIcdGetPlatformIDsKHR") return reinterpret_cast<void*>(clGetPlatformIDs);
  if (name == "clCreateProgramWithILKHR" && vendor().has("cl_khr_il_program")) {
    return reinterpret_cast<void*>(clCreateProgramWithIL);
  }
  return vendor().has("cl_intel_unified_shared_memory") ? findUnifiedMemoryFunction(name) : nullptr;
}

void* clGetExtensionFunctionAddressForPlatform(cl_platform_id, const char* name) {
  return clGetExtensionFunctionAddress(name);
}

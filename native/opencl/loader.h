// OpenCL's functions, found at run time so that the addon loads without them.
#pragma once

#include <string>
#include <utility>

#include "../contract.h"
#include "api/constants.h"
#include "api/functions.h"

// clang-format off
#define SYCL_NODE_OPENCL_1_2(X) \
  X(GetPlatformIDs) X(GetPlatformInfo) X(GetExtensionFunctionAddressForPlatform) \
  X(GetDeviceIDs) X(GetDeviceInfo) X(CreateSubDevices) X(RetainDevice) X(ReleaseDevice) \
  X(CreateContext) X(GetContextInfo) X(RetainContext) X(ReleaseContext) \
  X(CreateCommandQueue) X(GetCommandQueueInfo) X(RetainCommandQueue) X(ReleaseCommandQueue) X(Flush) \
  X(Finish) \
  X(CreateBuffer) X(CreateSubBuffer) X(GetMemObjectInfo) X(RetainMemObject) X(ReleaseMemObject) \
  X(CreateImage) X(GetImageInfo) X(GetSupportedImageFormats) X(EnqueueReadImage) X(EnqueueWriteImage) \
  X(CreateSampler) X(ReleaseSampler) \
  X(CreateProgramWithSource) X(CreateProgramWithBinary) X(BuildProgram) X(CompileProgram) X(LinkProgram) \
  X(GetProgramInfo) X(GetProgramBuildInfo) X(RetainProgram) X(ReleaseProgram) \
  X(CreateKernel) X(SetKernelArg) X(GetKernelInfo) X(GetKernelArgInfo) X(GetKernelWorkGroupInfo) \
  X(RetainKernel) X(ReleaseKernel) \
  X(GetEventInfo) X(GetEventProfilingInfo) X(WaitForEvents) X(SetEventCallback) \
  X(CreateUserEvent) X(SetUserEventStatus) X(RetainEvent) X(ReleaseEvent) \
  X(EnqueueNDRangeKernel) X(EnqueueMarkerWithWaitList) X(EnqueueFillBuffer) \
  X(EnqueueReadBuffer) X(EnqueueWriteBuffer) X(EnqueueCopyBuffer) \
  X(EnqueueReadBufferRect) X(EnqueueWriteBufferRect) X(EnqueueCopyBufferRect)

// Null with an older loader.
#define SYCL_NODE_OPENCL_LATER(X) \
  X(SVMAlloc) X(SVMFree) X(SetKernelArgSVMPointer) X(EnqueueSVMMemcpy) X(EnqueueSVMMemFill) \
  X(SetKernelExecInfo) X(CreateProgramWithIL)
// clang-format on

namespace sycl_node::opencl {

extern Functions cl;

// Fills `cl`, and sets either `library` or `problem`. Call once.
void openLoader(const std::string& requested, Discovery& outcome);

std::string errorName(cl_int code);
// The reverse. A name that it does not know gives CL_OUT_OF_RESOURCES.
cl_int errorCode(const std::string& name);

inline void check(cl_int code, const char* call) {
  if (code != CL_SUCCESS) throw DriverError(call, errorName(code));
}

template <class Function>
Function required(Function function, const char* name) {
  if (!function) throw DriverError(name, "CL_INVALID_OPERATION");
  return function;
}

// Calls a function that returns an object and reports through its last parameter.
template <class Function, class... Arguments>
auto create(const char* call, Function function, Arguments... arguments) {
  cl_int code = CL_SUCCESS;
  auto object = required(function, call)(arguments..., &code);
  check(code, call);
  return object;
}

// Asks a clGet…Info function for the size of its answer, then for the answer.
template <class Function, class... Arguments>
std::optional<Bytes> info(Function function, Arguments... arguments) {
  size_t size = 0;
  if (function(arguments..., 0, nullptr, &size) != CL_SUCCESS) return std::nullopt;
  Bytes answer(size);
  if (size > 0 && function(arguments..., size, answer.data(), nullptr) != CL_SUCCESS) return std::nullopt;
  return answer;
}

inline std::string text(const std::optional<Bytes>& answer) {
  if (!answer) return "";
  std::string whole(answer->begin(), answer->end());
  return whole.substr(0, whole.find('\0'));
}

}  // namespace sycl_node::opencl

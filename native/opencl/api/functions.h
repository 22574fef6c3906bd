// The functions of OpenCL that the addon uses. test/process/declarations.test.js checks them against
// Khronos's.
#pragma once

#include "types.h"

namespace sycl_node::opencl {

template <class Result, class... Parameters>
using Pointer = Result(SYCL_NODE_OPENCL_CALL*)(Parameters...);
// It gives a status.
template <class... Parameters>
using Action = Pointer<cl_int, Parameters...>;
// It gives an object, and its status through a last parameter.
template <class Object, class... Parameters>
using Creation = Pointer<Object, Parameters..., cl_int*>;
// It takes the question's number, room for the answer, and a place for the answer's size.
template <class... Subjects>
using Query = Action<Subjects..., cl_uint, size_t, void*, size_t*>;
// It takes a queue first, and at the end a wait list and a place for its event.
template <class... Parameters>
using Enqueuing = Action<cl_command_queue, Parameters..., cl_uint, const cl_event*, cl_event*>;

using BuildCallback = Pointer<void, cl_program, void*>;
using DeviceList = const cl_device_id*;
// One for each dimension.
using Sizes = const size_t*;

struct Functions {
  Action<cl_uint, cl_platform_id*, cl_uint*> GetPlatformIDs;
  Query<cl_platform_id> GetPlatformInfo;
  Pointer<void*, cl_platform_id, const char*> GetExtensionFunctionAddressForPlatform;

  Action<cl_platform_id, cl_device_type, cl_uint, cl_device_id*, cl_uint*> GetDeviceIDs;
  Query<cl_device_id> GetDeviceInfo;
  Action<cl_device_id, const intptr_t*, cl_uint, cl_device_id*, cl_uint*> CreateSubDevices;
  Action<cl_device_id> RetainDevice, ReleaseDevice;

  Creation<cl_context, const cl_context_properties*, cl_uint, DeviceList,
           Pointer<void, const char*, const void*, size_t, void*>, void*>
      CreateContext;
  Query<cl_context> GetContextInfo;
  Action<cl_context> RetainContext, ReleaseContext;

  Creation<cl_command_queue, cl_context, cl_device_id, cl_command_queue_properties> CreateCommandQueue;
  Query<cl_command_queue> GetCommandQueueInfo;
  Action<cl_command_queue> RetainCommandQueue, ReleaseCommandQueue, Flush, Finish;

  Creation<cl_mem, cl_context, cl_bitfield, size_t, void*> CreateBuffer;
  Creation<cl_mem, cl_mem, cl_bitfield, cl_uint, const void*> CreateSubBuffer;
  Creation<cl_mem, cl_context, cl_bitfield, const cl_image_format*, const cl_image_desc*, void*> CreateImage;
  Query<cl_mem> GetMemObjectInfo, GetImageInfo;
  Action<cl_mem> RetainMemObject, ReleaseMemObject;
  Action<cl_context, cl_bitfield, cl_mem_object_type, cl_uint, cl_image_format*, cl_uint*>
      GetSupportedImageFormats;
  Creation<cl_sampler, cl_context, cl_bool, cl_uint, cl_uint> CreateSampler;
  Action<cl_sampler> ReleaseSampler;
  Pointer<void*, cl_context, cl_svm_mem_flags, size_t, cl_uint> SVMAlloc;
  Pointer<void, cl_context, void*> SVMFree;

  Creation<cl_program, cl_context, cl_uint, const char**, const size_t*> CreateProgramWithSource;
  Creation<cl_program, cl_context, cl_uint, DeviceList, const size_t*, const unsigned char**, cl_int*>
      CreateProgramWithBinary;
  Creation<cl_program, cl_context, const void*, size_t> CreateProgramWithIL;
  Action<cl_program, cl_uint, DeviceList, const char*, BuildCallback, void*> BuildProgram;
  Action<cl_program, cl_uint, DeviceList, const char*, cl_uint, const cl_program*, const char**,
         BuildCallback, void*>
      CompileProgram;
  Creation<cl_program, cl_context, cl_uint, DeviceList, const char*, cl_uint, const cl_program*,
           BuildCallback, void*>
      LinkProgram;
  Query<cl_program> GetProgramInfo;
  Query<cl_program, cl_device_id> GetProgramBuildInfo;
  Action<cl_program> RetainProgram, ReleaseProgram;

  Creation<cl_kernel, cl_program, const char*> CreateKernel;
  Action<cl_kernel, cl_uint, size_t, const void*> SetKernelArg, SetKernelExecInfo;
  Action<cl_kernel, cl_uint, const void*> SetKernelArgSVMPointer;
  Query<cl_kernel> GetKernelInfo;
  Query<cl_kernel, cl_uint> GetKernelArgInfo;
  Query<cl_kernel, cl_device_id> GetKernelWorkGroupInfo;
  Action<cl_kernel> RetainKernel, ReleaseKernel;

  Query<cl_event> GetEventInfo, GetEventProfilingInfo;
  Action<cl_uint, const cl_event*> WaitForEvents;
  Action<cl_event, cl_int, Pointer<void, cl_event, cl_int, void*>, void*> SetEventCallback;
  Creation<cl_event, cl_context> CreateUserEvent;
  Action<cl_event, cl_int> SetUserEventStatus;
  Action<cl_event> RetainEvent, ReleaseEvent;

  Enqueuing<cl_kernel, cl_uint, Sizes, Sizes, Sizes> EnqueueNDRangeKernel;
  Enqueuing<> EnqueueMarkerWithWaitList;
  Enqueuing<cl_mem, const void*, size_t, size_t, size_t> EnqueueFillBuffer;
  Enqueuing<cl_mem, cl_bool, size_t, size_t, void*> EnqueueReadBuffer;
  Enqueuing<cl_mem, cl_bool, size_t, size_t, const void*> EnqueueWriteBuffer;
  Enqueuing<cl_mem, cl_mem, size_t, size_t, size_t> EnqueueCopyBuffer;
  Enqueuing<cl_mem, cl_bool, Sizes, Sizes, Sizes, size_t, size_t, size_t, size_t, void*>
      EnqueueReadBufferRect;
  Enqueuing<cl_mem, cl_bool, Sizes, Sizes, Sizes, size_t, size_t, size_t, size_t, const void*>
      EnqueueWriteBufferRect;
  Enqueuing<cl_mem, cl_mem, Sizes, Sizes, Sizes, size_t, size_t, size_t, size_t> EnqueueCopyBufferRect;
  Enqueuing<cl_mem, cl_bool, Sizes, Sizes, size_t, size_t, void*> EnqueueReadImage;
  Enqueuing<cl_mem, cl_bool, Sizes, Sizes, size_t, size_t, const void*> EnqueueWriteImage;
  Enqueuing<cl_bool, void*, const void*, size_t> EnqueueSVMMemcpy;
  Enqueuing<void*, const void*, size_t, size_t> EnqueueSVMMemFill;
};

}  // namespace sycl_node::opencl

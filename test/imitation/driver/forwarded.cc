// The functions that PoCL answers as they are.
#include "core.h"

#define FORWARD_ONE(function, Handle) \
  cl_int function(Handle handle) {    \
    return POCL(function)(handle);    \
  }

#define FORWARD_QUERY(function, Handle)                                                  \
  cl_int function(Handle handle, cl_uint name, size_t room, void* value, size_t* size) { \
    return POCL(function)(handle, name, room, value, size);                              \
  }

FORWARD_ONE(clRetainContext, cl_context)
FORWARD_ONE(clReleaseContext, cl_context)
FORWARD_ONE(clRetainCommandQueue, cl_command_queue)
FORWARD_ONE(clReleaseCommandQueue, cl_command_queue)
FORWARD_ONE(clFlush, cl_command_queue)
FORWARD_ONE(clFinish, cl_command_queue)
FORWARD_ONE(clRetainMemObject, cl_mem)
FORWARD_ONE(clReleaseMemObject, cl_mem)
FORWARD_ONE(clRetainSampler, cl_sampler)
FORWARD_ONE(clReleaseSampler, cl_sampler)
FORWARD_ONE(clRetainEvent, cl_event)
FORWARD_ONE(clReleaseEvent, cl_event)
FORWARD_QUERY(clGetImageInfo, cl_mem)
FORWARD_QUERY(clGetSamplerInfo, cl_sampler)
FORWARD_QUERY(clGetEventInfo, cl_event)
FORWARD_QUERY(clGetEventProfilingInfo, cl_event)

cl_int clWaitForEvents(cl_uint count, const cl_event* events) {
  return POCL(clWaitForEvents)(count, events);
}

cl_int clSetUserEventStatus(cl_event event, cl_int status) {
  return POCL(clSetUserEventStatus)(event, status);
}

cl_int clSetEventCallback(cl_event event, cl_int status, void (*notify)(cl_event, cl_int, void*),
                          void* data) {
  return POCL(clSetEventCallback)(event, status, notify, data);
}

cl_int clSetMemObjectDestructorCallback(cl_mem memory, void (*notify)(cl_mem, void*), void* data) {
  return POCL(clSetMemObjectDestructorCallback)(memory, notify, data);
}

cl_int clGetSupportedImageFormats(cl_context context, cl_mem_flags flags, cl_mem_object_type type,
                                  cl_uint room, cl_image_format* formats, cl_uint* count) {
  cl_uint total = 0;
  cl_int status = POCL(clGetSupportedImageFormats)(context, flags, type, 0, nullptr, &total);
  std::vector<cl_image_format> all(total);
  if (status == CL_SUCCESS && total > 0)
    status = POCL(clGetSupportedImageFormats)(context, flags, type, total, all.data(), nullptr);
  if (status != CL_SUCCESS) return status;
  cl_uint kept = 0;
  for (const cl_image_format& format : all) {
    // PoCL lists this one, but its kernels cannot use it.
    if (format.image_channel_order == CL_R && format.image_channel_data_type == CL_HALF_FLOAT) continue;
    if (formats && kept < room) formats[kept] = format;
    kept++;
  }
  if (count) *count = kept;
  return CL_SUCCESS;
}

// Stands in front of the OpenCL loader and injects faults that no working driver shows on request.
// A launch of 13 work-items is refused, and one of 17 fails after it was accepted.
// If that one has no event, the next launch with an event on its queue fails.
// An upload of 1,313 bytes to a buffer is refused.
// With FAULTY_PLATFORM set, the first platform cannot list its devices.
// With FAULTY_IDLE set, no kernel does anything.
// A source that has the text of FAULTY_CRASH or FAULTY_HANG in it ends the process, or never builds.
// It also counts some calls, for faultyCount.
#define _GNU_SOURCE
#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static cl_event doomed;
static cl_command_queue doomedQueue;

enum { launches, launchEvents, valuesSet, flushes, counters };
static _Atomic int counts[counters];

int faultyCount(int counter) {
  return counts[counter];
}

cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void* value) {
  if (size == sizeof(cl_int)) counts[valuesSet]++;
  return REAL(clSetKernelArg)(kernel, index, size, value);
}

cl_int clFlush(cl_command_queue queue) {
  counts[flushes]++;
  return REAL(clFlush)(queue);
}

cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id* devices,
                      cl_uint* count) {
  static cl_platform_id broken;
  if (!broken && getenv("FAULTY_PLATFORM")) broken = platform;
  return platform == broken ? CL_OUT_OF_HOST_MEMORY
                            : REAL(clGetDeviceIDs)(platform, type, room, devices, count);
}

static int hasTextOf(const char* variable, const char* source) {
  return getenv(variable) && strstr(source, getenv(variable));
}

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char** parts,
                                     const size_t* sizes, cl_int* error) {
  if (hasTextOf("FAULTY_CRASH", parts[0])) abort();
  while (hasTextOf("FAULTY_HANG", parts[0])) pause();
  return REAL(clCreateProgramWithSource)(context, count, parts, sizes, error);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t* offset, const size_t* global, const size_t* local,
                              cl_uint waitCount, const cl_event* waits, cl_event* event) {
  if (getenv("FAULTY_IDLE")) return REAL(clEnqueueMarkerWithWaitList)(queue, waitCount, waits, event);
  if (global[0] == 13) return CL_OUT_OF_RESOURCES;
  const cl_int status =
      REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, global, local, waitCount, waits, event);
  counts[launches]++;
  if (event) counts[launchEvents]++;
  if (global[0] == 17) doomedQueue = queue;
  if (event && queue == doomedQueue) {
    doomed = *event;
    doomedQueue = NULL;
  }
  return status;
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool isBlocking, size_t offset,
                            size_t size, const void* source, cl_uint waitCount, const cl_event* waits,
                            cl_event* event) {
  if (size == 1313) return CL_MEM_OBJECT_ALLOCATION_FAILURE;
  return REAL(clEnqueueWriteBuffer)(queue, buffer, isBlocking, offset, size, source, waitCount, waits, event);
}

cl_int clGetEventInfo(cl_event event, cl_event_info name, size_t size, void* value, size_t* sizeOut) {
  const cl_int status = REAL(clGetEventInfo)(event, name, size, value, sizeOut);
  const int isStatus = name == CL_EVENT_COMMAND_EXECUTION_STATUS && value;
  if (event == doomed && isStatus && *(cl_int*)value == CL_COMPLETE) *(cl_int*)value = CL_OUT_OF_RESOURCES;
  return status;
}

typedef void(CL_CALLBACK* Callback)(cl_event, cl_int, void*);
static Callback doomedCallback;

static void CL_CALLBACK reportFailure(cl_event event, cl_int status, void* data) {
  doomedCallback(event, CL_OUT_OF_RESOURCES, data);
}

cl_int clSetEventCallback(cl_event event, cl_int when, Callback callback, void* data) {
  if (event == doomed) doomedCallback = callback;
  return REAL(clSetEventCallback)(event, when, event == doomed ? reportFailure : callback, data);
}

cl_int clReleaseEvent(cl_event event) {
  if (event == doomed) doomed = NULL;
  return REAL(clReleaseEvent)(event);
}

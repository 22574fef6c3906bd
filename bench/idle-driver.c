// Stands in front of the OpenCL loader and makes launches free, which leaves the library's own time.
// Everything else goes to the real loader, which this is linked against.
#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl.h>
#include <stdint.h>

// As with a GPU that keeps up, the newest few commands are still running. They end when asked often.
enum { backlog = 32, patience = 4 };
static uintptr_t launched, finished;
static int asked;

cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void* value) {
  return CL_SUCCESS;
}

cl_int clSetKernelArgSVMPointer(cl_kernel kernel, cl_uint index, const void* value) {
  return CL_SUCCESS;
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t* offset, const size_t* global, const size_t* local,
                              cl_uint waitCount, const cl_event* waits, cl_event* event) {
  if (!event) return CL_SUCCESS;
  *event = (cl_event)++launched;
  if (launched > finished + backlog) finished++;
  asked = 0;
  return CL_SUCCESS;
}

cl_int clFlush(cl_command_queue queue) {
  return CL_SUCCESS;
}

cl_int clGetEventInfo(cl_event event, cl_event_info name, size_t size, void* value, size_t* sizeOut) {
  if ((uintptr_t)event > finished && ++asked > patience) finished = launched;
  *(cl_int*)value = (uintptr_t)event <= finished ? CL_COMPLETE : CL_SUBMITTED;
  return CL_SUCCESS;
}

cl_int clWaitForEvents(cl_uint count, const cl_event* events) {
  finished = launched;
  return CL_SUCCESS;
}

cl_int clRetainEvent(cl_event event) {
  return CL_SUCCESS;
}

cl_int clReleaseEvent(cl_event event) {
  return CL_SUCCESS;
}

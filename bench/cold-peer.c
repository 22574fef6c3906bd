// Builds a program on the bare driver and launches its kernel "first". Prints the seconds to the end of each.
#include <stdio.h>

#include "peer-support.h"

int main(int argc, char** argv) {
  require(argc == 2, "usage: cold-peer SOURCE_TEXT");
  cl_platform_id platform;
  cl_device_id device;
  CHECK(clGetPlatformIDs(1, &platform, NULL));
  CHECK(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
  CHECK(status);
  cl_command_queue queue = clCreateCommandQueueWithProperties(context, device, NULL, &status);
  CHECK(status);
  const size_t items = 64;
  float zeros[64] = {0};
  cl_mem memory = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof zeros, zeros, &status);
  CHECK(status);

  const double start = now();
  const char* source = argv[1];
  cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, &status);
  CHECK(status);
  CHECK(clBuildProgram(program, 1, &device, "", NULL, NULL));
  const double built = now();
  cl_kernel kernel = clCreateKernel(program, "first", &status);
  CHECK(status);
  CHECK(clSetKernelArg(kernel, 0, sizeof memory, &memory));
  CHECK(clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &items, &items, 0, NULL, NULL));
  CHECK(clFinish(queue));
  printf("[%.6f, %.6f]\n", built - start, now() - start);
  return 0;
}

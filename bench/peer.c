// The benchmarks in plain C. Reads "name count" lines, and answers each with the seconds that it took.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "peer-support.h"

static cl_context context;
static cl_command_queue inOrder, outOfOrder;
static cl_kernel bump, triad;

static void* sharedMemory(size_t bytes) {
  void* memory = clSVMAlloc(context, CL_MEM_READ_WRITE | CL_MEM_SVM_FINE_GRAIN_BUFFER, bytes, 0);
  require(memory != NULL, "clSVMAlloc");
  return memory;
}

// The advice that the library gives for memory that it allocates. It must come before the first touch.
static void* withHugePages(void* memory, size_t bytes) {
  const size_t page = 2 << 20, start = ((size_t)memory + page - 1) / page * page;
  require(madvise((void*)start, ((size_t)memory + bytes - start) / page * page, MADV_HUGEPAGE) == 0,
          "madvise");
  return memory;
}

static void* hostMemory(size_t bytes) {
  void* memory = aligned_alloc(128, bytes);
  require(memory != NULL, "aligned_alloc");
  return memory;
}

// The driver works on the array in place, as it does for the library.
static cl_mem bufferOver(void* array, size_t bytes) {
  cl_mem memory = clCreateBuffer(context, CL_MEM_USE_HOST_PTR, bytes, array, &status);
  CHECK(status);
  return memory;
}

static void bringToHost(cl_mem memory, size_t bytes) {
  void* mapped = clEnqueueMapBuffer(inOrder, memory, CL_TRUE, CL_MAP_READ, 0, bytes, 0, NULL, NULL, &status);
  CHECK(status);
  CHECK(clEnqueueUnmapMemObject(inOrder, memory, mapped, 0, NULL, NULL));
  CHECK(clFinish(inOrder));
}

static void launchBump(cl_command_queue queue, size_t items, const cl_event* after, cl_event* event) {
  const cl_int by = 1;
  CHECK(clSetKernelArg(bump, 1, sizeof by, &by));
  CHECK(clEnqueueNDRangeKernel(queue, bump, 1, NULL, &items, NULL, after ? 1 : 0, after, event));
}

static double usmChain(size_t count, int waitsForEach) {
  int* counter = sharedMemory(sizeof(int));
  *counter = 0;
  const double start = now();
  for (size_t i = 0; i < count; i++) {
    CHECK(clSetKernelArgSVMPointer(bump, 0, counter));
    launchBump(inOrder, 1, NULL, NULL);
    if (waitsForEach) CHECK(clFinish(inOrder));
  }
  CHECK(clFinish(inOrder));
  const double seconds = now() - start;
  require(*counter == (int)count, "wrong count");
  clSVMFree(context, counter);
  return seconds;
}

static double chainWithArgumentsSetOnce(size_t count) {
  int* counter = sharedMemory(sizeof(int));
  *counter = 0;
  const size_t items = 1;
  const cl_int by = 1;
  const double start = now();
  CHECK(clSetKernelArgSVMPointer(bump, 0, counter));
  CHECK(clSetKernelArg(bump, 1, sizeof by, &by));
  for (size_t i = 0; i < count; i++) {
    CHECK(clEnqueueNDRangeKernel(inOrder, bump, 1, NULL, &items, NULL, 0, NULL, NULL));
  }
  CHECK(clFinish(inOrder));
  const double seconds = now() - start;
  require(*counter == (int)count, "wrong count");
  clSVMFree(context, counter);
  return seconds;
}

static double eventChain(size_t count) {
  int counter = 0;
  cl_mem memory = bufferOver(&counter, sizeof counter);
  cl_event previous = NULL;
  const double start = now();
  for (size_t i = 0; i < count; i++) {
    cl_event event;
    CHECK(clSetKernelArg(bump, 0, sizeof memory, &memory));
    launchBump(outOfOrder, 1, previous ? &previous : NULL, &event);
    if (previous) CHECK(clReleaseEvent(previous));
    previous = event;
  }
  CHECK(clWaitForEvents(1, &previous));
  const double seconds = now() - start;
  bringToHost(memory, sizeof counter);
  require(counter == (int)count, "wrong count");
  CHECK(clReleaseEvent(previous));
  CHECK(clReleaseMemObject(memory));
  return seconds;
}

enum Storage { usm, buffersWithHugePages, buffersOverPlainArrays };

// The arrays are made at the first call, so every call must have the same length.
static double streamTriad(size_t length, enum Storage storage) {
  static float* allArrays[3][3];
  static cl_mem allBuffers[3][3];
  static float scale;
  const size_t bytes = length * sizeof(float);
  float** arrays = allArrays[storage];
  cl_mem* buffers = allBuffers[storage];
  for (int i = 0; i < 3; i++) {
    if (!arrays[i]) {
      arrays[i] = storage == usm ? sharedMemory(bytes) : hostMemory(bytes);
      if (storage != buffersOverPlainArrays) withHugePages(arrays[i], bytes);
      for (size_t j = 0; j < length; j++) arrays[i][j] = i;
      if (storage != usm) buffers[i] = bufferOver(arrays[i], bytes);
    }
    CHECK(storage == usm ? clSetKernelArgSVMPointer(triad, i, arrays[i])
                         : clSetKernelArg(triad, i, sizeof(cl_mem), &buffers[i]));
  }
  scale++;
  CHECK(clSetKernelArg(triad, 3, sizeof scale, &scale));
  const double start = now();
  const int launches = 8;
  for (int i = 0; i < launches; i++) {
    CHECK(clEnqueueNDRangeKernel(inOrder, triad, 1, NULL, &length, NULL, 0, NULL, NULL));
  }
  CHECK(clFinish(inOrder));
  const double seconds = (now() - start) / launches;
  if (storage != usm) bringToHost(buffers[0], bytes);
  require(arrays[0][length - 1] == 1 + 2 * scale, "wrong triad");
  return seconds;
}

static double oneShotBuffer(size_t length) {
  const size_t bytes = length * sizeof(int);
  int* data = hostMemory(bytes);
  for (size_t i = 0; i < length; i++) data[i] = 1;
  const double start = now();
  cl_mem memory = bufferOver(data, bytes);
  CHECK(clSetKernelArg(bump, 0, sizeof memory, &memory));
  launchBump(inOrder, length, NULL, NULL);
  bringToHost(memory, bytes);
  CHECK(clReleaseMemObject(memory));
  const double seconds = now() - start;
  require(data[0] == 2 && data[length - 1] == 2, "wrong contents");
  free(data);
  return seconds;
}

static void setUp(const char* path) {
  static char text[65536];
  FILE* file = fopen(path, "r");
  require(file && fread(text, 1, sizeof text - 1, file) > 0, "cannot read the kernels");
  fclose(file);

  cl_platform_id platform;
  cl_device_id device;
  CHECK(clGetPlatformIDs(1, &platform, NULL));
  CHECK(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
  context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
  CHECK(status);
  const cl_queue_properties unordered[] = {CL_QUEUE_PROPERTIES, CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE, 0};
  inOrder = clCreateCommandQueueWithProperties(context, device, NULL, &status);
  CHECK(status);
  outOfOrder = clCreateCommandQueueWithProperties(context, device, unordered, &status);
  CHECK(status);

  const char* source = text;
  cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, &status);
  CHECK(status);
  CHECK(clBuildProgram(program, 1, &device, "", NULL, NULL));
  bump = clCreateKernel(program, "bump", &status);
  CHECK(status);
  triad = clCreateKernel(program, "triad", &status);
  CHECK(status);
}

static double run(const char* name, size_t count) {
  if (strcmp(name, "chain") == 0) return usmChain(count, 0);
  if (strcmp(name, "chain-set-once") == 0) return chainWithArgumentsSetOnce(count);
  if (strcmp(name, "latency") == 0) return usmChain(count, 1);
  if (strcmp(name, "events") == 0) return eventChain(count);
  if (strcmp(name, "triad-usm") == 0) return streamTriad(count, usm);
  if (strcmp(name, "triad-buffers") == 0) return streamTriad(count, buffersWithHugePages);
  if (strcmp(name, "triad-arrays") == 0) return streamTriad(count, buffersOverPlainArrays);
  require(strcmp(name, "one-shot") == 0, "unknown benchmark");
  return oneShotBuffer(count);
}

int main(int argc, char** argv) {
  require(argc == 2, "usage: peer KERNELS");
  setUp(argv[1]);
  char name[32];
  size_t count;
  while (scanf("%31s %zu", name, &count) == 2) {
    printf("%.9f\n", run(name, count));
    fflush(stdout);
  }
  return 0;
}

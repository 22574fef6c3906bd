#include "backend.h"

#ifdef SYCL_NODE_HAS_OPENCL

#include "../support/library.h"
#include "loader.h"

namespace sycl_node::opencl {
namespace {

#if defined(_WIN32)
constexpr const char* systemLoader = "OpenCL.dll";
#elif defined(__APPLE__)
constexpr const char* systemLoader = "/System/Library/Frameworks/OpenCL.framework/OpenCL";
#else
constexpr const char* systemLoader = "libOpenCL.so.1";
#endif

#define NAME(error) {CL_##error, "CL_" #error},
// clang-format off
constexpr std::pair<cl_int, const char*> errorNames[] = {
  NAME(DEVICE_NOT_FOUND) NAME(DEVICE_NOT_AVAILABLE) NAME(COMPILER_NOT_AVAILABLE)
  NAME(MEM_OBJECT_ALLOCATION_FAILURE) NAME(OUT_OF_RESOURCES) NAME(OUT_OF_HOST_MEMORY)
  NAME(PROFILING_INFO_NOT_AVAILABLE) NAME(MEM_COPY_OVERLAP) NAME(IMAGE_FORMAT_MISMATCH)
  NAME(IMAGE_FORMAT_NOT_SUPPORTED) NAME(BUILD_PROGRAM_FAILURE) NAME(MAP_FAILURE)
  NAME(MISALIGNED_SUB_BUFFER_OFFSET) NAME(EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST)
  NAME(COMPILE_PROGRAM_FAILURE) NAME(LINKER_NOT_AVAILABLE) NAME(LINK_PROGRAM_FAILURE)
  NAME(DEVICE_PARTITION_FAILED) NAME(KERNEL_ARG_INFO_NOT_AVAILABLE) NAME(INVALID_VALUE)
  NAME(INVALID_DEVICE_TYPE) NAME(INVALID_PLATFORM) NAME(INVALID_DEVICE) NAME(INVALID_CONTEXT)
  NAME(INVALID_QUEUE_PROPERTIES) NAME(INVALID_COMMAND_QUEUE) NAME(INVALID_HOST_PTR)
  NAME(INVALID_MEM_OBJECT) NAME(INVALID_IMAGE_FORMAT_DESCRIPTOR) NAME(INVALID_IMAGE_SIZE)
  NAME(INVALID_SAMPLER) NAME(INVALID_BINARY) NAME(INVALID_BUILD_OPTIONS) NAME(INVALID_PROGRAM)
  NAME(INVALID_PROGRAM_EXECUTABLE) NAME(INVALID_KERNEL_NAME) NAME(INVALID_KERNEL_DEFINITION)
  NAME(INVALID_KERNEL) NAME(INVALID_ARG_INDEX) NAME(INVALID_ARG_VALUE) NAME(INVALID_ARG_SIZE)
  NAME(INVALID_KERNEL_ARGS) NAME(INVALID_WORK_DIMENSION) NAME(INVALID_WORK_GROUP_SIZE)
  NAME(INVALID_WORK_ITEM_SIZE) NAME(INVALID_GLOBAL_OFFSET) NAME(INVALID_EVENT_WAIT_LIST)
  NAME(INVALID_EVENT) NAME(INVALID_OPERATION) NAME(INVALID_BUFFER_SIZE) NAME(INVALID_GLOBAL_WORK_SIZE)
  NAME(INVALID_PROPERTY) NAME(INVALID_IMAGE_DESCRIPTOR) NAME(INVALID_COMPILER_OPTIONS)
  NAME(INVALID_LINKER_OPTIONS) NAME(INVALID_DEVICE_PARTITION_COUNT) NAME(INVALID_SPEC_ID)
};
// clang-format on

}  // namespace

Functions cl;

void openLoader(const std::string& requested, Discovery& outcome) {
  const std::string name = requested.empty() ? systemLoader : requested;
  void* library = openLibrary(name, outcome.problem);
  if (!library) return;

  // Preloaded functions come first, as they would for a linked program: `oclgrind node …` relies on it.
  auto find = [&](const char* symbol) {
    void* preloaded = requested.empty() ? findProcessSymbol(symbol) : nullptr;
    return preloaded ? preloaded : findSymbol(library, symbol);
  };
#define SYCL_NODE_FIND(function) cl.function = reinterpret_cast<decltype(cl.function)>(find("cl" #function));
  SYCL_NODE_OPENCL_1_2(SYCL_NODE_FIND)
  SYCL_NODE_OPENCL_LATER(SYCL_NODE_FIND)

#define SYCL_NODE_REQUIRE(function) \
  if (!cl.function) outcome.problem = name + " lacks cl" #function ", which OpenCL 1.2 requires";
  SYCL_NODE_OPENCL_1_2(SYCL_NODE_REQUIRE)
  if (outcome.problem.empty()) outcome.library = name;
}

std::string errorName(cl_int code) {
  for (const auto& [value, name] : errorNames) {
    if (value == code) return name;
  }
  return "CL_ERROR(" + std::to_string(code) + ")";
}

cl_int errorCode(const std::string& wanted) {
  for (const auto& [value, name] : errorNames) {
    if (name == wanted) return value;
  }
  return CL_OUT_OF_RESOURCES;
}

}  // namespace sycl_node::opencl

#endif

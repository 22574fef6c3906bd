#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <cstdio>

#include "../support/library.h"
#include "loader.h"

namespace sycl_node::level_zero {
namespace {

#ifdef _WIN32
constexpr const char* systemLoader = "ze_loader.dll";
#else
constexpr const char* systemLoader = "libze_loader.so.1";
#endif

}  // namespace

Functions ze;

void openLoader(const std::string& requested, Discovery& outcome) {
  const std::string name = requested.empty() ? systemLoader : requested;
  void* library = openLibrary(name, outcome.problem);
  if (!library) return;

#define SYCL_NODE_FIND(function)                                                              \
  ze.function = reinterpret_cast<decltype(ze.function)>(findSymbol(library, "ze" #function)); \
  if (!ze.function) outcome.problem = name + " lacks ze" #function ", which Level Zero 1.1 has";
  SYCL_NODE_LEVEL_ZERO(SYCL_NODE_FIND)
  ze.translateHandle =
      reinterpret_cast<decltype(ze.translateHandle)>(findSymbol(library, "zelLoaderTranslateHandle"));
  if (outcome.problem.empty()) outcome.library = name;
}

std::string errorName(ze_result_t result) {
#define NAME(error)                                    \
  {                                                    \
    ZE_RESULT_ERROR_##error, "ZE_RESULT_ERROR_" #error \
  }                                                    \
  ,
  // clang-format off
  static constexpr std::pair<ze_result_t, const char*> names[] = {
    NAME(DEVICE_LOST) NAME(OUT_OF_HOST_MEMORY) NAME(OUT_OF_DEVICE_MEMORY) NAME(MODULE_BUILD_FAILURE)
    NAME(MODULE_LINK_FAILURE) NAME(INSUFFICIENT_PERMISSIONS) NAME(NOT_AVAILABLE) NAME(DEPENDENCY_UNAVAILABLE)
    NAME(UNINITIALIZED) NAME(UNSUPPORTED_VERSION) NAME(UNSUPPORTED_FEATURE) NAME(INVALID_ARGUMENT)
    NAME(INVALID_NULL_HANDLE) NAME(HANDLE_OBJECT_IN_USE) NAME(INVALID_NULL_POINTER) NAME(INVALID_SIZE)
    NAME(UNSUPPORTED_SIZE) NAME(UNSUPPORTED_ALIGNMENT) NAME(INVALID_SYNCHRONIZATION_OBJECT)
    NAME(INVALID_ENUMERATION) NAME(UNSUPPORTED_ENUMERATION) NAME(UNSUPPORTED_IMAGE_FORMAT)
    NAME(INVALID_NATIVE_BINARY) NAME(INVALID_GLOBAL_NAME) NAME(INVALID_KERNEL_NAME)
    NAME(INVALID_FUNCTION_NAME) NAME(INVALID_GROUP_SIZE_DIMENSION) NAME(INVALID_GLOBAL_WIDTH_DIMENSION)
    NAME(INVALID_KERNEL_ARGUMENT_INDEX) NAME(INVALID_KERNEL_ARGUMENT_SIZE)
    NAME(INVALID_KERNEL_ATTRIBUTE_VALUE) NAME(INVALID_MODULE_UNLINKED) NAME(INVALID_COMMAND_LIST_TYPE)
    NAME(OVERLAPPING_REGIONS) NAME(UNKNOWN)
  };
  // clang-format on
  for (const auto& [value, name] : names) {
    if (value == result) return name;
  }
  char unknown[32];
  std::snprintf(unknown, sizeof unknown, "ZE_RESULT(0x%x)", static_cast<unsigned>(result));
  return unknown;
}

}  // namespace sycl_node::level_zero

#endif

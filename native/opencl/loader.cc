#include "loader.h"
#include "../support/library.h"

namespace sycl_node::opencl {
namespace {

#if defined(_WIN32)
constexpr const char* systemLoader = "OpenCL.dll";
#elif defined(__APPLE__)
constexpr const char* systemLoader = "/System/Library/Frameworks/OpenCL.framework/OpenCL";
#else
constexpr const char* systemLoader = "libOpenCL.so.1";
#endif

#define NAME(error, value) {value, "CL_" #error},
constexpr std::pair<cl_int, const char*> errorNames[] = {SYCL_NODE_OPENCL_ERRORS(NAME)};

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

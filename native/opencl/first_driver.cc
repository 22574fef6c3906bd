#include "first_driver.h"

#ifdef __linux__

#include <glob.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "../support/library.h"
#include "../support/signals.h"
#include "loader.h"

namespace sycl_node::opencl {
namespace {

std::string setting(const char* name, const std::string& otherwise = "") {
  const char* value = std::getenv(name);
  return value && *value ? value : otherwise;
}

std::vector<std::string> filesMatching(const std::string& pattern) {
  glob_t found{};
  const std::unique_ptr<glob_t, decltype(&globfree)> owner(&found, globfree);
  if (glob(pattern.c_str(), 0, nullptr, &found) != 0) return {};
  return {found.gl_pathv, found.gl_pathv + found.gl_pathc};
}

// By the settings of ocl-icd and of Khronos's loader. Those that name a single driver do not matter here.
std::vector<std::string> listedDrivers() {
  std::vector<std::string> libraries;
  std::istringstream named(setting("OCL_ICD_FILENAMES"));
  for (std::string library; std::getline(named, library, ':');) libraries.push_back(library);
  const std::string folder = setting("OCL_ICD_VENDORS", setting("OPENCL_VENDOR_PATH", "/etc/OpenCL/vendors"));
  for (const std::string& file : filesMatching(folder + "/*.icd")) {
    std::string library;
    if (std::getline(std::ifstream(file), library)) libraries.push_back(library);
  }
  return libraries;
}

void start(const std::string& name) {
  SignalGuard signals;
  // The loader meets any failure again, and leaves the driver out.
  std::string problem;
  void* library = openLibrary(name, problem);
  if (!library) return;
  const auto find =
      reinterpret_cast<void* (*)(const char*)>(findSymbol(library, "clGetExtensionFunctionAddress"));
  if (!find) return;
  const auto getPlatforms = reinterpret_cast<decltype(cl.GetPlatformIDs)>(find("clIcdGetPlatformIDsKHR"));
  cl_uint count = 0;
  if (getPlatforms) static_cast<void>(getPlatforms(0, nullptr, &count));
}

}  // namespace

void startIntelGpuDriverFirst() {
  for (const std::string& library : listedDrivers()) {
    if (library.find("libigdrcl") != std::string::npos) start(library);
  }
}

}  // namespace sycl_node::opencl

#else

void sycl_node::opencl::startIntelGpuDriverFirst() {}

#endif

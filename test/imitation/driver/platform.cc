#include "platform.h"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>

#include "vendor.h"

namespace imitation {
namespace {

// The ICD loader is of no use here: scripts/with-driver hides PoCL from it.
cl_platform_id loadPocl() {
  if (!dlopen("libkeep_kernels.so", RTLD_NOW | RTLD_GLOBAL)) die(dlerror());
  const char* path = getenv("IMITATION_POCL");
  void* library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : nullptr;
  if (!library) die("the library that IMITATION_POCL names does not load");
  const auto find = reinterpret_cast<void* (*)(const char*)>(dlsym(library, "clGetExtensionFunctionAddress"));
  const auto list =
      reinterpret_cast<decltype(&clGetPlatformIDs)>(find ? find("clIcdGetPlatformIDsKHR") : nullptr);
  cl_platform_id found;
  if (!list || list(1, &found, nullptr) != CL_SUCCESS) die("IMITATION_POCL is not an OpenCL driver");
  return found;
}

cl_platform_id poclPlatform() {
  static const cl_platform_id only = loadPocl();
  return only;
}

Devices makeDevices() {
  Devices devices(vendor().deviceCount);
  cl_uint count = 0;
  const cl_int status =
      POCL(clGetDeviceIDs)(poclPlatform(), CL_DEVICE_TYPE_CPU, devices.size(), devices.data(), &count);
  if (status != CL_SUCCESS || count < devices.size()) die("PoCL has too few devices");
  for (cl_device_id& device : devices) device = new _cl_device_id{{}, device};
  return devices;
}

}  // namespace

const cl_icd_dispatch* poclTable() {
  return *reinterpret_cast<const cl_icd_dispatch**>(poclPlatform());
}

cl_platform_id platform() {
  return &immortal<_cl_platform_id>();
}

const Devices& allDevices() {
  static const Devices& devices = *new Devices(makeDevices());
  return devices;
}

cl_device_id deviceOver(cl_device_id pocl) {
  for (cl_device_id device : allDevices()) {
    if (device->pocl == pocl) return device;
  }
  throw Refusal{CL_INVALID_DEVICE};
}

Devices poclDevicesUnder(const Devices& devices) {
  Devices under;
  for (cl_device_id device : devices) {
    require(std::count(allDevices().begin(), allDevices().end(), device), CL_INVALID_DEVICE);
    under.push_back(device->pocl);
  }
  return under;
}

Devices devicesOf(cl_context context) {
  Devices devices(ask<cl_uint>(POCL(clGetContextInfo), context, CL_CONTEXT_NUM_DEVICES));
  const size_t bytes = devices.size() * sizeof devices[0];
  check(POCL(clGetContextInfo)(context, CL_CONTEXT_DEVICES, bytes, devices.data(), nullptr));
  for (cl_device_id& device : devices) device = deviceOver(device);
  return devices;
}

}  // namespace imitation

using namespace imitation;

cl_int clGetPlatformIDs(cl_uint room, cl_platform_id* platforms, cl_uint* count) {
  if (platforms ? room == 0 : !count) return CL_INVALID_VALUE;
  if (platforms) *platforms = platform();
  if (count) *count = 1;
  return CL_SUCCESS;
}

cl_int clGetPlatformInfo(cl_platform_id, cl_platform_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  switch (name) {
    case CL_PLATFORM_PROFILE:
      return answer.text("FULL_PROFILE");
    case CL_PLATFORM_VERSION:
      return answer.text(vendor().platformVersion);
    case CL_PLATFORM_NAME:
      return answer.text(vendor().platformName);
    case CL_PLATFORM_VENDOR:
      return answer.text(vendor().platformVendor);
    case CL_PLATFORM_EXTENSIONS:
      return answer.text("cl_khr_icd");
    case CL_PLATFORM_ICD_SUFFIX_KHR:
      return answer.text(vendor().icdSuffix);
    default:
      return CL_INVALID_VALUE;
  }
}

cl_int clGetDeviceIDs(cl_platform_id, cl_device_type type, cl_uint room, cl_device_id* devices,
                      cl_uint* count) {
  if (!(type & (vendor().type | CL_DEVICE_TYPE_DEFAULT))) return CL_DEVICE_NOT_FOUND;
  const cl_uint found = type & vendor().type ? allDevices().size() : 1;
  if (devices) std::copy_n(allDevices().begin(), std::min(room, found), devices);
  if (count) *count = found;
  return CL_SUCCESS;
}

cl_int clRetainDevice(cl_device_id) {
  return CL_SUCCESS;
}

cl_int clReleaseDevice(cl_device_id) {
  return CL_SUCCESS;
}

cl_int clCreateSubDevices(cl_device_id, const cl_device_partition_property*, cl_uint, cl_device_id*,
                          cl_uint*) {
  return CL_INVALID_VALUE;
}

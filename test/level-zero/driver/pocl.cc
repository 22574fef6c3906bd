#include "pocl.h"

#define CL_TARGET_OPENCL_VERSION 300
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#include <CL/cl_icd.h>
#include <dlfcn.h>

#include <cstdlib>
#include <map>

#include "core.h"

namespace test_driver::pocl {
namespace {

void check(cl_int status, const char* call) {
  if (status == CL_SUCCESS) return;
  fault(std::string("PoCL's ") + call + " failed with " + std::to_string(status), ZE_RESULT_ERROR_UNKNOWN);
}

// Some releases of the OpenCL headers leave the table's members untyped.
#define CL(function) reinterpret_cast<decltype(&::function)>(table->function)

// The ICD loader is of no use here: scripts/with-driver hides every driver from it.
cl_platform_id loadPlatform() {
  const char* path = getenv("ZE_TEST_OPENCL_DRIVER");
  void* library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : nullptr;
  require(library, "cannot load the library named by ZE_TEST_OPENCL_DRIVER", ZE_RESULT_ERROR_UNKNOWN);
  const auto find = reinterpret_cast<void* (*)(const char*)>(dlsym(library, "clGetExtensionFunctionAddress"));
  void* getPlatforms = find ? find("clIcdGetPlatformIDsKHR") : nullptr;
  require(getPlatforms, "ZE_TEST_OPENCL_DRIVER is not an OpenCL driver", ZE_RESULT_ERROR_UNKNOWN);
  cl_platform_id platform;
  check(reinterpret_cast<decltype(&clGetPlatformIDs)>(getPlatforms)(1, &platform, nullptr), "platform query");
  return platform;
}

const cl_icd_dispatch* table = nullptr;

// Made at the first build, so that a process that runs no kernels never loads PoCL.
struct Runtime {
  cl_device_id device;
  cl_context context;
  cl_command_queue queue;
  bool readsSpirv;

  Runtime() {
    const cl_platform_id platform = loadPlatform();
    table = *reinterpret_cast<const cl_icd_dispatch**>(platform);
    check(CL(clGetDeviceIDs)(platform, CL_DEVICE_TYPE_CPU, 1, &device, nullptr), "clGetDeviceIDs");
    cl_int status;
    context = CL(clCreateContext)(nullptr, 1, &device, nullptr, nullptr, &status);
    check(status, "clCreateContext");
    queue = CL(clCreateCommandQueueWithProperties)(context, device, nullptr, &status);
    check(status, "clCreateCommandQueueWithProperties");
    char versions[1024] = "";
    status = CL(clGetDeviceInfo)(device, CL_DEVICE_IL_VERSION, sizeof versions, versions, nullptr);
    readsSpirv = status == CL_SUCCESS && std::string(versions).find("SPIR-V") != std::string::npos;
  }
};

std::string buildLogOf(cl_program program) {
  const cl_device_id device = immortal<Runtime>().device;
  size_t size = 0;
  check(CL(clGetProgramBuildInfo)(program, device, CL_PROGRAM_BUILD_LOG, 0, nullptr, &size), "log query");
  std::string log(size + 1, '\0');
  check(CL(clGetProgramBuildInfo)(program, device, CL_PROGRAM_BUILD_LOG, size, log.data(), nullptr),
        "log query");
  return log.c_str();
}

cl_int setArgument(cl_kernel kernel, cl_uint index, const Argument& argument) {
  if (argument.pointer) return CL(clSetKernelArgSVMPointer)(kernel, index, argument.pointer);
  const void* value = argument.kind == Parameter::value || argument.object ? argument.bytes.data() : nullptr;
  return CL(clSetKernelArg)(kernel, index, argument.size, value);
}

void reportFailedRelease(cl_int status) {
  if (status != CL_SUCCESS) reportFault("PoCL", "a release failed with " + std::to_string(status));
}

}  // namespace

bool readsSpirv() {
  return immortal<Runtime>().readsSpirv;
}

Program build(const std::string& code) {
  const Runtime& runtime = immortal<Runtime>();
  const auto* bytes = reinterpret_cast<const unsigned char*>(code.data());
  const size_t size = code.size();
  cl_int status;
  const cl_program handle = runtime.readsSpirv
                                ? CL(clCreateProgramWithIL)(runtime.context, bytes, size, &status)
                                : CL(clCreateProgramWithBinary)(runtime.context, 1, &runtime.device, &size,
                                                                &bytes, nullptr, &status);
  if (status != CL_SUCCESS) throw BuildError{"error: PoCL refused the module with " + std::to_string(status)};
  const Program program(handle, [](cl_program own) { reportFailedRelease(CL(clReleaseProgram)(own)); });
  const char* options = runtime.readsSpirv ? "" : "-x spir -spir-std=1.2";
  if (CL(clBuildProgram)(handle, 1, &runtime.device, options, nullptr, nullptr) != CL_SUCCESS) {
    throw BuildError{"error: PoCL could not build the module\n" + buildLogOf(handle)};
  }
  return program;
}

Kernel createKernel(const Program& program, const std::string& name) {
  cl_int status;
  const cl_kernel kernel = CL(clCreateKernel)(program.get(), name.c_str(), &status);
  check(status, "clCreateKernel");
  return Kernel(kernel, [](cl_kernel own) { reportFailedRelease(CL(clReleaseKernel)(own)); });
}

size_t localMemoryOf(const Kernel& kernel) {
  cl_ulong size = 0;
  check(CL(clGetKernelWorkGroupInfo)(kernel.get(), immortal<Runtime>().device, CL_KERNEL_LOCAL_MEM_SIZE,
                                     sizeof size, &size, nullptr),
        "clGetKernelWorkGroupInfo");
  return size;
}

namespace {

struct Layout {
  size_t channels;
  // The binary logarithm of a channel's bytes.
  size_t width;
};

// 0 unless the swizzles are those of one of OpenCL's orders, with that many channels.
cl_channel_order orderOf(const ze_image_format_t& given, size_t channels) {
  std::string swizzles;
  for (const size_t swizzle : {given.x, given.y, given.z, given.w})
    swizzles += swizzle < 6 ? "RGBA01"[swizzle] : '?';
  if (channels == 1) return swizzles == "R001" ? CL_R : 0;
  if (channels == 2) return swizzles == "RG01" ? CL_RG : 0;
  return swizzles == "RGBA" ? CL_RGBA : swizzles == "BGRA" ? CL_BGRA : 0;
}

}  // namespace

Handle createImage(const ze_image_desc_t& desc, size_t& pixelBytes) {
  static const std::map<ze_image_type_t, cl_mem_object_type> kinds = {
      {ZE_IMAGE_TYPE_1D, CL_MEM_OBJECT_IMAGE1D},
      {ZE_IMAGE_TYPE_1DARRAY, CL_MEM_OBJECT_IMAGE1D_ARRAY},
      {ZE_IMAGE_TYPE_2D, CL_MEM_OBJECT_IMAGE2D},
      {ZE_IMAGE_TYPE_2DARRAY, CL_MEM_OBJECT_IMAGE2D_ARRAY},
      {ZE_IMAGE_TYPE_3D, CL_MEM_OBJECT_IMAGE3D}};
  static const std::map<ze_image_format_layout_t, Layout> layouts = {
      {ZE_IMAGE_FORMAT_LAYOUT_8, {1, 0}},          {ZE_IMAGE_FORMAT_LAYOUT_16, {1, 1}},
      {ZE_IMAGE_FORMAT_LAYOUT_32, {1, 2}},         {ZE_IMAGE_FORMAT_LAYOUT_8_8, {2, 0}},
      {ZE_IMAGE_FORMAT_LAYOUT_16_16, {2, 1}},      {ZE_IMAGE_FORMAT_LAYOUT_32_32, {2, 2}},
      {ZE_IMAGE_FORMAT_LAYOUT_8_8_8_8, {4, 0}},    {ZE_IMAGE_FORMAT_LAYOUT_16_16_16_16, {4, 1}},
      {ZE_IMAGE_FORMAT_LAYOUT_32_32_32_32, {4, 2}}};
  // For channels of one, two and four bytes.
  static const std::map<ze_image_format_type_t, std::array<cl_channel_type, 3>> types = {
      {ZE_IMAGE_FORMAT_TYPE_UINT, {CL_UNSIGNED_INT8, CL_UNSIGNED_INT16, CL_UNSIGNED_INT32}},
      {ZE_IMAGE_FORMAT_TYPE_SINT, {CL_SIGNED_INT8, CL_SIGNED_INT16, CL_SIGNED_INT32}},
      {ZE_IMAGE_FORMAT_TYPE_UNORM, {CL_UNORM_INT8, CL_UNORM_INT16, 0}},
      {ZE_IMAGE_FORMAT_TYPE_SNORM, {CL_SNORM_INT8, CL_SNORM_INT16, 0}},
      {ZE_IMAGE_FORMAT_TYPE_FLOAT, {0, CL_HALF_FLOAT, CL_FLOAT}}};
  const ze_image_format_t& given = desc.format;
  if (!layouts.count(given.layout) || !types.count(given.type))
    refuse(ZE_RESULT_ERROR_UNSUPPORTED_IMAGE_FORMAT);
  const auto [channels, width] = layouts.at(given.layout);
  const cl_image_format format{orderOf(given, channels), types.at(given.type)[width]};
  require(format.image_channel_order != 0, "the swizzles do not suit the layout");
  // PoCL makes such an image, but its kernels cannot use it.
  if (channels == 1 && format.image_channel_data_type == CL_HALF_FLOAT)
    refuse(ZE_RESULT_ERROR_UNSUPPORTED_IMAGE_FORMAT);
  pixelBytes = channels << width;

  const cl_context context = immortal<Runtime>().context;
  cl_image_desc description{};
  description.image_type = kinds.at(desc.type);
  description.image_width = desc.width;
  description.image_height = desc.height;
  description.image_depth = desc.depth;
  description.image_array_size = desc.arraylevels;
  cl_int status;
  const cl_mem image = CL(clCreateImage)(context, CL_MEM_READ_WRITE, &format, &description, nullptr, &status);
  if (status != CL_SUCCESS) refuse(ZE_RESULT_ERROR_UNSUPPORTED_IMAGE_FORMAT);
  return Handle(image, [](cl_mem own) { reportFailedRelease(CL(clReleaseMemObject)(own)); });
}

Handle createSampler(const ze_sampler_desc_t& given) {
  static const std::map<ze_sampler_address_mode_t, cl_addressing_mode> modes = {
      {ZE_SAMPLER_ADDRESS_MODE_NONE, CL_ADDRESS_NONE},
      {ZE_SAMPLER_ADDRESS_MODE_REPEAT, CL_ADDRESS_REPEAT},
      {ZE_SAMPLER_ADDRESS_MODE_CLAMP, CL_ADDRESS_CLAMP_TO_EDGE},
      {ZE_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, CL_ADDRESS_CLAMP},
      {ZE_SAMPLER_ADDRESS_MODE_MIRROR, CL_ADDRESS_MIRRORED_REPEAT}};
  require(modes.count(given.addressMode), "no such addressing mode");
  const cl_context context = immortal<Runtime>().context;
  const cl_filter_mode filter =
      given.filterMode == ZE_SAMPLER_FILTER_MODE_LINEAR ? CL_FILTER_LINEAR : CL_FILTER_NEAREST;
  cl_int status;
  const cl_sampler sampler =
      CL(clCreateSampler)(context, given.isNormalized, modes.at(given.addressMode), filter, &status);
  check(status, "clCreateSampler");
  return Handle(sampler, [](cl_sampler own) { reportFailedRelease(CL(clReleaseSampler)(own)); });
}

void copyImage(void* handle, const ze_image_region_t& region, void* memory, bool toImage) {
  const cl_command_queue queue = immortal<Runtime>().queue;
  const auto image = static_cast<cl_mem>(handle);
  const size_t origin[] = {region.originX, region.originY, region.originZ};
  const std::array<size_t, 3> size{region.width, region.height, region.depth};
  check(toImage ? CL(clEnqueueWriteImage)(queue, image, CL_TRUE, origin, size.data(), 0, 0, memory, 0,
                                          nullptr, nullptr)
                : CL(clEnqueueReadImage)(queue, image, CL_TRUE, origin, size.data(), 0, 0, memory, 0, nullptr,
                                         nullptr),
        "copy of an image");
}

void run(cl_kernel kernel, const Launch& launch) {
  const cl_command_queue queue = immortal<Runtime>().queue;
  for (cl_uint i = 0; i < launch.arguments.size(); i++) {
    check(setArgument(kernel, i, launch.arguments[i]), "clSetKernelArg");
  }
  check(CL(clEnqueueNDRangeKernel)(queue, kernel, 3, launch.offset.data(), launch.globalSize.data(),
                                   launch.groupSize.data(), 0, nullptr, nullptr),
        "clEnqueueNDRangeKernel");
  check(CL(clFinish)(queue), "clFinish");
}

}  // namespace test_driver::pocl

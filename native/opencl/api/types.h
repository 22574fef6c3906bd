// The types of OpenCL that the addon uses. test/process/declarations.test.js checks them against Khronos's.
#pragma once

#include <cstddef>
#include <cstdint>

// Only 32-bit Windows has a calling convention of its own for OpenCL.
#ifdef _WIN32
#define SYCL_NODE_OPENCL_CALL __stdcall
#else
#define SYCL_NODE_OPENCL_CALL
#endif

// clang-format off
#define SYCL_NODE_OPENCL_HANDLES(X) \
  X(platform_id) X(device_id) X(context) X(command_queue) X(mem) X(sampler) X(program) X(kernel) X(event)

#define SYCL_NODE_OPENCL_INTEGERS(X) \
  X(int, int32_t) X(uint, uint32_t) X(ulong, uint64_t) X(bool, uint32_t) X(bitfield, uint64_t) \
  X(device_type, uint64_t) X(context_properties, intptr_t) X(command_queue_properties, uint64_t) \
  X(svm_mem_flags, uint64_t) X(mem_object_type, uint32_t) X(image_info, uint32_t) \
  X(kernel_exec_info, uint32_t) X(profiling_info, uint32_t)
// clang-format on

#define SYCL_NODE_DECLARE(name) struct _cl_##name;
SYCL_NODE_OPENCL_HANDLES(SYCL_NODE_DECLARE)
#undef SYCL_NODE_DECLARE

namespace sycl_node::opencl {

#define SYCL_NODE_HANDLE(name) using cl_##name = _cl_##name*;
#define SYCL_NODE_INTEGER(name, type) using cl_##name = type;
SYCL_NODE_OPENCL_HANDLES(SYCL_NODE_HANDLE)
SYCL_NODE_OPENCL_INTEGERS(SYCL_NODE_INTEGER)
#undef SYCL_NODE_HANDLE
#undef SYCL_NODE_INTEGER

struct cl_buffer_region {
  size_t origin, size;
};

struct cl_image_format {
  cl_uint image_channel_order, image_channel_data_type;
};

struct cl_image_desc {
  cl_mem_object_type image_type;
  size_t image_width, image_height, image_depth, image_array_size, image_row_pitch, image_slice_pitch;
  cl_uint num_mip_levels, num_samples;
  cl_mem buffer;
};

}  // namespace sycl_node::opencl

// Compiles only if the addon's own declarations of OpenCL agree with Khronos's headers.
#include "../../native/opencl/loader.h"

// These come second, since their macros have the names of our constants.
#define CL_TARGET_OPENCL_VERSION 300
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#include <CL/cl.h>

#include <type_traits>

namespace ours = sycl_node::opencl;

#define SAME_VALUE(name, value) static_assert(CL_##name == value, #name);
SYCL_NODE_OPENCL_ERRORS(SAME_VALUE)
SYCL_NODE_OPENCL_CONSTANTS(SAME_VALUE)

#define SAME_HANDLE(name) static_assert(std::is_same_v<ours::cl_##name, cl_##name>, #name);
#define SAME_INTEGER(name, type) static_assert(std::is_same_v<ours::cl_##name, cl_##name>, #name);
SYCL_NODE_OPENCL_HANDLES(SAME_HANDLE)
SYCL_NODE_OPENCL_INTEGERS(SAME_INTEGER)

#define SAME_FIELD(type, field)                                                         \
  static_assert(sizeof(ours::type) == sizeof(type) &&                                   \
                    offsetof(ours::type, field) == offsetof(type, field) &&             \
                    std::is_same_v<decltype(ours::type::field), decltype(type::field)>, \
                #field);
SAME_FIELD(cl_buffer_region, origin)
SAME_FIELD(cl_buffer_region, size)
SAME_FIELD(cl_image_format, image_channel_order)
SAME_FIELD(cl_image_format, image_channel_data_type)
SAME_FIELD(cl_image_desc, image_type)
SAME_FIELD(cl_image_desc, image_width)
SAME_FIELD(cl_image_desc, image_height)
SAME_FIELD(cl_image_desc, image_depth)
SAME_FIELD(cl_image_desc, image_array_size)
SAME_FIELD(cl_image_desc, image_row_pitch)
SAME_FIELD(cl_image_desc, image_slice_pitch)
SAME_FIELD(cl_image_desc, num_mip_levels)
SAME_FIELD(cl_image_desc, num_samples)
SAME_FIELD(cl_image_desc, buffer)

// A type of ours, with Khronos's structs in place of our own.
template <class T>
struct Theirs {
  using type = T;
};
template <>
struct Theirs<ours::cl_image_format*> : Theirs<cl_image_format*> {};
template <>
struct Theirs<const ours::cl_image_format*> : Theirs<const cl_image_format*> {};
template <>
struct Theirs<const ours::cl_image_desc*> : Theirs<const cl_image_desc*> {};
template <class Result, class... Parameters>
struct Theirs<Result (*)(Parameters...)> {
  using type = Result (*)(typename Theirs<Parameters>::type...);
};

#define SAME_FUNCTION(name) \
  static_assert(std::is_same_v<Theirs<decltype(ours::Functions::name)>::type, decltype(&cl##name)>, #name);
SYCL_NODE_OPENCL_1_2(SAME_FUNCTION)
SYCL_NODE_OPENCL_LATER(SAME_FUNCTION)

// The loader finds every function that is declared.
#define ONE(name) +1
static_assert(sizeof(ours::Functions) ==
              sizeof(void*) * (SYCL_NODE_OPENCL_1_2(ONE) SYCL_NODE_OPENCL_LATER(ONE)));

// A device's answers to clGetDeviceInfo.
#include <optional>

#include "platform.h"
#include "vendor.h"

using namespace imitation;

namespace {

using Status = std::optional<cl_int>;

constexpr cl_device_fp_config usualFloats = CL_FP_INF_NAN | CL_FP_ROUND_TO_NEAREST | CL_FP_DENORM | CL_FP_FMA;

cl_version packed(int version) {
  return CL_MAKE_VERSION(version / 100, version / 10 % 10, 0);
}

cl_name_version named(const std::string& name, int version) {
  cl_name_version entry{packed(version), {}};
  name.copy(entry.name, sizeof entry.name - 1);
  return entry;
}

std::vector<cl_name_version> allNamed(const std::string& names, int version) {
  std::vector<cl_name_version> entries;
  for (const std::string& name : wordsOf(names)) entries.push_back(named(name, version));
  return entries;
}

// The version of OpenCL that brought a query in. Their numbers rise with it.
int versionOfQuery(cl_device_info name) {
  if (name == CL_DEVICE_IL_VERSION && vendor().has("cl_khr_il_program")) return 120;
  if (name >= CL_DEVICE_NUMERIC_VERSION) return 300;
  if (name >= CL_DEVICE_IL_VERSION) return 210;
  if (name > CL_DEVICE_PRINTF_BUFFER_SIZE) return 200;
  return name > CL_DEVICE_OPENCL_C_VERSION ? 120 : 110;
}

// Either the least that OpenCL 3.0 allows, or everything.
cl_bitfield atomicCapabilities() {
  const cl_bitfield least = CL_DEVICE_ATOMIC_ORDER_RELAXED | CL_DEVICE_ATOMIC_SCOPE_WORK_GROUP;
  if (!vendor().has("__opencl_c_atomic_scope_device")) return least;
  return least | CL_DEVICE_ATOMIC_ORDER_ACQ_REL | CL_DEVICE_ATOMIC_ORDER_SEQ_CST |
         CL_DEVICE_ATOMIC_SCOPE_DEVICE | CL_DEVICE_ATOMIC_SCOPE_ALL_DEVICES;
}

Status identity(cl_device_info name, const Answer& answer) {
  const Vendor& v = vendor();
  switch (name) {
    case CL_DEVICE_TYPE:
      return answer(v.type);
    case CL_DEVICE_PLATFORM:
      return answer(platform());
    case CL_DEVICE_NAME:
      return answer.text(v.deviceName + " (imitation)");
    case CL_DEVICE_VENDOR:
      return answer.text(v.deviceVendor);
    case CL_DEVICE_VENDOR_ID:
      return answer(v.vendorId);
    case CL_DEVICE_VERSION:
      return answer.text(v.deviceVersion);
    case CL_DEVICE_NUMERIC_VERSION:
      return answer(packed(v.version));
    case CL_DRIVER_VERSION:
      return answer.text(v.driverVersion);
    case CL_DEVICE_EXTENSIONS:
      return answer.text(v.extensions);
    case CL_DEVICE_EXTENSIONS_WITH_VERSION:
      return answer(allNamed(v.extensions, 100));
    case CL_DEVICE_OPENCL_C_FEATURES:
      return answer(allNamed(v.features, 300));
    case CL_DEVICE_OPENCL_C_VERSION:
      return answer.text(v.version == 200  ? "OpenCL C 2.0 "
                         : v.version < 120 ? "OpenCL C 1.1 "
                                           : "OpenCL C 1.2 ");
    case CL_DEVICE_OPENCL_C_ALL_VERSIONS: {
      std::vector<cl_name_version> all;
      for (int language : v.languages) all.push_back(named("OpenCL C", language));
      return answer(all);
    }
    case CL_DEVICE_IL_VERSION:
      return answer.text(v.has("cl_khr_il_program") ? "SPIR-V_1.2 " : "");
    case CL_DEVICE_ILS_WITH_VERSION:
      return answer(allNamed(v.has("cl_khr_il_program") ? "SPIR-V" : "", 120));
    default:
      return std::nullopt;
  }
}

Status limit(cl_device_info name, const Answer& answer) {
  const Vendor& v = vendor();
  switch (name) {
    case CL_DEVICE_MAX_COMPUTE_UNITS:
      return answer(v.computeUnits);
    case CL_DEVICE_MAX_WORK_GROUP_SIZE:
      return answer(v.maxGroupSize);
    case CL_DEVICE_MAX_WORK_ITEM_SIZES:
      return answer(v.maxItemSizes);
    case CL_DEVICE_PREFERRED_WORK_GROUP_SIZE_MULTIPLE:
      return answer(v.groupSizeMultiple);
    case CL_DEVICE_GLOBAL_MEM_SIZE:
      return answer(v.globalBytes);
    case CL_DEVICE_MAX_MEM_ALLOC_SIZE:
      return answer(v.maxAllocationBytes);
    case CL_DEVICE_LOCAL_MEM_SIZE:
      return answer(v.localBytes);
    case CL_DEVICE_MAX_PARAMETER_SIZE:
      return answer(v.maxParameterBytes);
    case CL_DEVICE_MEM_BASE_ADDR_ALIGN:
      return answer(v.baseAlignmentBits);
    default:
      return std::nullopt;
  }
}

Status capability(cl_device_info name, const Answer& answer) {
  const Vendor& v = vendor();
  const bool hasDoubles = v.has("cl_khr_fp64");
  switch (name) {
    case CL_DEVICE_LOCAL_MEM_TYPE:
      return answer(cl_device_local_mem_type{CL_LOCAL});
    case CL_DEVICE_HOST_UNIFIED_MEMORY:
      return answer(cl_bool{v.sharesHostMemory});
    case CL_DEVICE_SVM_CAPABILITIES:
      return answer(v.svm);
    case CL_DEVICE_EXECUTION_CAPABILITIES:
      return answer(cl_device_exec_capabilities{CL_EXEC_KERNEL});
    case CL_DEVICE_QUEUE_PROPERTIES:
      return answer(cl_command_queue_properties(
          CL_QUEUE_PROFILING_ENABLE | (v.runsOutOfOrder ? CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE : 0)));
    case CL_DEVICE_SINGLE_FP_CONFIG:
      return answer(usualFloats | (v.canRoundDivision ? CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT : 0));
    case CL_DEVICE_DOUBLE_FP_CONFIG:
      return answer(hasDoubles ? usualFloats | CL_FP_ROUND_TO_ZERO | CL_FP_ROUND_TO_INF : 0);
    case CL_DEVICE_PREFERRED_VECTOR_WIDTH_CHAR ... CL_DEVICE_PREFERRED_VECTOR_WIDTH_FLOAT:
    case CL_DEVICE_NATIVE_VECTOR_WIDTH_CHAR ... CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT:
      return answer(cl_uint{1});
    case CL_DEVICE_PREFERRED_VECTOR_WIDTH_DOUBLE:
    case CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE:
      return answer(cl_uint{hasDoubles});
    case CL_DEVICE_ATOMIC_MEMORY_CAPABILITIES:
      return answer(atomicCapabilities());
    case CL_DEVICE_ATOMIC_FENCE_CAPABILITIES:
      return answer(atomicCapabilities() | CL_DEVICE_ATOMIC_ORDER_ACQ_REL);
    // What some releases of PoCL have, and no imitation does.
    case CL_DEVICE_PREFERRED_VECTOR_WIDTH_HALF:
    case CL_DEVICE_NATIVE_VECTOR_WIDTH_HALF:
    case CL_DEVICE_MAX_NUM_SUB_GROUPS:
    case CL_DEVICE_SUB_GROUP_INDEPENDENT_FORWARD_PROGRESS:
    case CL_DEVICE_GENERIC_ADDRESS_SPACE_SUPPORT:
    case CL_DEVICE_WORK_GROUP_COLLECTIVE_FUNCTIONS_SUPPORT:
    case CL_DEVICE_PARTITION_MAX_SUB_DEVICES:
      return answer(cl_uint{0});
    case CL_DEVICE_HALF_FP_CONFIG:
    case CL_DEVICE_PARTITION_AFFINITY_DOMAIN:
      return answer(cl_bitfield{0});
    case CL_DEVICE_PARTITION_PROPERTIES:
      return answer(cl_device_partition_property{0});
    case CL_DEVICE_BUILT_IN_KERNELS:
      return answer.text("");
    case CL_DEVICE_BUILT_IN_KERNELS_WITH_VERSION:
      return answer(allNamed("", 100));
    default:
      return std::nullopt;
  }
}

cl_int extensionAnswer(cl_device_info name, const Answer& answer) {
  if (vendor().has("cl_nv_device_attribute_query")) {
    switch (name) {
      case CL_DEVICE_COMPUTE_CAPABILITY_MAJOR_NV:
        return answer(cl_uint{7});
      case CL_DEVICE_COMPUTE_CAPABILITY_MINOR_NV:
        return answer(cl_uint{5});
      case CL_DEVICE_REGISTERS_PER_BLOCK_NV:
        return answer(cl_uint{65536});
      case CL_DEVICE_WARP_SIZE_NV:
        return answer(cl_uint{32});
      case CL_DEVICE_GPU_OVERLAP_NV:
        return answer(cl_bool{CL_TRUE});
      case CL_DEVICE_KERNEL_EXEC_TIMEOUT_NV:
      case CL_DEVICE_INTEGRATED_MEMORY_NV:
        return answer(cl_bool{CL_FALSE});
    }
  }
  if (vendor().has("cl_intel_unified_shared_memory")) {
    constexpr cl_bitfield access = CL_UNIFIED_SHARED_MEMORY_ACCESS_INTEL;
    switch (name) {
      case CL_DEVICE_HOST_MEM_CAPABILITIES_INTEL:
        return answer(access);
      case CL_DEVICE_DEVICE_MEM_CAPABILITIES_INTEL:
      case CL_DEVICE_SINGLE_DEVICE_SHARED_MEM_CAPABILITIES_INTEL:
        return answer(access | CL_UNIFIED_SHARED_MEMORY_ATOMIC_ACCESS_INTEL);
      case CL_DEVICE_CROSS_DEVICE_SHARED_MEM_CAPABILITIES_INTEL:
      case CL_DEVICE_SHARED_SYSTEM_MEM_CAPABILITIES_INTEL:
        return answer(cl_bitfield{0});
    }
  }
  return CL_INVALID_VALUE;
}

}  // namespace

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  if (name > CL_DEVICE_LATEST_CONFORMANCE_VERSION_PASSED) return extensionAnswer(name, answer);
  if (versionOfQuery(name) > vendor().version) return CL_INVALID_VALUE;
  for (const auto part : {identity, limit, capability}) {
    if (const Status status = part(name, answer)) return *status;
  }
  return POCL(clGetDeviceInfo)(device->pocl, name, room, value, size);
}

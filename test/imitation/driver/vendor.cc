// Figures are from published clinfo output, and each function cites where most of its own can be seen. The
// sizes of memory and counts of units for AMD, Clover and the FPGA emulator are only typical. Other queries
// get PoCL's answers.
#include "vendor.h"

#include <cstdlib>

namespace imitation {
namespace {

constexpr cl_ulong KiB = 1 << 10, GiB = 1 << 30;

const std::string basics =
    "cl_khr_byte_addressable_store cl_khr_global_int32_base_atomics cl_khr_global_int32_extended_atomics "
    "cl_khr_local_int32_base_atomics cl_khr_local_int32_extended_atomics ";
const std::string wideAtomics = "cl_khr_int64_base_atomics cl_khr_int64_extended_atomics ";

const std::string usualFeatures = "__opencl_c_images __opencl_c_int64 __opencl_c_3d_image_writes ";
const std::string scopedAtomics =
    "__opencl_c_atomic_order_acq_rel __opencl_c_atomic_order_seq_cst __opencl_c_atomic_scope_device "
    "__opencl_c_atomic_scope_all_devices ";

// A TITAN RTX on driver 520.61. The versions of OpenCL C are as in github.com/xmrig/xmrig/pull/3784, and the
// sizes of groups as in github.com/hashcat/hashcat/issues/2813. SVM and alignment are as on the GPU in
// github.com/darktable-org/darktable/issues/12687. The other limits have no citation.
Vendor nvidia() {
  Vendor v;
  v.platformName = "NVIDIA CUDA";
  v.platformVendor = v.deviceVendor = "NVIDIA Corporation";
  v.platformVersion = "OpenCL 3.0 CUDA 11.8.88";
  v.icdSuffix = "NV";
  v.deviceName = "NVIDIA TITAN RTX";
  v.deviceVersion = "OpenCL 3.0 CUDA";
  v.driverVersion = "520.61.05";
  v.vendorId = 0x10de;
  v.version = 300;
  v.languages = {100, 110, 120, 300};
  v.extensions = basics + wideAtomics +
                 "cl_khr_fp64 cl_khr_3d_image_writes cl_khr_icd cl_nv_compiler_options "
                 "cl_nv_device_attribute_query cl_nv_pragma_unroll";
  v.features = usualFeatures + "__opencl_c_fp64";
  v.computeUnits = 72;
  v.maxGroupSize = 1024;
  v.maxItemSizes = {1024, 1024, 64};
  v.globalBytes = 25396969472;
  v.maxAllocationBytes = 6349242368;
  v.localBytes = 48 * KiB;
  v.maxParameterBytes = 4352;
  v.baseAlignmentBits = 4096;
  v.svm = CL_DEVICE_SVM_COARSE_GRAIN_BUFFER;
  // github.com/inducer/pyopencl/issues/811. That clEnqueueSVMMemcpy does the same is inferred.
  v.blocksOnOrdinaryMemory = true;
  // github.com/diku-dk/futhark/issues/734.
  v.takesPtx = true;
  return v;
}

// Two gfx1030 on ROCm. Sizes of groups: github.com/ROCm/ROCR-Runtime/issues/180. SVM and alignment:
// github.com/void-linux/void-packages/pull/21153. Queues: github.com/janhq/jan/issues/1608.
Vendor amd() {
  Vendor v;
  v.platformName = "AMD Accelerated Parallel Processing";
  v.platformVendor = v.deviceVendor = "Advanced Micro Devices, Inc.";
  v.platformVersion = "OpenCL 2.1 AMD-APP (3581.0)";
  v.icdSuffix = "AMD";
  v.deviceName = "gfx1030";
  v.deviceVersion = "OpenCL 2.0 ";
  v.driverVersion = "3581.0 (HSA1.1,LC)";
  v.vendorId = 0x1002;
  v.deviceCount = 2;
  v.version = 200;
  v.languages = {100, 110, 120, 200};
  v.features = usualFeatures + scopedAtomics + "__opencl_c_fp64";
  v.extensions = basics + wideAtomics + "cl_khr_fp64 cl_khr_3d_image_writes";
  v.computeUnits = 36;
  v.maxGroupSize = 256;
  v.maxItemSizes = {1024, 1024, 1024};
  v.globalBytes = 17163091968;
  v.maxAllocationBytes = v.globalBytes / 100 * 85;
  v.localBytes = 64 * KiB;
  v.svm = CL_DEVICE_SVM_COARSE_GRAIN_BUFFER | CL_DEVICE_SVM_FINE_GRAIN_BUFFER;
  v.runsOutOfOrder = false;
  // LLVM's AMDGPU target lowers a division that may be 2.5 ulp off to v_rcp_f32 and a product.
  v.dividesByReciprocal = true;
  // forceFineGrain in rocdevice.hpp, of github.com/ROCm/clr.
  v.keepsSvmOfSeveralDevicesOnHost = true;
  return v;
}

// An M1: github.com/hashcat/hashcat/issues/2976 and github.com/diku-dk/futhark/issues/1708.
Vendor apple() {
  Vendor v;
  v.platformName = v.platformVendor = v.deviceVendor = "Apple";
  v.platformVersion = "OpenCL 1.2 (May  8 2021 03:14:28)";
  v.icdSuffix = "APPLE";
  v.deviceName = "Apple M1";
  v.deviceVersion = "OpenCL 1.2 ";
  v.driverVersion = "1.2 1.0";
  v.vendorId = 0x1027f00;
  v.extensions = basics + "cl_khr_3d_image_writes";
  v.computeUnits = 8;
  v.maxGroupSize = 256;
  v.maxItemSizes = {256, 256, 256};
  v.globalBytes = 11453251584;
  v.maxAllocationBytes = 2 * GiB;
  v.localBytes = 32 * KiB;
  v.maxParameterBytes = 4096;
  v.baseAlignmentBits = 32768;
  v.sharesHostMemory = true;
  v.runsOutOfOrder = false;
  return v;
}

// An Arc A770: github.com/intel/compute-runtime/issues/618, and that driver's own answers in its capture
// mode.
Vendor intel() {
  Vendor v;
  v.platformName = "Intel(R) OpenCL Graphics";
  v.platformVendor = v.deviceVendor = "Intel(R) Corporation";
  v.platformVersion = "OpenCL 3.0 ";
  v.icdSuffix = "INTEL";
  v.deviceName = "Intel(R) Arc(TM) A770 Graphics";
  v.deviceVersion = "OpenCL 3.0 NEO ";
  v.driverVersion = "23.35.27191.42";
  v.vendorId = 0x8086;
  v.version = 300;
  v.languages = {100, 110, 120, 300};
  v.extensions = basics + wideAtomics +
                 "cl_khr_3d_image_writes cl_khr_icd cl_khr_il_program cl_intel_unified_shared_memory";
  v.features = usualFeatures + scopedAtomics;
  v.computeUnits = 512;
  v.maxGroupSize = 1024;
  v.maxItemSizes = {1024, 1024, 1024};
  v.globalBytes = 16225243136;
  v.maxAllocationBytes = 4294959104;
  v.localBytes = 64 * KiB;
  v.maxParameterBytes = 2048;
  v.svm = CL_DEVICE_SVM_COARSE_GRAIN_BUFFER;
  // `ocloc compile -device dg2` turns a division into math.inv and a product.
  v.dividesByReciprocal = true;
  return v;
}

// An Adreno 650. Names: github.com/xmrig/xmrig/issues/2383. Floats and memory:
// github.com/Oblomov/clinfo/issues/92 and github.com/BOINC/boinc/issues/3613.
Vendor mobile() {
  Vendor v;
  v.platformName = "QUALCOMM Snapdragon(TM)";
  v.platformVendor = v.deviceVendor = v.icdSuffix = "QUALCOMM";
  v.platformVersion = "OpenCL 2.0 QUALCOMM build: commit #191610ae03";
  v.deviceName = "QUALCOMM Adreno(TM)";
  v.deviceVersion = "OpenCL 2.0 Adreno(TM) 650";
  v.driverVersion = v.platformVersion + " Compiler E031.37.12.01";
  v.vendorId = 0x5143;
  v.version = 200;
  v.languages = {100, 110, 120, 200};
  v.features = usualFeatures + scopedAtomics;
  v.extensions = basics + "cl_khr_3d_image_writes";
  v.computeUnits = 3;
  v.maxGroupSize = 1024;
  v.maxItemSizes = {1024, 1024, 1024};
  // On an Adreno this falls as a kernel needs more registers. Here every kernel has the same low limit.
  const char* limit = getenv("IMITATED_KERNEL_GROUP_LIMIT");
  v.maxKernelGroupSize = limit ? strtoul(limit, nullptr, 10) : 64;
  if (v.maxKernelGroupSize == 0) die("IMITATED_KERNEL_GROUP_LIMIT is not a positive number");
  v.globalBytes = 5814714368;
  v.maxAllocationBytes = 1 * GiB;
  v.localBytes = 32 * KiB;
  v.svm = CL_DEVICE_SVM_COARSE_GRAIN_BUFFER | CL_DEVICE_SVM_FINE_GRAIN_BUFFER;
  v.sharesHostMemory = true;
  v.canRoundDivision = false;
  // OpenCL allows this of a device that cannot round division. What an Adreno really does is not known.
  v.dividesByReciprocal = true;
  return v;
}

// Names and versions: github.com/intel/llvm/issues/16403. The real one runs on the CPU and allows far larger
// groups, so the limits are what PoCL can run. The extensions have no citation.
Vendor fpgaEmulator() {
  Vendor v;
  v.platformName = "Intel(R) FPGA Emulation Platform for OpenCL(TM)";
  v.platformVendor = v.deviceVendor = "Intel(R) Corporation";
  v.platformVersion = "OpenCL 1.2 Intel(R) FPGA SDK for OpenCL(TM), Version 20.3";
  v.icdSuffix = "IntelFPGA";
  v.deviceName = "Intel(R) FPGA Emulation Device";
  v.deviceVersion = "OpenCL 1.2 ";
  v.driverVersion = "2024.18.12.0.05_160000";
  v.vendorId = 0x1172;
  v.type = CL_DEVICE_TYPE_ACCELERATOR;
  v.extensions = basics + "cl_khr_fp64 cl_khr_3d_image_writes cl_khr_icd cl_khr_il_program";
  v.computeUnits = 2;
  v.maxGroupSize = 4096;
  v.maxItemSizes = {4096, 4096, 4096};
  v.globalBytes = 8 * GiB;
  v.maxAllocationBytes = 2 * GiB;
  v.localBytes = 256 * KiB;
  v.sharesHostMemory = true;
  return v;
}

// Mesa's Clover on an RX 580. Its names: github.com/filecoin-project/rust-fil-proofs/issues/1355. That its
// OpenCL C 1.1 has no `static`: github.com/fangq/mcxcl/issues/23.
Vendor clover() {
  Vendor v;
  v.platformName = "Clover";
  v.platformVendor = "Mesa";
  v.platformVersion = v.deviceVersion = "OpenCL 1.1 Mesa 20.0.8";
  v.icdSuffix = "MESA";
  v.deviceName = "Radeon RX 580 Series";
  v.deviceVendor = "AMD";
  v.driverVersion = "20.0.8";
  v.vendorId = 0x1002;
  v.version = 110;
  v.languages = {100, 110};
  v.extensions = basics + wideAtomics + "cl_khr_fp64";
  v.computeUnits = 36;
  v.maxGroupSize = 256;
  v.maxItemSizes = {256, 256, 256};
  v.groupSizeMultiple = 64;
  v.globalBytes = 8 * GiB;
  v.maxAllocationBytes = 2 * GiB;
  v.localBytes = 32 * KiB;
  v.runsOutOfOrder = false;
  v.canRoundDivision = false;
  return v;
}

Vendor* chooseVendor() {
  const std::pair<const char*, Vendor (*)()> all[] = {{"nvidia", nvidia}, {"amd", amd},
                                                      {"apple", apple},   {"intel", intel},
                                                      {"mobile", mobile}, {"fpga-emulator", fpgaEmulator},
                                                      {"clover", clover}};
  const char* wanted = getenv("IMITATED_VENDOR");
  for (const auto& [key, describe] : all) {
    if (!wanted || key != std::string(wanted)) continue;
    auto* chosen = new Vendor(describe());
    chosen->key = key;
    return chosen;
  }
  die("IMITATED_VENDOR names no vendor");
}

}  // namespace

bool Vendor::has(const std::string& extension) const {
  return (" " + extensions + " " + features + " ").find(" " + extension + " ") != std::string::npos;
}

const Vendor& vendor() {
  static const Vendor& chosen = *chooseVendor();
  return chosen;
}

}  // namespace imitation

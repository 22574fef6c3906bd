# shellcheck shell=bash
# Intel's real GPU driver in capture mode, which checks calls and compiles kernels, but runs nothing.
# Debian 12's release is unpacked in the cache folder, where nothing else finds it. Needs packages.sh.

# shellcheck source=unpack.sh
. "$(dirname "${BASH_SOURCE[0]}")/unpack.sh"

intel_packages=(
  intel-opencl-icd libigc1 libigdfcl1 libigdgmm12 libopencl-clang14 libllvmspirvlib14 libllvm14 libclang-cpp14
)

intel_root() { printf '%s\n' "$(cache_folder)/intel"; }

need_intel() {
  # A test loads it beside Intel's driver.
  [ -e /etc/OpenCL/vendors/pocl.icd ] || need_packages PoCL pocl-opencl-icd
  need_unpacked "$(intel_root)" bookworm alone "${intel_packages[@]}"
  need_packages "Intel's GPU driver" ocl-icd-libopencl1 libedit2 libffi8 libtinfo6 libxml2 libz3-4
}

capture_without_gpu() {
  export NEOReadDebugKeys=1 SetCommandStreamReceiver=1 AUBDumpCaptureFileName=/dev/null
  # For the tests, which run only where this is set.
  export INTEL_CAPTURE_LIBRARIES=$intel_libraries
}

# Sets intel_libraries. INTEL_GPU names the GPU that the driver takes itself to have.
use_intel() {
  need_intel
  intel_libraries=$(intel_root)/usr/lib/x86_64-linux-gnu
  export LD_LIBRARY_PATH=$intel_libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  PATH=$(intel_root)/usr/bin:$PATH
  capture_without_gpu
  export INTEL_GPU=${INTEL_GPU:-dg2}
  case $INTEL_GPU in
    dg2) export ProductFamilyOverride=acm-g10 HardwareInfoOverride=8x4x16 ;;
    tgllp) export ProductFamilyOverride=tgllp ;;
    *) fail "INTEL_GPU must be dg2 (an Arc) or tgllp (an integrated Xe), not $INTEL_GPU." ;;
  esac
}

# show_intel_opencl VENDORS_FOLDER
show_intel_opencl() {
  echo "$intel_libraries/intel-opencl/libigdrcl.so" >"$1/intel.icd"
}

build_capture_loader() {
  local checkout source library
  checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  source=$checkout/test/intel/capture-loader.c
  library=$checkout/build-level-zero/libze_capture_loader.so
  export SYCL_NODE_LEVEL_ZERO_LIBRARY=$library
  need_command c++ 'a C++ compiler' g++
  has_header level_zero/ze_api.h || need_packages 'Level Zero' libze1 libze-dev
  mkdir -p "$(dirname "$library")"
  (
    flock 9
    [ "$library" -nt "$source" ] || cc -shared -fPIC -Wall -Wextra -Werror -o "$library" "$source" -lze_loader
  ) 9>"$library.lock"
}

show_intel_level_zero() {
  export ZE_ENABLE_ALT_DRIVERS=$intel_libraries/libze_intel_gpu.so.1
  export ZE_ENABLE_VALIDATION_LAYER=${ZE_ENABLE_VALIDATION_LAYER:-1}
  export ZE_ENABLE_PARAMETER_VALIDATION=${ZE_ENABLE_PARAMETER_VALIDATION:-1}
}

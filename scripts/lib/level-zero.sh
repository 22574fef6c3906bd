# shellcheck shell=bash
# The Level Zero driver in test/level-zero/driver, which runs on PoCL. Needs packages.sh and spirv-tools.sh.

pocl_icd=/etc/OpenCL/vendors/pocl.icd

# For building and running a driver that forwards to PoCL.
need_forwarding_packages() {
  need_command c++ 'a C++ compiler' g++
  need_command make make make
  has_header CL/cl_icd.h || need_packages 'the OpenCL headers' opencl-c-headers
  [ -e "$pocl_icd" ] || need_packages PoCL pocl-opencl-icd ocl-icd-libopencl1
  need_spirv_tools
}

need_level_zero_packages() {
  need_forwarding_packages
  has_header level_zero/ze_ddi.h || need_packages 'Level Zero' libze1 libze-dev
}

# PoCL reads only bitcode of its own LLVM release or an older one.
llvm_spirv_for_pocl() {
  local version
  version=$(ldd "$(c++ -print-file-name="$(cat "$pocl_icd")")" 2>/dev/null |
    sed -n 's/^\s*libLLVM[-.so]*\([0-9]\+\).*/\1/p' | head -n 1) || true
  if [ -n "$version" ] && ! command -v "llvm-spirv-$version" >/dev/null && apt_offers "llvm-spirv-$version"; then
    need_packages 'running SPIR-V on PoCL' "llvm-spirv-$version"
  fi
  command -v "llvm-spirv-$version" || command -v "$(compgen -c llvm-spirv | sort -V | head -n 1)"
}

show_level_zero() {
  local checkout out
  checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  out=$checkout/build-level-zero
  need_level_zero_packages
  mkdir -p "$out"
  # A relative folder, since make cannot cope with spaces in the checkout's path.
  flock "$out/lock" make --silent --jobs "$(nproc)" -C "$checkout/test/level-zero/driver" \
    OUT=../../../build-level-zero >&2 || fail 'The Level Zero test driver did not build.'

  ZE_TEST_OPENCL_DRIVER=$(cat "$pocl_icd")
  ZE_TEST_LLVM_SPIRV=$(llvm_spirv_for_pocl)
  export ZE_TEST_OPENCL_DRIVER ZE_TEST_LLVM_SPIRV ZE_TEST_DRIVER=$out/libze_test_driver.so
  export ZE_ENABLE_ALT_DRIVERS=$ZE_TEST_DRIVER
  export ZE_ENABLE_VALIDATION_LAYER=${ZE_ENABLE_VALIDATION_LAYER:-1}
  export ZE_ENABLE_PARAMETER_VALIDATION=${ZE_ENABLE_PARAMETER_VALIDATION:-1}
}

# run_checked_by_level_zero LOG COMMAND... also sees the faults of children whose output is captured.
run_checked_by_level_zero() {
  local log=$1 status=0
  shift
  ZE_TEST_FAULT_LOG=$log "$@" || status=$?
  if [ -s "$log" ]; then
    sort "$log" | uniq -c >&2
    fail 'The Level Zero test driver reported the faults above.'
  fi
  return "$status"
}

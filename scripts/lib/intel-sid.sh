# shellcheck shell=bash
# The release of Intel's GPU driver that Debian sid has, in capture mode. It needs sid's C library, and so a chroot.
# Needs debian13.sh and intel.sh.

intel_sid_packages=(
  intel-opencl-icd libze-intel-gpu1 intel-ocloc libze1 nodejs clang-19 llvm-spirv-19 spirv-tools pocl-opencl-icd
  base-files bash coreutils dash
)

intel_sid_root() { printf '%s\n' "$(cache_folder)/intel-sid"; }

in_intel_sid() { in_chroot "$(intel_sid_root)" "$@"; }

# Sets intel_libraries, as the chroot sees it.
use_intel_sid() {
  export INTEL_GPU=${INTEL_GPU:-bmg}
  case $INTEL_GPU in
    bmg | lnl | dg2) ;;
    *) fail "INTEL_GPU must be bmg (an Arc B), lnl (an integrated Xe2) or dg2 (an Arc A), not $INTEL_GPU." ;;
  esac
  need_unpacked "$(intel_sid_root)" sid with-dependencies "${intel_sid_packages[@]}"
  mkdir -p "$(intel_sid_root)"/{dev,proc,sys,usr/local/bin}
  # An installation would give ocloc its plain name.
  (cd "$(intel_sid_root)/usr/bin" && { [ -e ocloc ] || ln -s ocloc-* ocloc; })
  # shellcheck disable=SC2034
  intel_libraries=/usr/lib/x86_64-linux-gnu
  capture_without_gpu
  export ProductFamilyOverride=$INTEL_GPU HardwareInfoOverride=5x4x8 UseAubStream=0
  # Capture mode aborts on the global heap, and without that heap on bindless images.
  export UseExternalAllocatorForSshAndDsh=0 UseBindlessMode=0
  # No GPU writes the timestamps that OpenCL would otherwise wait for.
  export EnableTimestampWaitForQueues=0 EnableTimestampWaitForEvents=0
}

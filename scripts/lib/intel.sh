# shellcheck shell=bash
# Intel's real GPU driver in capture mode, which checks calls and compiles kernels, but runs nothing.
# Debian 12's release is unpacked in the cache folder, where nothing else finds it. Needs packages.sh.

intel_packages=(
  intel-opencl-icd libigc1 libigdfcl1 libigdgmm12 libopencl-clang14 libllvmspirvlib14 libllvm14 libclang-cpp14
)

intel_root() { printf '%s\n' "$(cache_folder)/intel"; }

# This system's own, or where it has none, the one that debootstrap would use.
debian_mirror() {
  local mirror
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Created-By: Packages' | head -n 1)
  if [ -z "$mirror" ]; then
    need_packages "finding Debian's packages" debootstrap
    mirror=$(sed -n 's/^DEF_MIRROR="\(.*\)"$/\1/p' /usr/sbin/debootstrap)
  fi
  printf '%s\n' "${mirror:?No Debian mirror is known.}"
}

# download_from_debian12 FOLDER PACKAGE... keeps apt's lists in that folder, so the system's stay as they are.
download_from_debian12() {
  local folder=$1 mirror
  shift
  need_packages "checking Debian's packages" debian-archive-keyring
  mirror=$(debian_mirror)
  mkdir -p "$folder/lists/partial" "$folder/none"
  echo "deb [arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" \
    >"$folder/sources.list"
  local apt=(
    apt-get -qq -o "Dir::Etc::SourceList=$folder/sources.list" -o "Dir::Etc::SourceParts=$folder/none"
    -o "Dir::State::Lists=$folder/lists" -o Dir::State::Status=/dev/null -o "Dir::Cache=$folder"
    -o "APT::Sandbox::User=$(id -un)"
  )
  "${apt[@]}" update >&2
  (cd "$folder" && "${apt[@]}" download "$@" >&2)
}

unpack_intel() {
  local root package
  root=$(intel_root)
  [ "$(cat "$root/.packages" 2>/dev/null)" != "${intel_packages[*]}" ] || return 0
  say "Unpacking Intel's GPU driver in $root (about 250 MB, once) from: ${intel_packages[*]}"
  rm -rf "$root"
  download_from_debian12 "$root/.download" "${intel_packages[@]}"
  for package in "$root"/.download/*.deb; do dpkg-deb --extract "$package" "$root"; done
  rm -rf "$root/.download"
  echo "${intel_packages[*]}" >"$root/.packages"
}

need_intel() {
  [ "$(uname -m)" = x86_64 ] || fail "Intel's GPU driver runs only on x86-64."
  mkdir -p "$(cache_folder)"
  (
    flock 9
    need_packages "Intel's GPU driver" ocl-icd-libopencl1 libedit2 libffi8 libtinfo6 libxml2 libz3-4
    unpack_intel
  ) 9>"$(cache_folder)/intel.lock"
}

capture_without_gpu() {
  export NEOReadDebugKeys=1 SetCommandStreamReceiver=1 AUBDumpCaptureFileName=/dev/null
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

# shellcheck shell=bash
# The imitations of vendors' drivers in test/imitation/driver, which run on PoCL. Needs level-zero.sh.

# A clang, an llvm-link and an llvm-spirv of the LLVM release that PoCL reads.
need_imitation_tools() {
  need_forwarding_packages
  IMITATION_LLVM_SPIRV=$(llvm_spirv_for_pocl)
  local suffix=${IMITATION_LLVM_SPIRV##*llvm-spirv}
  need_command "clang$suffix" 'compiling kernels' "clang$suffix"
  need_command "llvm-link$suffix" 'linking kernels' "llvm$suffix"
  IMITATION_CLANG=$(command -v "clang$suffix")
  IMITATION_LLVM_LINK=$(command -v "llvm-link$suffix")
  export IMITATION_CLANG IMITATION_LLVM_LINK IMITATION_LLVM_SPIRV
  # PoCL on LLVM 15 reads only typed pointers.
  [ "$suffix" != -15 ] || export IMITATION_CLANG_FLAGS='-Xclang -no-opaque-pointers'
}

# show_imitation VENDOR FOLDER adds the driver to the loader's folder of .icd files.
show_imitation() {
  local checkout out
  checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  out=$checkout/build-imitation
  need_imitation_tools
  mkdir -p "$out"
  # A relative folder, since make cannot cope with spaces in the checkout's path.
  flock "$out/lock" make --silent --jobs "$(nproc)" -C "$checkout/test/imitation/driver" \
    OUT=../../../build-imitation >&2 || fail 'The imitation driver did not build.'

  IMITATION_POCL=$(cat "$pocl_icd")
  export IMITATION_POCL IMITATED_VENDOR=$1 IMITATION_DRIVER=$out/libimitation.so
  echo "$IMITATION_DRIVER" >"$2/imitation.icd"
  # PoCL then compiles a kernel once, and not for each size of group.
  export POCL_WORK_GROUP_SPECIALIZATION=${POCL_WORK_GROUP_SPECIALIZATION:-0}
  case $1 in
    amd) export POCL_DEVICES='pthread pthread' ;;
    apple) export SYCL_NODE_OPENCL_LIBRARY=$IMITATION_DRIVER ;;
  esac
}

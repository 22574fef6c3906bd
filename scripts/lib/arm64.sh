# shellcheck shell=bash
# Node and PoCL for arm64, under QEMU's emulation of a single process. Needs prebuilds.sh and unpack.sh.

write_command() {
  local path=$1
  shift
  printf '#!/usr/bin/env bash\nexec %s "$@"\n' "${*@Q}" >"$path"
  chmod +x "$path"
}

# show_arm64 FOLDER puts a `node` there that is emulated, and puts it first on the PATH.
show_arm64() {
  local folder=$1 checkout root sysroot node
  checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  root=$(cache_folder)/arm64
  need_command qemu-aarch64 'emulating arm64' qemu-user
  architecture=arm64 need_unpacked "$root" bookworm with-dependencies pocl-opencl-icd ocl-icd-libopencl1
  node=$(foreign_node linux-arm64 "${NODE_MAJOR:-20}")/bin/node
  (cd "$checkout" && build_prebuild linux-arm64)
  # PoCL finds its other files from this path, in ways that QEMU does not redirect.
  echo "$root/usr/lib/aarch64-linux-gnu/$(cat "$root/etc/OpenCL/vendors/pocl.icd")" >"$folder/pocl.icd"

  mkdir "$folder/bin"
  # A program that the emulated one starts is this machine's own, so PoCL gets a linker that can make arm64 code.
  sysroot=$(linux_sysroot linux-arm64)
  write_command "$folder/bin/ld" "$(linux_tool linux-arm64 ld)" "--sysroot=$sysroot" "-L$sysroot/usr/lib64" \
    "-L$root/usr/lib/gcc/aarch64-linux-gnu/12" "-L$root/lib/aarch64-linux-gnu"
  write_command "$folder/bin/node" qemu-aarch64 -cpu cortex-a72 -L "$root" "$node"
  export SYCL_NODE_PREBUILD=$checkout/$prebuilds_root
  PATH=$folder/bin:$PATH
}

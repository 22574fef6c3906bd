# shellcheck shell=bash
# The tarball's prebuilds on their own platforms. Source this in a project of scripts/test-package.

# on PLATFORM COMMAND... takes the addon from the installed package, and not from the checkout.
on() { "$checkout/scripts/with-driver" "$1" env -u SYCL_NODE_PREBUILD "${@:2}"; }

# This machine's drivers need a newer C library, which leaves the host device.
try_old_glibc() {
  local libraries loader
  libraries=$(linux_sysroot linux-x64)/lib64
  loader=("$libraries/ld-linux-x86-64.so.2" --library-path "$libraries:$(linux_compilers_folder)/lib")
  local node=("${loader[@]}" "$work/node22/node_modules/.bin/node")
  [ "$("${node[@]}" -p 'process.report.getReport().header.glibcVersionRuntime')" = "$oldest_glibc" ] ||
    fail "Node did not run on glibc $oldest_glibc."
  smoke host env ONEAPI_DEVICE_SELECTOR='host:*' "${node[@]}" esm.mjs
  ONEAPI_DEVICE_SELECTOR='host:*' "${node[@]}" holds-stores.mjs
}

try_arm64() {
  [ "$(on arm64 node -p process.arch)" = arm64 ] || fail 'Node for arm64 did not run.'
  smoke opencl on arm64 node application.mjs
  on arm64 node holds-stores.mjs
}

try_windows() {
  # Node 24 does not start under Wine 8.
  for version in 20 22; do
    NODE_MAJOR=$version smoke opencl on wine node esm.mjs
    NODE_MAJOR=$version on wine node holds-stores.mjs
  done
  # As Electron and Bun, this program is not called node.exe.
  cp "$(foreign_node win-x64 20)/bin/node.exe" renamed.exe
  smoke opencl on wine env WINDOWS_NODE=renamed.exe node commonjs.cjs
}

# shellcheck shell=bash
# Brings a checkout to where it runs, doing only what is missing. Source it with the checkout as the folder.

# shellcheck source=packages.sh
. scripts/lib/packages.sh
# shellcheck source=spirv-tools.sh
. scripts/lib/spirv-tools.sh

node_is_new_enough() {
  node -e '
    const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19) ? 0 : 1);
  ' 2>/dev/null
}

need_npm() {
  need_command node Node.js nodejs
  need_command npm npm npm
}

# Where the system's Node is too old, a newer one comes from the npm package "node", into the cache folder.
need_node() {
  local own
  own=$(cache_folder)/node
  if ! node_is_new_enough; then
    PATH=$own/node_modules/.bin:$PATH
  fi
  # Whoever must be asked for Node is asked for the compiler too.
  { command -v node && command -v npm; } >/dev/null || need_all need_npm need_toolchain
  node_is_new_enough && return
  say "This Node.js is older than 20.19. Installing Node.js 22 for this project in $own"
  npm install --silent --prefix "$own" node@22 npm@10 >&2
  hash -r
  node_is_new_enough || fail 'Please install Node.js 20.19 or later, then run this again.'
}

need_toolchain() {
  need_command c++ 'a C++ compiler' g++
  need_command make make make
  need_command python3 Python python3
  # The rest can be built without these, and older releases have no such package.
  if ! has_header level_zero/ze_api.h && can_be_root && apt_offers libze-dev; then
    need_packages 'the Level Zero headers' libze-dev
  fi
}

# Most installations of Node come with their headers, and then node-gyp need not download them.
use_local_node_headers() {
  local prefix
  prefix=$(node -p 'path.resolve(process.execPath, "../..")')
  if [ -f "$prefix/include/node/common.gypi" ]; then
    export npm_config_nodedir=${npm_config_nodedir:-$prefix}
  fi
}

# when_changed STAMP INPUT... -- COMMAND... runs the command if an input is newer than its last success.
when_changed() {
  local stamp=$1 inputs=()
  shift
  while [ "$1" != -- ]; do
    inputs+=("$1")
    shift
  done
  shift
  if [ -e "$stamp" ] && [ -z "$(find "${inputs[@]}" -newer "$stamp" -print -quit)" ]; then
    return 0
  fi
  say "Running: $*"
  quietly "$@"
  touch "$stamp"
}

# A folder in which to build the addon another way. SYCL_NODE_PREBUILD makes node-gyp-build look there.
copy_addon_sources() {
  rm -rf "$1" && mkdir "$1" && cp -r native binding.gyp CMakeLists.txt package.json "$1" &&
    ln -s ../node_modules "$1/node_modules"
}

install_driver() { need_packages 'an OpenCL driver (PoCL, which runs on the CPU)' pocl-opencl-icd ocl-icd-libopencl1; }

need_driver() {
  env -u ONEAPI_DEVICE_SELECTOR node dist/cli.js ls >/dev/null 2>&1 && return
  install_driver
  node dist/cli.js ls >/dev/null
}

# Only the addon can tell whether there is a driver. If the user must be asked for other things first, a guess
# saves asking twice.
want_driver_too() {
  [ ${#wanted_packages[@]} = 0 ] || compgen -G "${OCL_ICD_VENDORS:-/etc/OpenCL/vendors}/*.icd" >/dev/null || install_driver
}

# The addon needs none, but the tests' drivers and the benchmarks' peers do.
need_opencl_headers() {
  has_header CL/cl.h || need_packages 'the OpenCL headers' opencl-c-headers
}

need_clblast() {
  node -e 'require("koffi").load("libclblast.so.1")' 2>/dev/null || need_packages 'the CLBlast example' libclblast1
}

# set_up_library [FUNCTION...] also calls those `need_` functions, before anything slow is done.
set_up_library() {
  need_node
  use_local_node_headers
  when_changed node_modules/.installed package-lock.json -- npm ci --ignore-scripts
  need_all need_toolchain "$@"
  when_changed dist/.built lib tsconfig.json scripts/build-lib.js scripts/lib/entry-points.js -- npm run build:lib
}

set_up() {
  set_up_library "$@" want_driver_too
  when_changed build/.built native binding.gyp -- npx node-gyp rebuild --jobs max
  need_driver
}

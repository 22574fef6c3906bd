# shellcheck shell=bash
# Builds the addon for other machines than this one, on x86-64 Linux. Needs packages.sh, and the checkout as the folder.

prebuild_platforms=(linux-x64 linux-arm64 win32-x64)

# What Node 20 itself needs, as on RHEL 8 and Debian 10.
oldest_glibc=2.28

linux_compilers=(gxx_impl_linux-{64,aarch64}=14 sysroot_linux-{64,aarch64}="$oldest_glibc")

linux_compilers_folder() { printf '%s\n' "$(cache_folder)/linux-compilers"; }

has_linux_compilers() { [ "$(cat "$(linux_compilers_folder)/.packages" 2>/dev/null)" = "${linux_compilers[*]}" ]; }

can_build_for_old_linux() {
  [ "$(uname -sm)" = 'Linux x86_64' ] && { has_linux_compilers || command -v micromamba >/dev/null; }
}

install_linux_compilers() {
  local folder
  folder=$(linux_compilers_folder)
  ! has_linux_compilers || return 0
  say "Installing compilers for glibc $oldest_glibc in $folder (1.5 GB, once)"
  rm -rf "$folder"
  quietly micromamba create --yes --prefix "$folder" --override-channels --channel conda-forge "${linux_compilers[@]}"
  echo "${linux_compilers[*]}" >"$folder/.packages"
}

# Debian has no compiler for an older C library than its own.
need_linux_compilers() {
  can_build_for_old_linux ||
    fail "Prebuilds for glibc $oldest_glibc need x86-64 Linux, and micromamba to install conda-forge's compilers."
  with_lock "$(linux_compilers_folder)" install_linux_compilers
}

# linux_tool PLATFORM NAME gives the path of a compiler or binary tool for that platform.
linux_tool() {
  local processor=x86_64
  [ "$1" = linux-x64 ] || processor=aarch64
  printf '%s\n' "$(linux_compilers_folder)/bin/$processor-conda-linux-gnu-$2"
}

linux_sysroot() { realpath "$("$(linux_tool "$1" g++)" -print-sysroot)"; }

need_prebuild_tools() {
  need_command cmake CMake cmake
  has_header level_zero/ze_api.h || need_packages 'the Level Zero headers' libze-dev
  if [ "$1" = win32-x64 ]; then
    need_command x86_64-w64-mingw32-g++-posix 'a compiler for Windows' g++-mingw-w64-x86-64-posix
  else
    need_linux_compilers
  fi
}

need_all_prebuild_tools() {
  local platform
  for platform in "${prebuild_platforms[@]}"; do need_prebuild_tools "$platform"; done
}

# A package's root that holds only prebuilds. SYCL_NODE_PREBUILD makes node-gyp-build look there.
prebuilds_root=build-prebuilds

# The tag keeps a system with musl from trying a prebuild for glibc.
prebuild_path() {
  local tag=''
  [ "$1" = win32-x64 ] || tag=.glibc
  printf '%s\n' "$PWD/$prebuilds_root/prebuilds/$1/sycl-node$tag.node"
}

# Only this folder of the system's headers may be seen by a compiler for another system.
link_level_zero_headers() {
  local header
  header=$(echo '#include <level_zero/ze_api.h>' | c++ -x c++ -M - | grep -o '[^ ]*/level_zero/ze_api\.h')
  mkdir -p "$1"
  ln -sfn "$(dirname "$header")" "$1/level_zero"
}

compile_prebuild() {
  local platform=$1 folder=$PWD/$prebuilds_root/$1 modules=$PWD/node_modules options
  link_level_zero_headers "$folder/include"
  if [ "$platform" = win32-x64 ]; then
    # Bound at the first call, to whichever program loaded the addon: see native/support/delay_load.cc.
    x86_64-w64-mingw32-dlltool --input-def "$modules/node-api-headers/def/node_api.def" --output-delaylib "$folder/node.a"
    options=(
      -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix
      -DCMAKE_MODULE_LINKER_FLAGS='-s -static' "-DCMAKE_JS_LIB=$folder/node.a"
    )
  else
    # The compiler's C++ library is far newer than the system's may be, so the addon keeps a copy to itself.
    options=(
      -DCMAKE_SYSTEM_NAME=Linux "-DCMAKE_CXX_COMPILER=$(linux_tool "$platform" g++)"
      -DCMAKE_MODULE_LINKER_FLAGS='-s -static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL,--gc-sections'
    )
  fi
  quietly env -u CXXFLAGS -u LDFLAGS cmake -S . -B "$folder" -DCMAKE_BUILD_TYPE=Release "${options[@]}" \
    "-DCMAKE_JS_INC=$modules/node-api-headers/include;$modules/node-addon-api;$folder/include"
  quietly cmake --build "$folder" --parallel "$(nproc)"
  install -D --compare "$folder/sycl_node.node" "$(prebuild_path "$platform")"
}

# build_prebuild PLATFORM compiles only what has changed.
build_prebuild() {
  need_prebuild_tools "$1"
  with_lock "$prebuilds_root/$1" compile_prebuild "$1"
}

# Symbols of glibc that are too new, and any that the C++ libraries would have to supply.
newer_symbols() {
  objdump --private-headers "$1" | grep -oE '\b(GLIBC|GLIBCXX|CXXABI|GCC)_[A-Z0-9_.]+' | sort -u |
    awk -F '[_.]' -v limit="${oldest_glibc#2.}" '$1 != "GLIBC" || $2 != 2 || $3 > limit'
}

# Only what every Windows has. node.exe is not among them, since it is loaded with a delay.
foreign_libraries() {
  x86_64-w64-mingw32-objdump --private-headers "$1" | sed -n 's/.*DLL Name: //p' | grep -vixE 'kernel32.dll|msvcrt.dll' || true
}

# check_prebuild PLATFORM FILE
check_prebuild() {
  local needs
  node scripts/check-backends.js "$2" || fail "The prebuild for $1 lacks a backend."
  if [ "$1" = win32-x64 ]; then needs=$(foreign_libraries "$2"); else needs=$(newer_symbols "$2"); fi
  [ -z "$needs" ] || fail "The prebuild for $1 needs what its oldest system lacks: ${needs//$'\n'/ }"
}

unpack_node() {
  local folder=$1 tarball
  [ ! -e "$folder/package/package.json" ] || return 0
  mkdir -p "$folder"
  tarball=$(npm pack --silent --pack-destination "$folder" "$2")
  tar -xzf "$folder/$tarball" -C "$folder"
  rm "$folder/$tarball"
}

# foreign_node win-x64|linux-arm64 MAJOR gives the folder of that Node. npm refuses to install one for another platform.
foreign_node() {
  local folder
  folder=$(cache_folder)/node-$1-$2
  with_lock "$folder" unpack_node "$folder" "node-$1@$2"
  printf '%s\n' "$folder/package"
}

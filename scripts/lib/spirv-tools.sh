# shellcheck shell=bash
# The tools that turn OpenCL C into SPIR-V. Needs packages.sh.

# A clang and an llvm-spirv of one release, the newest that the package lists have.
need_spirv_tools() {
  local tool version
  need_command spirv-val 'checking SPIR-V' spirv-tools
  for tool in $(compgen -c llvm-spirv); do
    ! command -v "clang${tool#llvm-spirv}" >/dev/null || return 0
  done
  if has_apt; then
    refresh_package_lists
    version=$(apt-cache pkgnames llvm-spirv- | sed -n 's/^llvm-spirv\(-[0-9]*\)$/\1/p' | sort -V | tail -n 1)
  fi
  # With no package lists to ask, this is a release that Debian 12 and Ubuntu 24.04 both have.
  version=${version:--15}
  need_packages 'compiling to SPIR-V' "clang$version" "llvm-spirv$version"
}

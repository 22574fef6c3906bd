# shellcheck shell=bash
# Debian 13's drivers on another release: a chroot in the cache folder. Needs packages.sh.

debian13_packages=(
  pocl-opencl-icd mesa-opencl-icd ocl-icd-libopencl1 nodejs libclblast1 clang-19 llvm-spirv-19 spirv-tools
  gcc libc6-dev opencl-c-headers
)

# shellcheck disable=SC1091
is_debian13() { (. /etc/os-release && [ "${ID:-}" = debian ] && [ "${VERSION_ID:-}" = 13 ]) 2>/dev/null; }

debian13_root() { printf '%s\n' "$(cache_folder)/debian13"; }

install_in_debian13() {
  local root
  root=$(debian13_root)
  as_root chroot "$root" apt-get update -qq </dev/null >&2
  as_root chroot "$root" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq -o Dpkg::Use-Pty=0 --no-install-recommends "$@" </dev/null >/dev/null
  as_root chroot "$root" apt-get clean
}

make_debian13_root() {
  local root
  root=$(debian13_root)
  [ "$(cat "$root/.packages" 2>/dev/null)" != "${debian13_packages[*]}" ] || return 0
  can_be_root || fail "Debian 13's drivers run in a chroot here, which needs root. Run this as root, or with sudo."
  need_packages 'a Debian 13 chroot' debootstrap debian-archive-keyring
  say "Making a Debian 13 chroot in $root (about 2 GB, once) with: ${debian13_packages[*]}"
  if [ ! -e "$root/.bootstrapped" ]; then
    as_root rm -rf --one-file-system "$root"
    as_root unshare --mount debootstrap --variant=minbase trixie "$root" </dev/null >/dev/null
    as_root touch "$root/.bootstrapped"
  fi
  install_in_debian13 "${debian13_packages[@]}"
  echo "${debian13_packages[*]}" | as_root tee "$root/.packages" >/dev/null
}

need_debian13_root() { with_lock "$(debian13_root)" make_debian13_root; }

# in_chroot ROOT COMMAND... runs as the caller, in the current folder, with the caller's environment.
in_chroot() {
  local root=$1 scripts npm_folder='' become_root=()
  shift
  scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
  if command -v npm >/dev/null; then
    npm_folder=$(dirname "$(dirname "$(readlink -f "$(command -v npm)")")")
  fi
  [ "$(id -u)" = 0 ] || become_root=(sudo --preserve-env "HOME=$HOME")
  "${become_root[@]}" unshare --mount --propagation private "$scripts/lib/enter-chroot" \
    "$root" "$(id -u):$(id -g)" "$(dirname "$scripts")" "$npm_folder" "$@"
}

in_debian13() { in_chroot "$(debian13_root)" "$@"; }

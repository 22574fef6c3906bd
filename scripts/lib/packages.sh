# shellcheck shell=bash
# Installs system packages, only those that are missing. Sourced by the other scripts.

say() { printf '%s\n' "$*" >&2; }

fail() {
  say "$*"
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    fail "This step needs root, and sudo is not installed. As root, run: $*"
  fi
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

has_package() { dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed; }

refresh_package_lists() {
  [ -z "${package_lists_fresh:-}" ] || return 0
  # One unreachable third-party source must not stop an install that the others can serve.
  as_root apt-get update -qq >&2 || say 'Some package lists could not be refreshed.'
  package_lists_fresh=yes
}

apt_offers() {
  has_apt || return 1
  apt-cache show "$1" >/dev/null 2>&1 && return
  refresh_package_lists
  apt-cache show "$1" >/dev/null 2>&1
}

has_header() { echo "#include <$1>" | c++ -E -DCL_TARGET_OPENCL_VERSION=300 - >/dev/null 2>&1; }

# need_packages PURPOSE PACKAGE...
need_packages() {
  local purpose=$1 package missing=()
  shift
  has_apt || fail "Please install $purpose (on Debian and Ubuntu: $*), then run this again."
  for package in "$@"; do
    has_package "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing system packages for $purpose: ${missing[*]}"
  refresh_package_lists
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# need_command COMMAND PURPOSE PACKAGE...
need_command() {
  command -v "$1" >/dev/null || need_packages "${@:2}"
}

# Downloads and tools that outlive a checkout.
cache_folder() { printf '%s\n' "${XDG_CACHE_HOME:-$HOME/.cache}/sycl-node-dev"; }

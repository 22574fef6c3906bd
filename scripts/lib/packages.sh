# shellcheck shell=bash
# Installs system packages, only those that are missing. Sourced by the other scripts.

say() { printf '%s\n' "$*" >&2; }

fail() {
  say "$*"
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || fail "$output"
}

# sudo may be installed, and still not be for this user. It can ask for a password only at a terminal.
can_be_root() {
  [ "$(id -u)" != 0 ] || return 0
  if [ -z "${has_sudo:-}" ]; then
    has_sudo=no
    if command -v sudo >/dev/null && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then has_sudo=yes; fi
  fi
  [ "$has_sudo" = yes ]
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif can_be_root; then
    sudo "$@"
  else
    fail "This step needs root. As root, run: $*"
  fi
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

has_package() { dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed; }

refresh_package_lists() {
  [ -z "${package_lists_fresh:-}" ] && can_be_root || return 0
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

has_header() {
  command -v c++ >/dev/null || { [ -e "/usr/include/$1" ]; return; }
  echo "#include <$1>" | c++ -E -DCL_TARGET_OPENCL_VERSION=300 - >/dev/null 2>&1
}

# What could not be installed.
wanted_purposes=()
wanted_packages=()

ask_for_wanted() {
  [ ${#wanted_packages[@]} -gt 0 ] || return 0
  say 'These are missing, and this script cannot install them:'
  printf '  %s\n' "${wanted_purposes[@]}" | sort -u >&2
  say 'On Debian or Ubuntu, run this as root, and then this script again:'
  fail "  apt-get update && apt-get install --no-install-recommends $(printf '%s\n' "${wanted_packages[@]}" | sort -u | xargs)"
}

# need_all FUNCTION... asks once for all that those functions could not install.
need_all() {
  local need asks_later=yes
  for need in "$@"; do "$need"; done
  ask_for_wanted
}

# need_packages PURPOSE PACKAGE...
need_packages() {
  local purpose=$1 package missing=()
  shift
  for package in "$@"; do
    has_package "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if ! has_apt || ! can_be_root; then
    wanted_purposes+=("$purpose")
    wanted_packages+=("${missing[@]}")
    [ -n "${asks_later:-}" ] || ask_for_wanted
    return 0
  fi
  say "Installing system packages for $purpose: ${missing[*]}"
  refresh_package_lists
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# need_command COMMAND PURPOSE PACKAGE...
need_command() {
  ! command -v "$1" >/dev/null || return 0
  local wanted_before=${#wanted_packages[@]}
  need_packages "${@:2}"
  [ ${#wanted_packages[@]} -gt "$wanted_before" ] || command -v "$1" >/dev/null ||
    fail "$1 is not on the PATH, although its package is installed (${*:3}). Please put its folder on the PATH."
}

# Downloads and tools that outlive a checkout.
cache_folder() { printf '%s\n' "${XDG_CACHE_HOME:-$HOME/.cache}/sycl-node-dev"; }

# with_lock FOLDER COMMAND... keeps two jobs from filling one folder at a time.
with_lock() {
  mkdir -p "$(dirname "$1")"
  (
    flock 9
    "${@:2}" 9>&-
  ) 9>"$1.lock"
}

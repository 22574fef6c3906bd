# shellcheck shell=bash
# Packages of any release of Debian, unpacked in a folder and not installed. Needs packages.sh.

# This system's own, or where it has none, the one that debootstrap would use.
debian_mirror() {
  local mirror
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Created-By: Packages' | sed -n 1p)
  if [ -z "$mirror" ]; then
    need_packages "finding Debian's packages" debootstrap
    mirror=$(sed -n 's/^DEF_MIRROR="\(.*\)"$/\1/p' /usr/sbin/debootstrap)
  fi
  printf '%s\n' "${mirror:?No Debian mirror is known.}"
}

# Into FOLDER/archives. apt keeps its lists in the folder too, so the system's stay as they are.
download_packages() {
  local folder=$1 suite=$2 extent=$3 mirror
  shift 3
  need_packages "checking Debian's packages" debian-archive-keyring
  mirror=$(debian_mirror)
  mkdir -p "$folder"/{lists/partial,archives/partial,none}
  echo "deb [arch=${architecture:-amd64} signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
    >"$folder/sources.list"
  local apt=(
    apt-get -qq -o "Dir::Etc::SourceList=$folder/sources.list" -o "Dir::Etc::SourceParts=$folder/none"
    -o "Dir::State=$folder" -o Dir::State::Status=/dev/null -o "Dir::Cache=$folder" -o "APT::Sandbox::User=$(id -un)"
    -o "APT::Architecture=${architecture:-amd64}" -o "APT::Architectures=${architecture:-amd64}"
  )
  "${apt[@]}" update >&2
  if [ "$extent" = alone ]; then
    (cd "$folder/archives" && "${apt[@]}" download "$@" >&2)
  else
    "${apt[@]}" install --download-only --no-install-recommends "$@" >&2
  fi
}

unpack_packages() {
  local root=$1 suite=$2 extent=$3 package
  shift 3
  [ "$(cat "$root/.packages" 2>/dev/null)" != "$*" ] || return 0
  say "Unpacking from Debian $suite in $root (once): $*"
  rm -rf --one-file-system "$root"
  download_packages "$root/.download" "$suite" "$extent" "$@"
  for package in "$root"/.download/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
  rm -rf "$root/.download"
  echo "$*" >"$root/.packages"
}

# need_unpacked ROOT SUITE alone|with-dependencies PACKAGE... takes them for amd64, or for $architecture.
need_unpacked() {
  [ "$(uname -m)" = x86_64 ] || fail "These packages are for x86-64: ${*:4}"
  with_lock "$1" unpack_packages "$@"
}

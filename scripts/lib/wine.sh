# shellcheck shell=bash
# Windows' own node.exe under Wine, whose OpenCL.dll hands calls on to this system's drivers. Needs prebuilds.sh.

# Debian's `wine` command is a script that wants the 32-bit half too.
find_wine() { PATH=/usr/lib/wine:$PATH command -v wine64 || command -v wine; }

# Wine shows this system's root as drive Z.
windows_path() { printf 'Z:%s\n' "${1//\//\\}"; }

make_wine_prefix() {
  [ ! -e "$WINEPREFIX/.made" ] || return 0
  say "Making a Windows 10 for Wine in $WINEPREFIX (once)"
  quietly "$WINE" wineboot --init
  quietly "$WINE" winecfg -v win10
  touch "$WINEPREFIX/.made"
}

# show_wine FOLDER puts a `node` there that starts node.exe, and puts it first on the PATH.
show_wine() {
  local folder=$1 checkout
  checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  find_wine >/dev/null || need_packages 'running Windows programs' wine wine64
  WINE=$(find_wine)
  # The overrides keep Wine from offering to download .NET and a browser, from adding to the desktop's menus,
  # and from opening a debugger.
  export WINE WINEPREFIX WINEDEBUG=${WINEDEBUG:--all} WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
  WINEPREFIX=$(cache_folder)/wine
  with_lock "$WINEPREFIX" make_wine_prefix

  cc -shared -fPIC -Wall -Werror -o "$folder/keep-signals.so" "$checkout/test/support/keep-wine-signals.c"
  export WINE_PRELOAD=${WINE_PRELOAD-$folder/keep-signals.so}

  WINDOWS_NODE=$(foreign_node win-x64 "${NODE_MAJOR:-20}")/bin/node.exe
  (cd "$checkout" && build_prebuild win32-x64)
  x86_64-w64-mingw32-gcc-posix -Wall -Werror -o "$folder/tool.exe" "$checkout/test/windows/stand-in-tool.c"
  STAND_IN_TOOL=$(windows_path "$folder/tool.exe")
  SYCL_NODE_PREBUILD=$(windows_path "$checkout/$prebuilds_root")
  export WINDOWS_NODE STAND_IN_TOOL SYCL_NODE_PREBUILD
  mkdir "$folder/bin"
  ln -s "$checkout/scripts/lib/node-under-wine" "$folder/bin/node"
  # On Windows, npx would look for .cmd files, which an install for Linux has not made.
  # shellcheck disable=SC2016
  printf '%s\n' '#!/usr/bin/env bash' 'exec node "$(realpath "node_modules/.bin/$1")" "${@:2}"' >"$folder/bin/npx"
  chmod +x "$folder/bin/npx"
  PATH=$folder/bin:$PATH
}

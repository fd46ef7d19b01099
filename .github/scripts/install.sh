#!/bin/sh
# Installs vix-publish, after verifying its checksum.
#   VIX_PUBLISH_RELEASES  The address that holds a folder vVERSION for each release
#   VIX_PUBLISH_VERSION   Such as 0.1.0
#   VIX_PUBLISH_DIR       Where the binary goes (~/.local/bin)
#   VIX_PUBLISH_SHA256    The archive's checksum, if not the one in the release's SHA256SUMS
#   VIX_PUBLISH_CACHE     A folder that keeps the download
set -eu

own_releases=''
own_version=''

fail() {
  echo "install.sh: $1" >&2
  exit 1
}

target() {
  case $(uname -m) in
    x86_64 | amd64) arch=x64 ;;
    aarch64 | arm64) arch=arm64 ;;
    *) fail "there is no build for the processor $(uname -m)." ;;
  esac
  case $(uname -s) in
    Linux) if ldd --version 2>&1 | grep -q musl; then echo "linux-$arch-musl"; else echo "linux-$arch"; fi ;;
    Darwin) echo "darwin-$arch" ;;
    MINGW* | MSYS* | CYGWIN*) echo windows-x64 ;;
    *) fail "there is no build for $(uname -s)." ;;
  esac
}

download() {
  if command -v curl >/dev/null; then
    curl --fail --silent --show-error --location --retry 3 --output "$work/$1" "$release/$1"
  else
    wget -q -O "$work/$1" "$release/$1"
  fi || fail "could not download $release/$1. Check VIX_PUBLISH_RELEASES and VIX_PUBLISH_VERSION."
}

# Whether the folder has the archive, with the right checksum.
verified() {
  [ -f "$1/$archive" ] && [ -f "$1/SHA256SUMS" ] || return 1
  expected=${VIX_PUBLISH_SHA256:-$(awk -v name="$archive" '$2 == name { print $1 }' "$1/SHA256SUMS")}
  actual=$(if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi <"$1/$archive")
  [ -n "$expected" ] && [ "${actual%% *}" = "$expected" ]
}

main() {
  releases=${VIX_PUBLISH_RELEASES:-$own_releases}
  version=${VIX_PUBLISH_VERSION:-$own_version}
  [ -n "$releases" ] || fail "set VIX_PUBLISH_RELEASES to the address of the releases."
  case $version in "" | *[!0-9A-Za-z.+-]*) fail "set VIX_PUBLISH_VERSION to a version, such as 0.1.0." ;; esac
  release="${releases%/}/v${version#v}"
  platform=$(target)
  archive="vix-publish-$platform.tar.gz"
  case $platform in windows*) binary=vix-publish.exe ;; *) binary=vix-publish ;; esac

  # Beside its place, so that the last step is one rename.
  folder=${VIX_PUBLISH_DIR:-$HOME/.local/bin}
  mkdir -p "$folder"
  work=$(mktemp -d "$folder/.vix-publish.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' INT TERM

  source=${VIX_PUBLISH_CACHE:-$work}/v${version#v}
  if ! verified "$source"; then
    download SHA256SUMS
    download "$archive"
    verified "$work" || fail "$archive does not have the expected checksum, so nothing was installed. Try again, or check the address."
    mkdir -p "$source"
    mv -f "$work/SHA256SUMS" "$work/$archive" "$source"
  fi
  (cd "$work" && tar -xzf - "$binary") <"$source/$archive"
  "$work/$binary" --version >/dev/null || fail "the binary does not run here. On Alpine it needs: apk add libstdc++"
  mv -f "$work/$binary" "$folder/$binary"

  echo "Installed vix-publish ${version#v} in $folder"
  case ":$PATH:" in *":$folder:"*) ;; *) echo "Add that folder to your PATH." ;; esac
}

# Last, so that a script that was cut on its way does nothing.
main

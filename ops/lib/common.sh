# shellcheck shell=bash
# Shared by the scripts in ops/: where things are, progress lines and system packages.

ROOT="$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)"
CACHE="${SHIQU_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/shiqu}"
TARGET="${CARGO_TARGET_DIR:-$ROOT/target}"
export ROOT CACHE TARGET

step() { printf '==> %s\n' "$*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# install_packages WHAT PACKAGE...: installs Debian packages, or says what to install by hand.
install_packages() {
  local what="$1" sudo=()
  shift
  have apt-get || fail "install $what with your package manager (on Debian: $*), then run this again"
  if [ "$(id -u)" -ne 0 ]; then
    have sudo || fail "ask an administrator to run: apt-get install $*"
    sudo=(sudo)
  fi
  step "Installing $what ($*)"
  if [ -z "${APT_UPDATED:-}" ]; then
    "${sudo[@]}" apt-get update -qq
    APT_UPDATED=1
  fi
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# python_environment NAME REQUIREMENTS_FILE: a virtual environment in the cache, remade when the file changes.
python_environment() {
  local folder="$CACHE/$1"
  cmp -s "$2" "$folder/requirements.txt" && return
  python3 -c 'import venv, ensurepip' 2>/dev/null || install_packages "Python's venv module" python3-venv
  step "Installing the Python packages of ${2#"$ROOT"/}"
  python3 -m venv --clear "$folder"
  "$folder/bin/pip" install --quiet --requirement "$2" >&2
  cp "$2" "$folder/requirements.txt"
}

# What the fault runs use to fill a disk, to set a clock back and to cut the power.
ensure_fault_tools() {
  have prlimit || install_packages prlimit util-linux
  have mkfs.ext4 || [ -x /sbin/mkfs.ext4 ] || install_packages mkfs.ext4 e2fsprogs
  have mount || install_packages mount mount
  have faketime || install_packages libfaketime faketime
}

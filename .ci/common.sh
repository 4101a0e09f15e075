# What the scripts in .ci share. Sourcing it moves to the root of the checkout.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CARGO_TARGET_DIR=$PWD/target PYTHONDONTWRITEBYTECODE=1 CARGO_INCREMENTAL=0
# Less work in all, and the steps that overlap keep the other cores busy.
export CARGO_PROFILE_DEV_CODEGEN_UNITS=1 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1

# The cross compiler, and a Wine disk for each checkout. A disk holds a link to /, so it is kept
# out of the checkout, where tools that follow links would find it.
tools=${XDG_CACHE_HOME:-~/.cache}/polespin-cross
mkdir -p "$tools"
WINEPREFIX=$tools/wine-$(pwd -P | cksum | cut -d' ' -f1)
export WINEPREFIX

# A screen with software OpenGL, which the window checks need.
# shellcheck disable=SC2034
desktop_packages=(xvfb xauth libegl1 libgl1 libgl1-mesa-dri)

apt_get() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=5 -o DPkg::Lock::Timeout=600)
  [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
  flock "$tools/apt.lock" "${apt[@]}" "$@" >/dev/null
}

# Installs the Debian packages named, unless they are all there.
need_packages() {
  local found
  found=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
  if [ "$found" -lt $# ]; then
    apt_get update
    apt_get install -y --no-install-recommends "$@"
  fi
}

# run_steps "ALL STEPS" [STEP...]: runs the function step_STEP for each step named, or for all.
run_steps() {
  local all=$1 step started
  shift
  for step in "$@"; do
    [[ " $all " == *" $step "* ]] || { echo "Usage: $0 [STEP...], of: $all" >&2; exit 2; }
  done
  # shellcheck disable=SC2086
  [ $# -gt 0 ] || set -- $all
  for step in "$@"; do
    printf '\n=== %s %s\n' "${0##*/}" "$step"
    started=$SECONDS
    "step_$step"
    printf '=== %s %s took %d s\n' "${0##*/}" "$step" $((SECONDS - started))
  done
}

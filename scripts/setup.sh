#!/usr/bin/env bash
# Installs what a target needs and this machine lacks; where it cannot, says what to load.
#   setup.sh build | tests | python | slurm | mpich | arm | paraview
#   setup.sh show     prints the HDF5 and the libclang that a build would use
#   setup.sh env      prints the variables, if any, that cargo needs here
set -euo pipefail

missing=()
has() { command -v "$1" >/dev/null; }
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }

# Prints the folder of headers $1 if they are parallel, and the first of the other folders that has the library.
hdf5_in() {
  local lib
  grep -qs '^#define H5_HAVE_PARALLEL 1' "$1"/H5pubconf*.h || return 1
  for lib in "${@:2}"; do
    if [[ -e $lib/libhdf5.so ]]; then printf '%s\n' "$1" "$lib" && return; fi
  done
  return 1
}
hdf5_under() { hdf5_in "$1/include" "$1/lib" "$1/lib64"; }

pkg_config_hdf5() {
  local flag includes=() libs=()
  for flag in $(PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1 pkg-config --cflags --libs hdf5 2>/dev/null); do
    case $flag in -I*) includes+=("${flag#-I}") ;; -L*) libs+=("${flag#-L}") ;; esac
  done
  for flag in "${includes[@]}"; do hdf5_in "$flag" "${libs[@]}" && return; done
  return 1
}

# Prints the folders of a parallel HDF5's headers and library.
find_hdf5() {
  if [[ -n ${HDF5_DIR:-} ]]; then hdf5_under "$HDF5_DIR"; return; fi
  # Fedora keeps it among the files of its MPI, whose module sets these two.
  hdf5_in "${MPI_INCLUDE:-}" "${MPI_LIB:-}" || pkg_config_hdf5 ||
    { has h5pcc && hdf5_under "$(dirname "$(command -v h5pcc)")/.."; } ||
    # Debian keeps its serial and parallel HDF5 side by side, and pkg-config may pick the first.
    hdf5_under "$(compgen -G '/usr/lib/*/hdf5/openmpi' | head -n 1)"
}

# The build finds HDF5 through pkg-config, or in the include and lib of HDF5_DIR. Any other layout gets links in that form.
hdf5_variable() {
  local found include lib prefix
  found=$(find_hdf5) || return 0
  [[ -n ${HDF5_DIR:-} || $found != "$(pkg_config_hdf5)" ]] || return 0
  { read -r include && read -r lib; } <<<"$found"
  prefix=${include%/include}
  if [[ $lib != "$prefix/lib" ]]; then
    prefix=$(realpath -m "${CARGO_TARGET_DIR:-$(dirname "$0")/../target}/hdf5-$(cksum <<<"$found" | cut -d ' ' -f 1)")
    mkdir -p "$prefix"
    ln -sfn "$include" "$prefix/include"
    ln -sfn "$lib" "$prefix/lib"
  fi
  printf 'HDF5_DIR=%q\n' "$prefix"
}

# Prints the folder of libclang, looking where the build does.
find_libclang() {
  local prefix folder folders=() paths
  if [[ -n ${LIBCLANG_PATH:-} ]]; then echo "$LIBCLANG_PATH"; return; fi
  if prefix=$("${LLVM_CONFIG_PATH:-llvm-config}" --prefix 2>/dev/null); then folders=("$prefix/lib" "$prefix/lib64"); fi
  IFS=: read -ra paths <<<"${LD_LIBRARY_PATH:-}:${LIBRARY_PATH:-}"
  for folder in "${folders[@]}" "${paths[@]}" /usr/local/llvm*/lib* /usr/{local/,}lib{,64} /usr/lib{,64}/llvm*/lib*; do
    # Debian's numbered library comes without the headers that it needs.
    if [[ -e $folder/libclang.so ]] ||
      { [[ $folder != /usr/lib/* ]] && compgen -G "$folder/libclang.so.*" || compgen -G "$folder/libclang-[0-9]*.so"; } >/dev/null; then
      echo "$folder"
      return
    fi
  done
  return 1
}

has_mpi() {
  [[ -n ${MPI_PKG_CONFIG:-}${CRAY_MPICH_DIR:-} ]] || echo '#include <mpi.h>' | "${MPICC:-mpicc}" -E -x c -
}

# The machine's default MPI and HDF5, as lines of a name and its choice.
defaults() { update-alternatives --get-selections | awk '$1 ~ /^(mpi|h5pcc|hdf5)/ { print $1, $3 }'; }

install_missing() {
  ((${#missing[@]})) || return 0
  local sudo=() before name choice
  if ((EUID != 0)); then sudo=(sudo); fi
  if has apt-get && { ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 0 ]] && has sudo && sudo -v; }; }; then
    echo "installing: ${missing[*]}"
    before=$(defaults)
    if "${sudo[@]}" apt-get update -qq && "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}"; then
      # A second MPI must not take the place of the one that other builds here rely on.
      while read -r name choice; do
        [[ -z $name ]] || grep -qxF "$name $choice" <(defaults) || "${sudo[@]}" update-alternatives --set "$name" "$choice"
      done <<<"$before"
      return 0
    fi
  fi
  cat >&2 <<MESSAGE
These are missing, and cannot be installed from here (Debian's names): ${missing[*]}
On a cluster, load a compiler, an MPI, a parallel HDF5 built with that MPI, and LLVM. For example:
  module load gcc openmpi hdf5-parallel llvm
  export HDF5_DIR=<the HDF5 prefix> LIBCLANG_PATH=<the folder with libclang.so>
docs/clusters.md has the details.
MESSAGE
  exit 1
}

# Unpacks the arm64 packages $2... and what they depend on into the folder $1. The machine's own packages stay as they are.
unpack_arm64() {
  local state=$1.partial package
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state")
  echo "unpacking for arm64: ${*:2}"
  mkdir -p "$state"/{lists,archives}/partial
  touch "$state/status"
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends "${@:2}"
  for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$state/root"; done
  mv "$state/root" "$1"
  rm -r "$state"
}

case ${1:-} in
env)
  hdf5_variable
  ;;
show)
  echo "parallel HDF5: $({ find_hdf5 || echo none; } | paste -sd ' ')"
  echo "libclang: $(find_libclang || echo none)"
  ;;
build)
  if [[ -n ${HDF5_DIR:-} ]] && ! find_hdf5 >/dev/null; then
    echo "HDF5_DIR is $HDF5_DIR, which has no parallel HDF5 in include, and lib or lib64: correct it, or unset it." >&2
    exit 1
  fi
  need build-essential has cc
  need libopenmpi-dev has_mpi
  has srun || has mpiexec || need openmpi-bin has mpirun
  find_hdf5 >/dev/null || missing+=(libhdf5-openmpi-dev pkg-config)
  need libclang-dev find_libclang
  install_missing
  if ! has cargo; then
    echo "Rust 1.89 or later is missing: install it with rustup (https://rustup.rs), or load your site's rust module." >&2
    exit 1
  fi
  ;;
tests)
  need openmpi-bin has mpirun
  need procps type -P kill
  need strace has strace
  install_missing
  ;;
python)
  need python3-venv python3 -c 'import ensurepip'
  need g++ has g++
  need python3-dev python3 -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")'
  need openmpi-bin has mpirun
  install_missing
  ;;
slurm)
  need slurm-wlm has slurmctld
  need munge has munged
  install_missing
  ;;
mpich)
  need mpich has mpirun.mpich
  need libhdf5-mpich-dev compgen -G '/usr/lib/*/hdf5/mpich/libhdf5.so'
  install_missing
  ;;
arm)
  need gcc-aarch64-linux-gnu has aarch64-linux-gnu-gcc
  need libc6-dev-arm64-cross test -e /usr/aarch64-linux-gnu/include/stdio.h
  need qemu-user has qemu-aarch64
  need pkg-config has pkg-config
  install_missing
  [[ -d $(rustc --print target-libdir --target aarch64-unknown-linux-gnu) ]] || rustup target add aarch64-unknown-linux-gnu
  sysroot=$(realpath -m "$(dirname "$0")/../target/arm/sysroot")
  [[ -d $sysroot ]] || unpack_arm64 "$sysroot" libopenmpi-dev libhdf5-openmpi-dev
  ;;
paraview)
  need paraview has paraview
  need python3-paraview has pvbatch
  install_missing
  ;;
*)
  echo "usage: $0 build | tests | python | slurm | mpich | arm | paraview | show | env" >&2
  exit 2
  ;;
esac

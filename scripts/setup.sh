#!/usr/bin/env bash
# Installs what a target needs and this machine lacks; where it cannot, says what to load.
#   setup.sh build | python | slurm
#   setup.sh env      prints the variables, if any, that cargo needs here
set -euo pipefail

missing=()
has() { command -v "$1" >/dev/null; }
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }

# Debian keeps its serial and parallel HDF5 side by side, and pkg-config may pick the first.
debian_hdf5() { compgen -G '/usr/lib/*/hdf5/openmpi/include/H5pubconf.h' | sed 's|/include/.*||' | head -n 1; }

default_hdf5_is_parallel() {
  local flags
  if [[ -n ${HDF5_DIR:-} ]]; then flags="-I$HDF5_DIR/include"; else flags=$(pkg-config --cflags hdf5) || return 1; fi
  # shellcheck disable=SC2086
  echo '#include <H5pubconf.h>' | cc -E -dM $flags - | grep 'H5_HAVE_PARALLEL 1'
}

has_parallel_hdf5() { default_hdf5_is_parallel || [[ -z ${HDF5_DIR:-} && -n $(debian_hdf5) ]]; }
has_mpi() { has "${MPICC:-mpicc}" && echo '#include <mpi.h>' | "${MPICC:-mpicc}" -E -x c -; }
has_libclang() { [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' || compgen -G '/usr/lib64/libclang.so*'; }

install_missing() {
  ((${#missing[@]})) || return 0
  local sudo=()
  if ((EUID != 0)); then sudo=(sudo); fi
  if has apt-get && { ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 0 ]] && has sudo && sudo -v; }; }; then
    echo "installing: ${missing[*]}"
    if "${sudo[@]}" apt-get update -qq &&
      "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; then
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

case ${1:-} in
env)
  if [[ -z ${HDF5_DIR:-} ]] && ! default_hdf5_is_parallel >/dev/null 2>&1; then echo "HDF5_DIR=$(debian_hdf5)"; fi
  ;;
build)
  need build-essential has cc
  need pkg-config has pkg-config
  need libopenmpi-dev has_mpi
  has srun || need openmpi-bin has mpirun
  need libhdf5-openmpi-dev has_parallel_hdf5
  need libclang-dev has_libclang
  install_missing
  if ! has cargo; then
    echo "Rust 1.89 or later is missing: install it with rustup (https://rustup.rs), or load your site's rust module." >&2
    exit 1
  fi
  ;;
python)
  need python3-venv python3 -c 'import ensurepip'
  need g++ has g++
  need python3-dev python3 -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")'
  need openmpi-bin has mpirun
  need procps type -P kill
  install_missing
  ;;
slurm)
  need slurm-wlm has slurmctld
  need munge has munged
  install_missing
  ;;
*)
  echo "usage: $0 build | python | slurm | env" >&2
  exit 2
  ;;
esac

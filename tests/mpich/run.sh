#!/usr/bin/env bash
# Builds against Debian's MPICH, in a folder of its own, and runs the tests that have several ranks.
set -euo pipefail
cd "$(dirname "$0")/../.."
export CARGO_TARGET_DIR=$PWD/target/mpich MPICC=mpicc.mpich
HDF5_DIR=$(compgen -G '/usr/lib/*/hdf5/mpich' | head -n 1)
WIDOM_OTHER_BUILD="mpirun.openmpi -np 2 $(printf %q "$PWD/target/release/widom")"
export HDF5_DIR WIDOM_OTHER_BUILD

# The tests call mpirun, which stays Open MPI's for the rest of the machine.
mkdir -p "$CARGO_TARGET_DIR/bin"
printf '#!/bin/sh\nexec mpirun.mpich "$@"\n' >"$CARGO_TARGET_DIR/bin/mpirun"
chmod +x "$CARGO_TARGET_DIR/bin/mpirun"
export PATH=$CARGO_TARGET_DIR/bin:$PATH

cargo test --release --locked --no-run
libraries=$(ldd "$CARGO_TARGET_DIR/release/widom")
if [[ $libraries != *libmpich* || $libraries == *libmpi.so* ]]; then
  echo "the build is not linked with MPICH alone: $libraries" >&2
  exit 1
fi
# MPICH's ranks spin while they wait, so the tests take turns.
cargo test --release --locked --no-fail-fast --lib --test product -- --include-ignored --test-threads=1 _ranks cli::tests

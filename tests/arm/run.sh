#!/usr/bin/env bash
# Builds widom for aarch64, and has this machine's tests compare it, emulated, with the plain reference.
set -euo pipefail
cd "$(dirname "$0")/../.."
arm=$PWD/target/arm target=aarch64-unknown-linux-gnu
sysroot=$arm/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu

# HDF5's build script loads the library to check its version. It cannot load the one in lib, and then tries bin.
mkdir -p "$arm/hdf5" "$arm/bin"
ln -sfn "$libraries"/hdf5/openmpi/{include,lib} "$arm/hdf5"
ln -sfn "/usr/lib/$(cc -print-multiarch)/hdf5/openmpi" "$arm/hdf5/bin"

HDF5_DIR=$arm/hdf5 MPI_PKG_CONFIG=$libraries/pkgconfig/ompi-c.pc PKG_CONFIG_SYSROOT_DIR=$sysroot \
  BINDGEN_EXTRA_CLANG_ARGS="--sysroot='$sysroot'" \
  CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
  CARGO_ENCODED_RUSTFLAGS=-Clink-arg=-Wl,-rpath-link,$libraries:$sysroot/lib/aarch64-linux-gnu \
  cargo build --release --locked --target "$target" --target-dir "$arm"

printf '#!/usr/bin/env bash\nexec qemu-aarch64 -L %q %q "$@"\n' "$sysroot" "$arm/$target/release/widom" >"$arm/bin/widom"
chmod +x "$arm/bin/widom"

export WIDOM_UNDER_TEST=$arm/bin/widom WIDOM_TEST_LEVELS=${WIDOM_TEST_LEVELS:-neon,scalar}
eval "$(scripts/setup.sh env)" cargo test --release --locked --no-fail-fast --test product reference::

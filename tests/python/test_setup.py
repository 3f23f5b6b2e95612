"""What scripts/setup.sh finds on a site's own installations."""

import os
import subprocess
from pathlib import Path

import pytest

SETUP = Path(__file__).parents[2] / "scripts/setup.sh"
SEARCHED = ("HDF5_DIR", "LIBCLANG_PATH", "LLVM_CONFIG_PATH", "LD_LIBRARY_PATH", "MPI_INCLUDE", "MPI_LIB")


def put(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


@pytest.fixture
def setup(tmp_path):
    """Runs the script with tmp_path/bin first on the path, where no package can be installed."""
    put(tmp_path / "bin/apt-get", "#!/bin/sh\nexit 1\n")
    put(tmp_path / "bin/sudo", "#!/bin/sh\nexit 1\n")
    put(tmp_path / "bin/llvm-config", "#!/bin/sh\nexit 1\n")

    def run(action, **variables):
        environment = {name: value for name, value in os.environ.items() if name not in SEARCHED}
        environment |= {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "CARGO_TARGET_DIR": tmp_path / "target"}
        return subprocess.run([SETUP, action], env=environment | variables, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("include", "lib", "variables"),
    [
        ("include", "lib", {"HDF5_DIR": ""}),
        ("include", "lib64", {"HDF5_DIR": ""}),
        ("include/openmpi", "lib64/openmpi/lib", {"MPI_INCLUDE": "include/openmpi", "MPI_LIB": "lib64/openmpi/lib"}),
    ],
)
def test_cargo_is_given_hdf5_in_the_layout_that_it_knows(tmp_path, setup, include, lib, variables):
    site = tmp_path / "site"
    put(site / include / "H5pubconf.h", "#define H5_HAVE_PARALLEL 1\n")
    put(site / lib / "libhdf5.so")
    variables = {name: site / folder for name, folder in variables.items()}
    assert setup("build", **variables).returncode == 0
    prefix = Path(setup("env", **variables).stdout.strip().removeprefix("HDF5_DIR="))
    assert (prefix / "include").samefile(site / include) and (prefix / "lib").samefile(site / lib)


def test_a_serial_hdf5_is_refused(tmp_path, setup):
    put(tmp_path / "include/H5pubconf.h", "/* #undef H5_HAVE_PARALLEL */\n")
    put(tmp_path / "lib/libhdf5.so")
    done = setup("build", HDF5_DIR=tmp_path)
    assert done.returncode == 1 and "no parallel HDF5" in done.stderr


def test_libclang_is_found_on_the_library_path_and_through_llvm_config(tmp_path, setup):
    put(tmp_path / "llvm/lib64/libclang.so.17")
    found = f"libclang: {tmp_path}/llvm/lib64\n"
    assert found not in setup("show").stdout
    assert found in setup("show", LD_LIBRARY_PATH=f"/nowhere:{tmp_path}/llvm/lib64").stdout
    put(tmp_path / "bin/llvm-config", f"#!/bin/sh\necho {tmp_path}/llvm\n")
    assert found in setup("show").stdout

"""Every kind of output, in the readers of Debian's ParaView that the manual names."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

HERE = Path(__file__).parent
OPEN_MPI = ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe", "MCA_mpi_yield_when_idle")

CASE = """
fluid = { eos = "ideal-gas", gas_constant = 1, r_over_cv = 0.4 }
domain = { cells = [7, 5, 4], spacing = 0.5 }
initial = [{ density = "1 + 0.01*x + 0.02*y + 0.04*z", temperature = 1, velocity = ["0.01*x", "0.01*y", "0.01*z"] }]
time = { steps = 4, step = 0.1 }
output = { every_steps = 2, pictures = ["density"] }
"""

# Each change to the case, and the cells that it writes.
GRIDS = {
    "output.precision=f64": 140,
    "output.precision=f32": 140,
    "output.slice={x=1.3}": 20,
    "output.slice={y=1.3}": 28,
    "output.slice={z=0.8}": 35,
    "output.slice={y=1.3,z=0.8}": 7,
    "output={every_steps=2,precision='f32',slice={z=0.8}}": 35,
    "domain.cells=[7,5]": 35,
    "domain.cells=[7]": 7,
}


@pytest.fixture
def run(tmp_path):
    def run(change):
        (tmp_path / "case.toml").write_text(CASE)
        command = [HERE.parents[1] / "target/release/widom", "run", tmp_path / "case.toml", "--set", change]
        subprocess.run([*command, "--output", tmp_path / "out"], check=True, timeout=120)
        return tmp_path / "out"

    return run


def read(folder, *requests, ranks=1):
    """For each (reader, file, properties, time), the arrays that each rank has read."""
    entries = [
        (reader, str(folder / name), properties, time, str(folder / f"read-{ranks}-{i}"))
        for i, (reader, name, properties, time) in enumerate(requests)
    ]
    command = ["mpirun", "--timeout", "240", "-np", str(ranks), "pvbatch", HERE / "read.py", json.dumps(entries)]
    environment = os.environ | {f"OMPI_{name}": "1" for name in OPEN_MPI}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "ERR" not in done.stderr, done.stderr
    return [[np.load(f"{entry[-1]}.{rank}.npz") for rank in range(ranks)] for entry in entries]


def assert_is_the_start(pieces, cells):
    assert len({tuple(point) for piece in pieces for point in piece["points"]}) == cells
    for piece in (piece for piece in pieces if len(piece["points"])):
        np.testing.assert_allclose(piece["density"], 1 + piece["points"] @ [0.01, 0.02, 0.04], rtol=1e-6)
        np.testing.assert_allclose(piece["velocity"], 0.01 * piece["points"], rtol=1e-6)


@pytest.mark.parametrize(("change", "cells"), GRIDS.items())
def test_the_index_opens_in_both_readers_on_1_and_2_ranks(run, change, cells):
    folder = run(change)
    with h5py.File(folder / "snapshot_00000004.vtkhdf") as snapshot:
        pressure = snapshot["VTKHDF/PointData/pressure"][()].ravel()
    starts, ends = ([(reader, "snapshots.xdmf", {}, t) for reader in ("Xdmf3ReaderS", "XDMFReader")] for t in (0, 0.4))
    *alone, strided = read(folder, *starts, *ends, ("XDMFReader", "snapshots.xdmf", {"Stride": [2, 1, 1]}, 0))
    for pieces in alone[:2] + read(folder, *starts, ranks=2):
        assert_is_the_start(pieces, cells)
    assert_is_the_start(strided, cells if "{x=" in change else cells // 7 * 4)
    for [end] in alone[2:]:
        assert list(end["times"]) == [0, 0.2, 0.4]
        np.testing.assert_array_equal(end["pressure"], pressure)


@pytest.mark.parametrize("precision", ["f64", "f32"])
def test_a_3d_snapshot_opens_by_itself(run, precision):
    [pieces] = read(run(f"output.precision={precision}"), ("VTKHDFReader", "snapshot_00000000.vtkhdf", {}, 0))
    assert_is_the_start(pieces, 140)


def test_the_tables_and_pictures_open(run):
    folder = run("monitors={every_steps=1,drop={density=1.05},probe=[{name='point',position=[1,1,1]}]}")
    tables = ["totals.csv", "extremes.csv", "drop.csv", "probe_point.csv"]
    requests = [("CSVReader", name, {}, 0) for name in tables]
    *seen, [picture] = read(folder, *requests, ("PNGSeriesReader", "density_00000004.png", {}, 0))
    for name, [columns] in zip(tables, seen, strict=True):
        written = np.genfromtxt(folder / name, delimiter=",", names=True)
        assert len(written) == 5
        for column in written.dtype.names:
            np.testing.assert_allclose(columns[column], written[column], rtol=1e-14)
    assert len(np.unique(picture["PNGImage"], axis=0)) > 50

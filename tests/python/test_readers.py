"""Snapshots and checkpoints, as VTK's and h5py's own readers see them."""

from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

CASE = """
fluid = { eos = "ideal-gas", gas_constant = 1, r_over_cv = 0.4 }
domain = { cells = [7, 5, 4], spacing = 0.5 }
initial = [{ density = "1 + 0.01*x + 0.02*y + 0.04*z", temperature = 1, velocity = ["0.01*x", "0.01*y", "0.01*z"] }]
time = { steps = 4, step = 0.1 }
output = { every_steps = 2 }
checkpoint = {}
"""

VARIANTS = [
    "output.precision=f64",
    "output.precision=f32",
    "output.slice={x=1.3}",
    "output.slice={y=1.3}",
    "output.slice={z=0.8}",
    "output={every_steps=2,precision='f32',slice={y=1.3,z=0.8}}",
    "domain.cells=[7,5]",
    "domain.cells=[7]",
]


@pytest.fixture(params=VARIANTS)
def folder(request, tmp_path, widom):
    case, folder = tmp_path / "R&D <é>.toml", tmp_path / 'R&D <"it\'s"> é'
    case.write_text(CASE)
    widom("run", case, "--output", folder, "--set", request.param)
    return folder


def assert_is_the_start(image, least=7):
    points = np.array([image.GetPoint(i) for i in range(image.GetNumberOfPoints())])
    assert len(points) >= least and np.allclose(points % 0.5, 0.25)
    density, velocity = (vtk_to_numpy(image.GetPointData().GetArray(name)) for name in ("density", "velocity"))
    np.testing.assert_allclose(density, 1 + points @ [0.01, 0.02, 0.04], rtol=1e-6)
    np.testing.assert_allclose(velocity, 0.01 * points, rtol=1e-6)


# This VTK reads no vectors from an x slice, for which the manual names the index.
@pytest.mark.parametrize("folder", [variant for variant in VARIANTS if "{x=" not in variant], indirect=True)
def test_vtk_reads_a_snapshot(folder):
    reader = vtkHDFReader()
    reader.SetFileName(str(folder / "snapshot_00000000.vtkhdf"))
    reader.Update()
    assert_is_the_start(reader.GetOutput())


def test_vtk_reads_the_index_as_a_time_series(folder):
    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / "snapshots.xdmf"))
    reader.UpdateInformation()
    assert reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) == (0.0, 0.2, 0.4)
    reader.UpdateTimeStep(0.0)
    assert_is_the_start(reader.GetOutputDataObject(0))
    reader.UpdateTimeStep(0.4)
    with h5py.File(folder / "snapshot_00000004.vtkhdf") as last:
        assert (last.attrs["step"], last.attrs["time"]) == (4, 0.4)
        seen = vtk_to_numpy(reader.GetOutputDataObject(0).GetPointData().GetArray("pressure"))
        np.testing.assert_array_equal(seen, last["VTKHDF/PointData/pressure"][()].ravel())


def test_vtk_reads_the_index_in_pieces_and_with_a_stride(folder):
    for stride, piece, pieces in [(1, 0, 2), (1, 1, 2), (2, 0, 1)]:
        reader = vtkXdmfReader()
        reader.SetFileName(str(folder / "snapshots.xdmf"))
        reader.SetStride(stride, stride, stride)
        reader.UpdateTimeStep(0.0, piece, pieces, 0)
        assert_is_the_start(reader.GetOutputDataObject(0), least=4)


def test_the_index_has_no_origin_whose_order_matters(folder):
    """VisIt reads an origin as x, y, z, and VTK as z, y, x."""
    geometries = list(ElementTree.parse(folder / "snapshots.xdmf").iter("Geometry"))
    assert len(geometries) == 3
    for geometry in geometries:
        origin = geometry[0].text.split()
        assert geometry.get("GeometryType") == "VXVYVZ" or origin == origin[::-1]


def test_snapshots_that_list_no_coordinates_are_still_indexed(folder, widom):
    with h5py.File(folder / "snapshot_00000000.vtkhdf", "r+") as snapshot:
        snapshot.pop("Coordinates", None)
    widom("run", folder / "resolved-case.toml", "--output", folder, "--resume", "--set", "time.steps=6")
    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / "snapshots.xdmf"))
    reader.UpdateTimeStep(0.0)
    assert_is_the_start(reader.GetOutputDataObject(0))


def test_a_checkpoints_checksums_are_as_documented(folder):
    with h5py.File(folder / "checkpoint_00000004.h5") as checkpoint:
        assert checkpoint.attrs["format_version"] == 2
        assert b"ideal-gas" in checkpoint["case"][()].tobytes()
        assert len(checkpoint["lattice"]) == 6
        for array in checkpoint["lattice"].values():
            z = array[()].ravel().view(np.uint64)
            z = z + np.arange(1, z.size + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
            z = (z ^ (z >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
            z = (z ^ (z >> 27)) * np.uint64(0x94D049BB133111EB)
            assert (z ^ (z >> 31)).sum() == array.attrs["checksum"]


def test_a_flat_single_precision_start_file_from_h5py_is_read(tmp_path, widom):
    density = np.linspace(1, 2, 35, dtype=np.float32).reshape(5, 7)
    with h5py.File(tmp_path / "start.h5", "w") as start:
        start.create_dataset("density", data=density, compression="gzip")
        start["temperature"] = np.ones((5, 7), dtype=int)
    (tmp_path / "case.toml").write_text(CASE)
    changes = ["--set", "domain.cells=[7,5]", "--set", "initial=[{file='start.h5'}]"]
    widom("run", tmp_path / "case.toml", "--output", tmp_path / "out", *changes)
    with h5py.File(tmp_path / "out/snapshot_00000000.vtkhdf") as snapshot:
        np.testing.assert_array_equal(snapshot["VTKHDF/PointData/density"][()], density)

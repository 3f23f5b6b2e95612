"""Run by pvbatch: opens the files that a JSON list names, and saves what ParaView has read of each.

Each entry is [reader, path, properties, time, stem]. Every rank saves its own piece, as STEM.RANK.npz.
"""

import json
import sys

from paraview import simple

SAVE = """
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkParallelCore import vtkMultiProcessController

data = self.GetInputDataObject(0, 0)
is_table = data.IsA("vtkTable")
fields = data.GetRowData() if is_table else data.GetPointData()
arrays = {fields.GetArrayName(i): vtk_to_numpy(fields.GetArray(i)) for i in range(fields.GetNumberOfArrays())}
if not is_table:
    arrays["points"] = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
rank = vtkMultiProcessController.GetGlobalController().GetLocalProcessId()
np.savez(f"{stem}.{rank}.npz", times=times, **arrays)
"""

for name, path, properties, time, stem in json.loads(sys.argv[1]):
    files = {"FileNames" if name in ("XDMFReader", "PNGSeriesReader") else "FileName": [path]}
    reader = getattr(simple, name)(**files, **properties)
    times = list(getattr(reader, "TimestepValues", None) or [])
    # A filter runs on every rank, and this script on the first alone.
    simple.ProgrammableFilter(Input=reader, Script=f"stem, times = {stem!r}, {times}{SAVE}").UpdatePipeline(time)

"""Time what each feature costs, and the way to three answers, and print two tables.

A ratio is formed within each round, from runs that follow each other.
"""

import argparse
import csv
import itertools
import json
import math
import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from compare import QUIET, ROOT, WIDOM

# At t* = 0.8, the drift of a water column in diameters, computed with ECOGEN (Schmidmayer et al., 2020).
TWO_FLUID_DRIFT = 0.5098
DIAMETER = 4.8e-3


def launcher(ranks: int) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *as_root, "-np", str(ranks), "--bind-to", "core"] if ranks > 1 else []


def bench(*options: str, ranks: int = 1) -> float:
    command = [*launcher(ranks), WIDOM, "bench", f"--threads={2 // ranks}", "--steps=20", *options]
    return float(subprocess.check_output(command, text=True, env=QUIET).split()[0])


def run(folder: Path, example: str, *changes: str, ranks: int = 1, threads: int = 2) -> tuple[float, float]:
    """The seconds that the whole command takes, and its MLUPS."""
    options = [f"--set={change}" for change in ("output={snapshots=false}", "monitors={}", *changes)]
    command = [*launcher(ranks), WIDOM, "run", str(ROOT / f"configs/{example}.toml"), f"--threads={threads}"]
    start = time.perf_counter()
    subprocess.run([*command, f"--output={folder}", "--overwrite", *options], check=True, env=QUIET)
    return time.perf_counter() - start, json.loads((folder / "summary.json").read_text())["mlups"]


def write_sphere(path: Path, bands: int) -> None:
    """A sphere of radius 1, with 4 bands² triangles."""

    def corner(i: int, j: int) -> tuple[float, float, float]:
        polar, azimuth = math.pi * i / bands, math.pi * j / bands
        return math.sin(polar) * math.cos(azimuth), math.sin(polar) * math.sin(azimuth), math.cos(polar)

    with path.open("wb") as file:
        file.write(bytes(80) + struct.pack("<I", 4 * bands * bands))
        for i, j in itertools.product(range(bands), range(2 * bands)):
            first, second, third, fourth = corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)
            file.write(struct.pack("<12x9f2x12x9f2x", *first, *second, *third, *first, *third, *fourth))


def costs(folder: Path) -> dict[str, Callable[[], float]]:
    def speed(example: str, *changes: str, ranks: int = 1, threads: int = 2) -> float:
        return run(folder, example, "time.steps=200", *changes, ranks=ranks, threads=threads)[1]

    def study(ranks: int) -> float:
        return speed("shock-drop", "domain.cells=[128,96,96]", "time.steps=30", ranks=ranks, threads=1) / ranks

    def delayed(split: str) -> float:
        options = ("--cells=128,128,128", "--shock-capturing", f"--ranks-per-axis={split}")
        return bench(*options, "--delay=2ms", ranks=2) / bench(*options, ranks=2)

    write_sphere(folder / "sphere.stl", 500)
    mesh = f"solid=[{{region={{shape='stl', file='{folder}/sphere.stl', scale=64, offset=[128, 128, 128]}}}}]"
    uniform = ("domain.cells=[256,256,256]", "initial=[{density=0.6, temperature=1.2}]", "time.steps=0")
    round_drop = ("domain.geometry=axisymmetric", "boundary={x='far-field', y_max='far-field'}")
    thickened = "transport={viscosity=2e-5, bulk_viscosity=2e-5, conductivity=0.03, surface_tension=1e-4}"
    cubic = ("fluid.eos=peng-robinson", "transport={viscosity=5e-5, conductivity=0.05}")
    return {
        "Speed of a thickened column over a resolved one": lambda: (
            speed("shock-column", thickened) / speed("shock-column")
        ),
        "Speed of a real fluid over Peng-Robinson, in a jet": lambda: speed("co2-jet") / speed("co2-jet", *cubic),
        "Speed with a sphere over without": lambda: bench("--sphere") / bench(),
        "Seconds to start 256³ cells with a million triangles": lambda: run(folder, "benchmark", mesh, *uniform)[0],
        "Speed around an axis over planar": lambda: speed("water-column", *round_drop) / speed("water-column"),
        "Strong efficiency on two ranks": lambda: study(2) / study(1),
        **{
            f"Speed with 2 ms on every message over without, cut along {axis}": partial(delayed, split)
            for axis, split in (("x", "2,1,1"), ("y", "1,2,1"), ("z", "1,1,2"))
        },
    }


def drift(folder: Path, example: str, *changes: str) -> tuple[float, float]:
    """The seconds that a drop takes to t* = 0.8, and its drift then, in diameters."""
    seconds, _ = run(folder, example, "time.end=3.7e-4", "monitors={every=2e-6, drop={density=504}}", *changes)
    with (folder / "drop.csv").open() as file:
        rows = [(float(row["t_star"]), float(row["centre_x"])) for row in csv.DictReader(file)]
    (before, here), (after, there) = next((pair for pair in itertools.pairwise(rows) if pair[1][0] >= 0.8), rows[-2:])
    return seconds, (here + (there - here) * (0.8 - before) / (after - before) - rows[0][1]) / DIAMETER


def answers(folder: Path, precision: str) -> list[tuple[str, float, float]]:
    """Each with its seconds and its relative error."""
    chosen = f"scheme.precision={precision}"
    column_seconds, column = drift(folder, "water-column", chosen)
    _, finer = drift(folder, "water-drop", chosen)
    drop_seconds, drop = drift(folder, "water-drop", chosen, "domain.cells=[160,50]", "domain.spacing=2.4e-4")
    start = time.perf_counter()
    narrow = ["--f32"] if precision == "f32" else []
    subprocess.run([WIDOM, "validate", "turbulence", *narrow, f"--output={folder}"], check=False, capture_output=True)
    vortex = float((folder / "table.md").read_text().splitlines()[2].split("|")[3])
    return [
        ("Water column to t* = 0.8; drift against two fluids", column_seconds, column / TWO_FLUID_DRIFT - 1),
        ("Axisymmetric drop to t* = 0.8, 20 cells a diameter; drift against 40", drop_seconds, drop / finer - 1),
        ("Taylor-Green vortex, 128³, to t = 10; energy against the DNS", time.perf_counter() - start, vortex),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--precisions", nargs="*", default=["f64", "f32"], help="of the answers")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as name:
        print("| Figure | Median | Range |\n|---|---|---|")
        for figure, measure in costs(Path(name)).items() if arguments.rounds else ():
            values = [measure() for _ in range(arguments.rounds)]
            print(f"| {figure} | {statistics.median(values):.3g} | {min(values):.3g} to {max(values):.3g} |")
            sys.stdout.flush()
        print("\n| Answer | Precision | Seconds | Error |\n|---|---|---|---|")
        for precision in arguments.precisions:
            for answer, seconds, error in answers(Path(name), precision):
                print(f"| {answer} | {precision} | {seconds:.0f} | {abs(error):.1%} |", flush=True)


if __name__ == "__main__":
    main()

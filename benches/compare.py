"""Time widom beside lbmpy in interleaved rounds, and print a table of their ratios.

widom is timed by `widom run` over its whole time loop; lbmpy by its best pair of steps, kernel only.
A ratio is formed within each round, and the table gives the median and the range over the rounds.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
WIDOM = str(ROOT / "target/release/widom")
CUBE, LARGE, PLANE, PAIR = [160] * 3, [345] * 3, [2400] * 2, [64, 64, 128]

# A cell update's bytes to and from memory, and its floating-point operations; see docs/performance.md.
COSTS = {"regularized": (312, 1190), "bgk": (1176, 1000)}

CHECKPOINT_ARRAYS = {"regularized": 6, "bgk": 60}
QUIET = os.environ | {"WIDOM_LOG": "warn"}

# The instruction set that each program has reported.
INSTRUCTIONS: dict[str, str] = {}

Round = dict[str, float]


@dataclass
class Run:
    mlups: float
    bytes_per_cell: float
    checkpoint_seconds: float


def widom(cells: list[int], *changes: str, threads: int = 2, ranks: int = 1, steps: int = 30) -> Run:
    launcher = ["mpirun", "-np", str(ranks), "--bind-to", "core"] if ranks > 1 else []
    if launcher and os.geteuid() == 0:
        launcher.append("--allow-run-as-root")
    options = [f"--set={change}" for change in (f"domain.cells={cells}", f"time.steps={steps}", *changes)]
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        command = [*launcher, WIDOM, "run", str(ROOT / "configs/benchmark.toml"), "--output", folder]
        process = subprocess.Popen([*command, f"--threads={threads}", *options], env=QUIET)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"failed: {process.args!r}")
        summary = json.loads((Path(folder) / "summary.json").read_text())
    # The first run is in f64, whose vectors may be wider than those of f32.
    INSTRUCTIONS.setdefault("widom", summary["simd"])
    return Run(summary["mlups"], 1024 * usage.ru_maxrss / cells[0] ** len(cells), summary["checkpoint_seconds"])


def lbmpy(stencil: str) -> float:
    command = [sys.executable, str(ROOT / "benches/lbmpy_peer.py"), "--stencil", stencil, "--threads", "2"]
    instructions, mlups = subprocess.check_output(command, text=True).split()[-2:]
    INSTRUCTIONS["lbmpy"] = instructions
    return float(mlups)


def plain_write_seconds(size: int) -> float:
    block = os.urandom(1 << 22)
    with tempfile.NamedTemporaryFile(dir=ROOT / "target", buffering=0) as file:
        start = time.perf_counter()
        for offset in range(0, size, len(block)):
            file.write(block[: size - offset])
        os.fsync(file.fileno())
        return time.perf_counter() - start


def one_round() -> Round:
    """The host's load drifts, so each pair that forms a ratio runs back to back, and `regularized` three times."""
    bgk, capturing = "scheme.collision=bgk", "scheme.artificial_viscosity=true"
    narrow = "scheme.precision=f32"
    figures = {
        "bgk": widom(CUBE, bgk).mlups,
        "lbmpy D3Q27": lbmpy("D3Q27"),
        "regularized": widom(CUBE).mlups,
        "f32": widom(CUBE, narrow).mlups,
        "with shock capturing": widom(CUBE, capturing).mlups,
        "two ranks": widom(CUBE, threads=1, ranks=2).mlups,
        "one core": widom(CUBE, threads=1, steps=15).mlups,
        "two threads": widom(CUBE).mlups,
        "Peng-Robinson": widom(CUBE, "fluid.eos=peng-robinson").mlups,
        "345³": widom(LARGE, steps=6).mlups,
        "160³": widom(CUBE).mlups,
        "2400²": widom(PLANE, capturing).mlups,
        "lbmpy D2Q9": lbmpy("D2Q9"),
        "2 x 64³, threads": widom(PAIR, steps=200).mlups,
        "2 x 64³, ranks": widom(PAIR, steps=200, threads=1, ranks=2).mlups,
    }
    for collision in COSTS:
        everything = (capturing, "output.snapshots=true", "checkpoint.keep=1")
        # Fresh pages can be slow to get, so the plain write is timed on both sides of the run.
        size = 8 * CHECKPOINT_ARRAYS[collision] * CUBE[0] ** 3
        before = plain_write_seconds(size)
        written = widom(CUBE, f"scheme.collision={collision}", *everything, steps=2)
        figures[f"{collision} bytes"] = written.bytes_per_cell
        figures[f"{collision} checkpoint"] = (before + plain_write_seconds(size)) / 2 / written.checkpoint_seconds
    figures["f32 bytes"] = widom(CUBE, narrow, *everything, steps=2).bytes_per_cell
    machine = [WIDOM, "bench", "--machine", "--cells", "16,16,16", "--threads", "2"]
    printed = subprocess.check_output(machine, text=True, stderr=subprocess.DEVNULL)
    return figures | {unit: float(value) for value, unit in re.findall(r"([\d.]+) (GB/s|GFLOP/s)", printed)}


def ratio(above: str, below: str) -> Callable[[Round], float]:
    return lambda figures: figures[above] / figures[below]


def figure(name: str) -> Callable[[Round], float]:
    return lambda figures: figures[name]


def share(collision: str, cost: int, peak: str) -> Callable[[Round], float]:
    return lambda figures: 1e-3 * figures[collision] * COSTS[collision][cost] / figures[peak]


ROWS: list[tuple[str, Callable[[Round], float]]] = [
    ("160³ `bgk` over lbmpy D3Q27", ratio("bgk", "lbmpy D3Q27")),
    ("160³ `regularized` over lbmpy D3Q27", ratio("regularized", "lbmpy D3Q27")),
    ("160³ f32 over lbmpy D3Q27 in f64", ratio("f32", "lbmpy D3Q27")),
    ("160³ f32 over f64", ratio("f32", "regularized")),
    ("2400² with shock capturing over lbmpy D2Q9", ratio("2400²", "lbmpy D2Q9")),
    ("Time with shock capturing over without, 3-D", ratio("regularized", "with shock capturing")),
    ("Time of Peng-Robinson over van der Waals", ratio("two threads", "Peng-Robinson")),
    ("Two threads over one core", ratio("two threads", "one core")),
    ("Two ranks over one core", ratio("two ranks", "one core")),
    ("Two ranks over two threads, 64³ each", ratio("2 x 64³, ranks", "2 x 64³, threads")),
    ("Time per cell, 345³ over 160³", ratio("160³", "345³")),
    ("Peak bytes per cell, `bgk`", figure("bgk bytes")),
    ("Peak bytes per cell, `regularized`", figure("regularized bytes")),
    ("Peak bytes per cell, f32", figure("f32 bytes")),
    ("Checkpoint over a plain synced write, `bgk`", figure("bgk checkpoint")),
    ("Checkpoint over a plain synced write, `regularized`", figure("regularized checkpoint")),
    *((f"MLUPS, {name}", figure(name)) for name in ("regularized", "f32", "bgk", "2400²", "lbmpy D3Q27", "lbmpy D2Q9")),
    ("Memory bandwidth, GB/s", figure("GB/s")),
    ("Floating-point peak, GFLOP/s", figure("GFLOP/s")),
    *((f"Share of the bandwidth, `{name}`", share(name, 0, "GB/s")) for name in COSTS),
    *((f"Share of the floating-point peak, `{name}`", share(name, 1, "GFLOP/s")) for name in COSTS),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    rounds = []
    for index in range(parser.parse_args().rounds):
        print(f"round {index + 1}", file=sys.stderr)
        rounds.append(one_round())
    print(f"widom ran with {INSTRUCTIONS['widom']}, and lbmpy with {INSTRUCTIONS['lbmpy']}.\n")
    print("| Figure | Median | Range |\n|---|---|---|")
    for name, measure in ROWS:
        values = [measure(figures) for figures in rounds]
        print(f"| {name} | {statistics.median(values):.3g} | {min(values):.3g} to {max(values):.3g} |")


if __name__ == "__main__":
    main()

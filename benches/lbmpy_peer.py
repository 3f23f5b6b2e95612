"""Time lbmpy's SRT kernel on a periodic shear wave; the last line printed is the instruction set and the MLUPS.

With WIDOM_SIMD=avx2 it keeps to 256-bit vectors, as widom does.
Needs g++ and the packages of requirements.txt.
The figure is kernel only (ghost-layer copies are untimed), for the best pair of steps.
"""

import argparse
import os
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
import lbmpy as lb
import numpy as np
import pystencils as ps
from lbmpy.advanced_streaming import LBMPeriodicityHandling, get_timesteps
from lbmpy.macroscopic_value_kernels import macroscopic_values_getter, macroscopic_values_setter
from pystencils.backends.simd_instruction_sets import get_supported_instruction_sets

OMEGA, AMPLITUDE, WAVES = 1.0 / 0.8, 0.01, 2


def parse() -> argparse.Namespace:
    p = argparse.ArgumentParser(description=__doc__)
    p.add_argument("--stencil", choices=["D3Q27", "D2Q9"], default="D3Q27")
    p.add_argument("--size", type=int, help="default: 160 in 3-D, 2400 in 2-D")
    p.add_argument("--threads", type=int, default=1)
    p.add_argument("--steps", type=int, default=20, help="rounded down to an even number")
    p.add_argument("--dtype", choices=["f64", "f32"], default="f64")
    p.add_argument("--pattern", choices=["aa", "esotwist", "pull"], help="default: esotwist in 3-D, aa in 2-D")
    p.add_argument("--opts", default="simd", help="comma list of simd, nt, split, cse")
    return p.parse_args()


def main() -> None:
    a = parse()
    opts, steps = a.opts.split(","), max(2, a.steps // 2 * 2)
    pattern = a.pattern or {"D3Q27": "esotwist", "D2Q9": "aa"}[a.stencil]
    a.size = a.size or {"D3Q27": 160, "D2Q9": 2400}[a.stencil]
    stencil, dtype = lb.LBStencil(a.stencil), {"f64": "float64", "f32": "float32"}[a.dtype]
    dh = ps.create_data_handling((a.size,) * stencil.D, periodicity=True, default_layout="fzyx")
    sizes = {"f": stencil.Q, "rho": 1, "u": stencil.D} | ({"g": stencil.Q} if pattern == "pull" else {})
    fields = {k: dh.add_array(k, n, dtype=dtype, alignment=64) for k, n in sizes.items()}
    for name in fields:
        dh.fill(name, float(name == "rho"), ghost_layers=True)
    # The sets come narrowest first.
    available = get_supported_instruction_sets() if "simd" in opts else None
    instructions = available[-1] if available else "scalar"
    if available and os.environ.get("WIDOM_SIMD", "").lower() == "avx2":
        instructions = "avx"
    simd = {
        "instruction_set": instructions,
        "assume_aligned": True,
        "nontemporal": "nt" in opts,
        "assume_inner_stride_one": True,
        "assume_sufficient_line_padding": False,
    }
    config = ps.CreateKernelConfig(
        data_type=dtype,
        default_number_float=dtype,
        cpu_openmp=a.threads,
        cpu_vectorize_info=simd if available else None,
    )
    tuning = lb.LBMOptimisation(
        symbolic_field=fields["f"],
        symbolic_temporary_field=fields.get("g"),
        split="split" in opts,
        cse_pdfs="cse" in opts,
    )
    phases = get_timesteps(pattern)
    kernels = [
        lb.create_lb_function(
            config=config,
            lbm_optimisation=tuning,
            lbm_config=lb.LBMConfig(
                stencil=stencil,
                method=lb.Method.SRT,
                relaxation_rate=OMEGA,
                compressible=True,
                streaming_pattern=pattern,
                timestep=t,
            ),
        )
        for t in phases
    ]
    setter, getter = (
        ps.create_kernel(
            make(
                kernels[0].method,
                fields["rho"].center,
                fields["u"].center_vector,
                fields["f"],
                streaming_pattern=pattern,
                previous_timestep=phases[-1],
            ),
            ghost_layers=1,
        ).compile()
        for make in (macroscopic_values_setter, macroscopic_values_getter)
    )
    wrap = LBMPeriodicityHandling(stencil, dh, "f", streaming_pattern=pattern)
    rho, u = (dh.cpu_arrays[k][(slice(1, -1),) * stencil.D] for k in ("rho", "u"))
    k = 2 * np.pi * WAVES / a.size
    wave = np.sin(k * np.arange(a.size)).reshape((-1,) + (1,) * (stencil.D - 1))
    u[..., 1] = AMPLITUDE * wave
    dh.run_kernel(setter)
    wall, cpu = np.zeros(steps), np.zeros(steps)
    for i in range(steps):
        wrap(phases[(i - 1) % len(phases)])
        t0, c0 = time.perf_counter(), time.process_time()
        dh.run_kernel(kernels[i % len(phases)])
        wall[i], cpu[i] = time.perf_counter() - t0, time.process_time() - c0
        if pattern == "pull":
            dh.swap("f", "g")
    dh.run_kernel(getter)
    drift = abs(rho.mean(dtype=np.float64) - 1)
    decay = -np.log(2 * (u[..., 1] * wave).mean(dtype=np.float64) / AMPLITUDE)
    ratio = decay / ((1 / OMEGA - 0.5) / 3 * k * k * steps)  # tends to 1 as steps grow
    if not (drift < (1e-12 if a.dtype == "f64" else 1e-5) and abs(ratio - 1) < 0.05 + 1 / steps):
        raise SystemExit(f"wrong physics: mass drift {drift:.1e}, decay/analytic {ratio:.3f}")
    mlups = 2e-6 * rho.size / wall.reshape(-1, 2).sum(axis=1)
    print(
        f"mass drift {drift:.1e}, decay/analytic {ratio:.3f}, median {np.median(mlups):.1f}, "
        f"cpu/wall {cpu.sum() / wall.sum():.2f}, load {os.getloadavg()[0]:.1f}"
    )
    print(f"{instructions} {mlups.max():.1f}")


if __name__ == "__main__":
    main()

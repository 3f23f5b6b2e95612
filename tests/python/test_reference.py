"""The reference equations, their transport and the fluid files, against CoolProp."""

import subprocess
import sys
from pathlib import Path

import CoolProp.CoolProp as cp
import h5py
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
PRESETS = ["Nitrogen", "CO2", "Water", "Methane", "Oxygen", "Hydrogen", "n-Dodecane", "MM", "MDM"]
# Between them, these have each kind of term that the presets lack.
OTHERS = ["Ammonia", "Methanol", "R125", "n-Heptane", "R13", "HFE143m"]


def write_file(name, path):
    return subprocess.run([sys.executable, ROOT / "scripts/fluid_file.py", name, path], capture_output=True, text=True)


def seeded_states(name, count):
    """CoolProp's state, at 0.5 to 2 T_c and up to 10 P_c. Every third is close around the critical point."""
    state, rng = cp.AbstractState("HEOS", name), np.random.default_rng(1)
    coldest = max(0.5, state.Ttriple() / state.T_critical())
    while count:
        t, p = rng.uniform(*[([coldest, 0], [2, 10]), ([coldest, 0], [1.1, 1]), ([0.98, 0.9], [1.03, 1.2])][count % 3])
        if max(abs(t - 1), abs(p - 1)) < 0.01:
            continue
        try:
            state.update(cp.PT_INPUTS, p * state.p_critical(), t * state.T_critical())
        except ValueError:  # in the solid
            continue
        count -= 1
        yield state


def printed_state(widom, *arguments):
    rows = (line.strip().split("  ", 1) for line in widom("fluid", *arguments).splitlines() if line.startswith("  "))
    return {name: float(rest.split()[0]) for name, rest in rows}


def check_the_solver(widom, folder, name, fluid):
    """The vector kernels' T, P and c_s, from ρ and the energy."""
    states = [(s.rhomass(), s.T(), s.p(), s.speed_sound(), s.cpmass() / s.cvmass()) for s in seeded_states(name, 900)]
    density, temperature, pressure, speed, gamma = np.array(states).T
    with h5py.File(folder / "start.h5", "w") as start:
        start["density"], start["temperature"] = density[None, None], temperature[None, None]
    (folder / "case.toml").write_text(
        f"""
fluid = {{ {fluid}, eos = "reference" }}
domain = {{ cells = [{len(states)}], size = 1 }}
initial = [{{ file = "start.h5" }}]
time = {{ steps = 0 }}
output = {{ fields = ["temperature", "pressure", "sound_speed"] }}"""
    )
    widom("run", folder / "case.toml", "--output", folder / "out")
    with h5py.File(folder / "out/snapshot_00000000.vtkhdf") as snapshot:
        fields = {key: values[()].ravel() for key, values in snapshot["VTKHDF/PointData"].items()}
    np.testing.assert_allclose(fields["temperature"], temperature, rtol=1e-7)
    np.testing.assert_allclose(fields["sound_speed"], speed, rtol=5e-3)
    # The error in density at the given pressure.
    assert np.abs((fields["pressure"] - pressure) * gamma / (density * speed**2)).max() < 1e-3


@pytest.mark.parametrize("name", PRESETS)
def test_a_presets_states_in_the_solver(name, tmp_path, widom):
    check_the_solver(widom, tmp_path, name, f'preset = "{name}"')


@pytest.mark.parametrize("name", OTHERS)
def test_a_written_files_states_in_the_solver(name, tmp_path, widom):
    assert write_file(name, tmp_path / "fluid.toml").returncode == 0
    check_the_solver(widom, tmp_path, name, 'file = "fluid.toml"')


@pytest.mark.parametrize("name", PRESETS)
def test_printed_states_and_their_transport(name, widom):
    for state in seeded_states(name, 6):
        found = printed_state(widom, name, "--eos", "reference", "--pressure", state.p(), "--temperature", state.T())
        assert found["density"] == pytest.approx(state.rhomass(), rel=1e-3)
        assert found["cp"] == pytest.approx(state.cpmass(), rel=0.02)
        assert found["enthalpy"] == pytest.approx(state.hmass(), rel=1e-4, abs=5)
        if name not in ("MM", "MDM"):
            assert found["viscosity"] == pytest.approx(state.viscosity(), rel=0.05)
            assert found["conductivity"] == pytest.approx(state.conductivity(), rel=0.05)


@pytest.mark.parametrize("name", PRESETS)
def test_the_saturation_table(name, widom):
    rows = widom("fluid", name, "--eos", "reference").splitlines()[3:]
    assert len(rows) >= 8
    for row in rows:
        temperature, pressure, liquid, vapour, *_ = map(float, row.split())
        expected = [cp.PropsSI(key, "T", temperature, "Q", q, name) for key, q in (("P", 0), ("D", 0), ("D", 1))]
        assert [pressure, liquid, vapour] == pytest.approx(expected, rel=2e-3)


def test_the_script_refuses_what_is_no_pure_fluid(tmp_path):
    for name in ("Air", "Unobtainium"):
        done = write_file(name, tmp_path / "fluid.toml")
        assert done.returncode == 2 and name in done.stderr and not (tmp_path / "fluid.toml").exists()

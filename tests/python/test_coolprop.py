"""Peng-Robinson against CoolProp's cubic back end, and the presets against its reference equations."""

import re

import CoolProp.CoolProp as cp
import h5py
import numpy as np
import pytest

R = 8.31446261815324
NAMES = ["Nitrogen", "CO2", "Water", "Methane", "Oxygen", "Hydrogen", "n-Dodecane", "MM", "MDM"]


def fluid_table(cubic, r_over_cv):
    return f"""
[fluid]
eos = "peng-robinson"
critical_temperature = {cubic.T_critical()}
critical_pressure = {cubic.p_critical()}
acentric_factor = {cubic.acentric_factor()}
gas_constant = {cubic.gas_constant() / cubic.molar_mass()}
r_over_cv = {r_over_cv}
"""


@pytest.mark.parametrize("name", NAMES)
def test_the_solvers_pressure_and_sound_speed(name, tmp_path, widom):
    """Along one isotherm, where CoolProp's c_v of the dilute gas is a constant too."""
    cubic = cp.AbstractState("PR", name)
    cubic.specify_phase(cp.iphase_gas)
    temperature = 1.02 * cubic.T_critical()
    cubic.update(cp.DmassT_INPUTS, 1e-6, temperature)
    top = 3.3 * cubic.p_critical() * cubic.molar_mass() / (0.3074 * R * cubic.T_critical())
    (tmp_path / "case.toml").write_text(
        f"""
domain = {{ cells = [50], size = 1 }}
initial = [{{ density = "{top} * x", temperature = {temperature} }}]
time = {{ steps = 0 }}
output = {{ fields = ["density", "temperature", "pressure", "sound_speed"] }}
{fluid_table(cubic, cubic.gas_constant() / cubic.cvmolar())}"""
    )
    widom("run", tmp_path / "case.toml", "--output", tmp_path / "out")
    with h5py.File(tmp_path / "out/snapshot_00000000.vtkhdf") as snapshot:
        fields = {name: values[()] for name, values in snapshot["VTKHDF/PointData"].items()}
    np.testing.assert_allclose(fields["temperature"], temperature, rtol=1e-13)
    for density, pressure, speed in zip(fields["density"], fields["pressure"], fields["sound_speed"], strict=True):
        cubic.update(cp.DmassT_INPUTS, density, temperature)
        assert (pressure, speed) == pytest.approx((cubic.p(), cubic.speed_sound()), rel=1e-6)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("reduced", [0.6, 0.95])
def test_saturation(name, reduced, tmp_path, widom):
    cubic = cp.AbstractState("PR", name)
    (tmp_path / "fluid.toml").write_text(fluid_table(cubic, 0.4))
    temperature = reduced * cubic.T_critical()
    row = widom("fluid", tmp_path / "fluid.toml", "--temperature", temperature).splitlines()[-1]
    _, pressure, liquid, vapour, *_ = map(float, row.split())
    for quality, density in enumerate([liquid, vapour]):
        cubic.update(cp.QT_INPUTS, quality, temperature)
        assert (pressure, density) == pytest.approx((cubic.p(), cubic.rhomass()), rel=2e-5)


@pytest.mark.parametrize("name", NAMES)
def test_presets_have_the_reference_constants(name, widom):
    row = re.search(rf"^\s*{name}\s+(.*)$", widom("fluid"), re.IGNORECASE | re.MULTILINE)[1]
    reference = [cp.PropsSI(key, name) for key in ("Tcrit", "pcrit", "M", "acentric")]
    cv = cp.PropsSI("Cp0molar", "T", reference[0], "Dmolar", 1e-3, name) - R
    assert list(map(float, row.split())) == pytest.approx([*reference, R / cv], rel=5e-5)

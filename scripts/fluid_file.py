#!/usr/bin/env python3
"""Writes a widom fluid file for a pure fluid that CoolProp knows. docs/fluids.md describes the format.

pip install CoolProp
scripts/fluid_file.py R134a r134a.toml
"""

import argparse
import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import CoolProp.CoolProp as cp

Term = dict[str, Any]
Rows = dict[str, list[list[float]]]

# Where an isotherm is sampled on either side of the dome, from its edge to the thinnest or the densest state.
PLACES = [0, 0.01, 0.03, 0.06, 0.11, 0.18, 0.27, 0.38, 0.5, 0.62, 0.75, 0.88, 0.9999]
# The isotherms next to the critical one, by their relative distance from it.
NEAR_CRITICAL = [0.0003, 0.0007, 0.0015, 0.003, 0.006, 0.011, 0.02, 0.035, 0.055, 0.08, 0.11, 0.15]


def columns(term: Term, *names: str | float) -> list[list[float]]:
    """One row for each coefficient of a term: its named columns, and constants."""
    return [[term[name][i] if isinstance(name, str) else name for name in names] for i in range(len(term["n"]))]


def residual_rows(terms: list[Term]) -> Rows:
    rows: Rows = {"power": [], "gaussian": [], "associating": [], "critical": []}
    for term in terms:
        kind = term["type"].removeprefix("ResidualHelmholtz")
        if kind in ("Power", "Lemmon2005"):
            given = columns(term, "n", "d", "t", "l", "m" if kind == "Lemmon2005" else 0)
            rows["power"] += [[n, d, t, float(p > 0), p, float(m > 0), m] for n, d, t, p, m in given]
        elif kind == "Exponential":
            rows["power"] += columns(term, "n", "d", "t", "g", "l", 0, 0)
        elif kind == "DoubleExponential":
            rows["power"] += columns(term, "n", "d", "t", "gd", "ld", "gt", "lt")
        elif kind == "Gaussian":
            rows["gaussian"] += columns(term, "n", "d", "t", "eta", "epsilon", "beta", "gamma")
        elif kind == "GaoB":
            given = columns(term, "n", "d", "t", "eta", "epsilon", "beta", "gamma", "b")
            rows["associating"] += [[n, d, t, -eta, *rest] for n, d, t, eta, *rest in given]
        elif kind == "NonAnalytic":
            rows["critical"] += columns(term, "n", "a", "b", "beta", "A", "B", "C", "D")
        else:
            raise ValueError(f"its equation has a term that widom lacks: {term['type']}")
    return rows


def ideal_rows(terms: list[Term]) -> Rows:
    """All but the constant and the term in τ, which only fix the zeros of entropy and energy."""
    rows: Rows = {"power": [], "logarithm": [], "einstein": []}

    def add_heat_capacity(c: float, t: float, reducing: float) -> None:
        """The part c T^t of c_p/R."""
        if t in (0, -1):
            rows["logarithm"].append([c, 0] if t == 0 else [-c / reducing, 1])
        else:
            rows["power"].append([-c * reducing**t / (t * (t + 1)), -t])

    for term in terms:
        kind = term["type"].removeprefix("IdealGasHelmholtz")
        if kind == "LogTau":
            rows["logarithm"].append([term["a"], 0])
        elif kind == "Power":
            rows["power"] += columns(term, "n", "t")
        elif kind == "PlanckEinstein":
            rows["einstein"] += [[n, 1, -1, -t] for n, t in columns(term, "n", "t")]
        elif kind == "PlanckEinsteinFunctionT":
            rows["einstein"] += [[n, 1, -1, -v / term["Tcrit"]] for n, v in columns(term, "n", "v")]
        elif kind == "PlanckEinsteinGeneralized":
            rows["einstein"] += columns(term, "n", "c", "d", "t")
        elif kind == "CP0Constant":
            add_heat_capacity(term["cp_over_R"], 0, term["Tc"])
        elif kind == "CP0PolyT":
            for c, t in zip(term["c"], term["t"], strict=True):
                add_heat_capacity(c, t, term["Tc"])
        elif kind == "CP0AlyLee":
            a, b, c, d, e = term["c"]
            add_heat_capacity(a, 0, term["Tc"])
            pair = [[b, 1, -1, -2 * c / term["Tc"]], [-d, 1, 1, -2 * e / term["Tc"]]]
            rows["einstein"] += [row for row in pair if row[0] != 0]
        elif kind not in ("Lead", "EnthalpyEntropyOffset"):
            raise ValueError(f"its equation has a term that widom lacks: {term['type']}")
    return rows


def add_zeros(rows: Rows, state: Any) -> None:
    """Adds the constant and the term in τ that give CoolProp's zeros, and checks the other terms."""

    def rest(tau: float) -> float:
        state.update(cp.DmolarT_INPUTS, 1e-6 * state.rhomolar_reducing(), state.T_reducing() / tau)
        own = sum(n * tau**t for n, t in rows["power"]) + math.log(1e-6)
        own += sum(n * tau**t * math.log(tau) for n, t in rows["logarithm"])
        own += sum(n * math.log(c + d * math.exp(t * tau)) for n, c, d, t in rows["einstein"])
        return float(state.alpha0() - own)

    slope = 2 * (rest(1) - rest(0.5))
    rows["power"] += [[rest(1) - slope, 0], [slope, 1]]
    if abs(rest(0.7)) > 1e-4:
        raise ValueError("its ideal-gas part is not the sum of its terms")


def isotherms(state: Any) -> Iterator[tuple[float, list[float]]]:
    """Temperatures, each with its densities: as many up to the dome, or the critical density, as from there on."""
    critical, coldest = state.T_critical(), state.Ttriple()
    first, last = (1 - NEAR_CRITICAL[-1]) * critical, (1 + NEAR_CRITICAL[-1]) * critical
    hottest = max(state.Tmax(), 2.2 * critical)
    cold, hot = math.ceil(16 * math.log(first / coldest)), math.ceil(6 * math.log(hottest / last))
    temperatures = [coldest * (first / coldest) ** (i / cold) for i in range(cold)]
    temperatures += [critical * (1 + sign * distance) for distance in NEAR_CRITICAL for sign in (-1, 1)]
    temperatures += [last * (hottest / last) ** ((i + 1) / hot) for i in range(hot)]
    for temperature in sorted(float(f"{t:.7g}") for t in temperatures if t >= coldest):
        vapour = liquid = state.rhomass_critical()
        if temperature < critical:
            vapour, liquid = (cp.PropsSI("D", "T", max(temperature, coldest), "Q", q, state.name()) for q in (1, 0))
        densest = max(1.02 * liquid, 2.2 * state.rhomass_critical())
        while densest < 1.5 * liquid + state.rhomass_critical():
            state.update(cp.DmassT_INPUTS, densest, temperature)
            if state.p() > min(max(state.pmax(), 12 * state.p_critical()), 50 * state.p_critical()):
                break
            densest *= 1.001
        densities = [vapour * (1 - place) for place in reversed(PLACES)]
        yield temperature, densities + [liquid + (densest - liquid) * place for place in PLACES]


def sampled(state: Any, name: str, grid: list[tuple[float, list[float]]]) -> list[list[float]]:
    """A transport property on the grid; nothing if CoolProp lacks it. A gap takes the value before it."""
    rows, gaps = [], 0
    for temperature, densities in grid:
        row: list[float] = []
        for density in densities:
            try:
                state.update(cp.DmassT_INPUTS, density, temperature)
                value = getattr(state, name)()
            except ValueError:
                value = math.nan
            gaps += not 0 < value < math.inf
            row.append(value if 0 < value < math.inf else row[-1] if row else math.nan)
        known = [value for value in row if value > 0]
        if not known:
            return []
        rows.append([value if value > 0 else known[0] for value in row])
    return rows if gaps < 0.1 * len(grid) * 2 * len(PLACES) else []


def matrix(name: str, rows: Iterable[Iterable[float]], digits: str = "") -> list[str]:
    lines = [f"  [{', '.join(format(value, digits) for value in row)}]," for row in rows]
    return [f"{name} = [", *lines, "]"] if lines else []


def checksum(lines: list[str]) -> str:
    """FNV-1a of the lines, without their white space."""
    value = 0xCBF29CE484222325
    for byte in "".join("".join(lines).split()).encode():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def fluid_file(name: str) -> str:
    state = cp.AbstractState("HEOS", name)
    equation = json.loads(cp.get_fluid_param_string(name, "JSON"))[0]["EOS"][0]
    if equation["pseudo_pure"]:
        raise ValueError("it is a mixture, and widom's fluids are pure")
    state.specify_phase(cp.iphase_gas)
    state.update(cp.DmassT_INPUTS, state.rhomass_critical(), state.T_critical())
    constants = {
        "name": state.name(),
        "source": cp.get_BibTeXKey(name, "EOS"),
        "molar_mass": state.molar_mass(),
        "gas_constant": state.gas_constant() / state.molar_mass(),
        "acentric_factor": state.acentric_factor(),
        "critical_temperature": state.T_critical(),
        "critical_density": state.rhomass_critical(),
        "critical_pressure": state.p(),
        "reducing_temperature": state.T_reducing(),
        "reducing_density": state.rhomass_reducing(),
        "min_temperature": state.Ttriple(),
        "max_temperature": state.Tmax(),
        "max_pressure": state.pmax(),
        "coldest_liquid_density": cp.PropsSI("D", "T", state.Ttriple(), "Q", 0, name),
    }
    lines = ["format = 1", *(f"{key} = {json.dumps(value)}" for key, value in constants.items())]
    ideal = ideal_rows(equation["alpha0"])
    add_zeros(ideal, state)
    for table, rows in (("ideal", ideal), ("residual", residual_rows(equation["alphar"]))):
        lines += ["", f"[{table}]", *(line for key in rows for line in matrix(key, rows[key]))]
    grid = list(isotherms(state))
    values = {key: sampled(state, key, grid) for key in ("viscosity", "conductivity")}
    if any(values.values()):
        lines += ["", "[transport]"]
        lines += [f'{key}_source = "{cp.get_BibTeXKey(name, key.upper())}"' for key in values if values[key]]
        lines += [f"temperature = {[row[0] for row in grid]}", *matrix("density", (row[1] for row in grid), ".6g")]
        lines += [line for key in values for line in matrix(key, values[key], ".5g")]
    credit = f"# From CoolProp {cp.get_global_param_string('version')} (MIT licence), whose keys name the papers."
    return "\n".join([credit, f'checksum = "{checksum(lines)}"', *lines, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fluid", help="CoolProp's name for it")
    parser.add_argument("file", type=Path, help="the file to write")
    arguments = parser.parse_args()
    try:
        arguments.file.write_text(fluid_file(arguments.fluid))
    except (ValueError, OSError) as error:
        parser.exit(2, f"cannot write a file for {arguments.fluid}: {error}\n")


if __name__ == "__main__":
    main()

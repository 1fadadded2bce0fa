"""The page of every figure that a run or a study reports."""

from tescli.kinds.layouts import Design, Judgement
from tescli.kinds.registry import FOLDERS, kind_named
from tescli.simulation.figures import PhaseFigures, RunLength, SystemFigures
from tescli.simulation.identified import HeatCapacityFigures

INTRODUCTION = """# Figures

This page defines every figure in the JSON and in the tables. Any of them can serve in a
[constraint or an objective](studies.md#other-keys-constraints-and-objectives).

A key ends in its unit, such as `_j` for joules, `_c` for °C, `_k` for a difference in kelvin and
`_w_m2` for W/m². Efficiencies and shares are fractions of 1. Energy is positive into the system,
and loss is positive out of it. A figure that has no meaning in a case is `null`. In a key, `NAME`
stands for the name of a temperature, a probe, an edge, a pipe or a source.

| Symbol | Meaning |
|---|---|
| H | The heat content of all the storage material, latent heat included |
| H(T) | That content when all of the material is at the temperature T |
| ṁ, V̇ | The mass flow and the volume flow over all branches |
| h, s | The specific enthalpy and entropy of the fluid, at the inlet (in) or the outlet (out) |
| ρ, μ, u | The density, viscosity and mean speed of the fluid |
| Δp | The pressure drop along one branch |
| ∫ dt | The integral over the phase, the cycle or the run to which the figure belongs |
| a | The annuity factor, r / (1 − (1 + r)⁻ⁿ), for a discount rate r and a life of n years |
"""


def page():
    shown = set()

    def table(title, figures):
        """A figure that an earlier table has defined is only named."""
        names = {figure: f"`{figure.key.replace('{}', 'NAME')}`" for figure in figures}
        rows = [f"| {name} | {f.meaning} |\n" for f, name in names.items() if f not in shown]
        repeated = ", ".join(name for figure, name in names.items() if figure in shown)
        shown.update(names)
        text = f"\n| In {title} | Meaning |\n|---|---|\n{''.join(rows)}" if rows else ""
        return text + (f"\nAs defined above, in {title}: {repeated}.\n" if repeated else "")

    parts = [INTRODUCTION, "\n## Every kind\n", table("`phases`", PhaseFigures.declared())]
    parts.append(table("`system`", SystemFigures.declared()))
    names = {}
    for name in FOLDERS:
        names.setdefault(type(kind_named(name)), []).append(name)
    for own in names.values():
        declared = kind_named(own[0]).figures
        parts.append(f"\n## {', '.join(own).capitalize()}\n")
        parts.append(table("`phases`", declared.phase.declared()))
        parts.append(table("`cycles`", declared.cycle.declared() if declared.cycle else []))
        parts.append(table("`system`", declared.system.declared()))
        parts.append(table("`timeseries`", declared.rows.declared()))
        for group in declared.groups:
            explanation = "" if group.__doc__.startswith(group.__name__) else f" {group.__doc__}"
            parts.append(f"\n**{group.TITLE}.**{explanation}\n")
            parts.append(table(f"`{group.NAME}`", group.declared()))
    in_sweeps = [*Judgement.declared(), Design.declared()[-1], *RunLength.declared()]
    parts += ["\n## Studies\n", table("a sweep's candidates", in_sweeps)]
    parts.append(table("a fit's `heat_capacity`", HeatCapacityFigures.declared()))
    return "".join(parts)

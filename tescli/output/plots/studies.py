"""Plots of sweeps, samples, fits and validations."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tescli.output.files import read_rows
from tescli.output.labels import label
from tescli.output.plots.canvas import Record, axis_label, legend, new_figure, time_unit, unit_for
from tescli.output.plots.runs import monthly_coverage
from tescli.output.views import leading_figures

_MOST_LEGEND_ENTRIES = 16
_MOST_MEASUREMENTS = 8

Plots = Iterator[tuple[str, Figure]]


def _mark_best(axes: Axes, x: float, y: float, best: Record) -> None:
    name = f"best: {best['series']}*{best['parallel']}"
    axes.plot(
        x, y, "*", color="crimson", markersize=15, markeredgecolor="white", label=name, zorder=5
    )


def sweep_plots(folder: Path, summary: Record) -> Plots:
    candidates = summary["candidates"]
    if candidates and "series" in candidates[0]:
        yield "sweep", _energy_against_modules(summary)
        if "capital_cost" in candidates[0] or summary["varied"]:
            yield "pareto", _pareto(summary)
    elif candidates and (keys := leading_figures(summary, candidates)):
        yield "sweep", _against_first_key(summary, keys)


def _energy_against_modules(summary: Record) -> Figure:
    candidates, best = summary["candidates"], summary["best"]
    figure, (axes,) = new_figure(summary["title"], 1, 1, 4.4)
    unit = unit_for("_j", [row["energy_j"] for row in candidates])
    groups: dict[str, list[Record]] = {}
    for row in candidates:
        name = ", ".join([f"P = {row['parallel']}", *(str(row[key]) for key in summary["varied"])])
        groups.setdefault(name, []).append(row)
    for order, (name, rows) in enumerate(groups.items()):
        x, y = [row["modules"] for row in rows], [row["energy_j"] / unit.size for row in rows]
        named = name if len(groups) <= _MOST_LEGEND_ENTRIES else None
        axes.plot(
            x, y, ("-", "--")[order // 10 % 2], marker="o" if len(rows) < 10 else "", label=named
        )
    if best:
        _mark_best(axes, best["modules"], best["energy_j"] / unit.size, best)
        # The plateau may run on for thousands of modules, and says nothing more.
        most = max(row["modules"] for row in candidates)
        if len(candidates) > len(groups) and most > 3 * best["modules"] + 20:
            axes.set_xlim(0, 3 * best["modules"] + 20)
    axes.set(xlabel="modules", ylabel=axis_label("energy", unit))
    legend(axes)
    return figure


def _pareto(summary: Record) -> Figure:
    candidates, best = summary["candidates"], summary["best"]
    cost = "capital_cost" if "capital_cost" in candidates[0] else "modules"
    x, y, drop, front = (
        np.array([row[k] for row in candidates])
        for k in (cost, "energy_j", "pressure_drop_pa", "pareto")
    )
    figure, (axes,) = new_figure(f"{summary['title']}: Pareto front", 1, 1, 4.4)
    unit, pressure = unit_for("_j", y), unit_for("_pa", drop)
    axes.plot(
        x[~front], y[~front] / unit.size, ".", color="0.8", label="beaten on all three", zorder=1
    )
    dots = axes.scatter(
        x[front], y[front] / unit.size, c=drop[front] / pressure.size, s=18, zorder=2
    )
    figure.colorbar(dots, label=axis_label("pressure drop", pressure))
    if best:
        _mark_best(axes, best[cost], best["energy_j"] / unit.size, best)
    money = f" ({summary['currency']})" if summary["currency"] else ""
    axes.set(xlabel=label(cost) + money, ylabel=axis_label("energy", unit))
    legend(axes)
    return figure


def _against_first_key(summary: Record, keys: list[str]) -> Figure:
    first, *others = summary["varied"]
    figure, panels = new_figure(summary["title"], len(keys), 1, 2.6)
    groups: dict[str, list[Record]] = {}
    for row in summary["candidates"]:
        groups.setdefault(", ".join(f"{key} = {row[key]}" for key in others), []).append(row)
    is_number = all(isinstance(row[first], int | float) for row in summary["candidates"])
    for axes, key in zip(panels, keys, strict=True):
        unit = unit_for(key, [row.get(key) for row in summary["candidates"]])
        for name, rows in groups.items():
            x = [row[first] if is_number else str(row[first]) for row in rows]
            axes.plot(
                x,
                np.array([row.get(key) for row in rows], dtype=float) / unit.size,
                "o-",
                label=name,
            )
        axes.set(xlabel=first, ylabel=axis_label(label(key).rpartition(": ")[2], unit))
    if 1 < len(groups) <= _MOST_LEGEND_ENTRIES:
        legend(panels[0])
    return figure


def uncertainty_plots(folder: Path, summary: Record) -> Plots:
    name, ranking = summary["figure"], summary["ranking"][::-1]
    values = np.array([row[name] for row in summary["candidates"] if row.get(name) is not None])
    figure, (spread, inputs) = new_figure(summary["title"], 1, 2, 3.6)
    unit = unit_for(name, values)
    spread.hist(values / unit.size, bins="auto", color="0.7")
    for key, style in (("p10", ":"), ("p50", "-"), ("p90", "--")):
        spread.axvline(
            summary["results"][name][key] / unit.size, linestyle=style, label=key.upper()
        )
    spread.set(xlabel=axis_label(label(name), unit), ylabel="samples")
    legend(spread)
    inputs.barh(
        [entry["key"] for entry in ranking], [100 * entry["total_effect"] for entry in ranking]
    )
    inputs.set(xlabel="share of the variance (%)")
    yield "uncertainty", figure


def residual_plots(folder: Path, summary: Record) -> Plots:
    if (rows := read_rows(folder, "residuals")) is not None:
        groups = list(rows.groupby("measurement"))[:_MOST_MEASUREMENTS]
        figure, panels = new_figure(summary["title"], len(groups), 2)
        for (_, own), both, residual in zip(groups, panels[::2], panels[1::2], strict=True):
            key, time = own["quantity"].iloc[0], time_unit(own["time_s"])
            unit, x = unit_for(key, own["measured"]), own["time_s"] / time.size
            both.plot(
                x, own["measured"] / unit.size, ".", color="0.5", markersize=4, label="measured"
            )
            both.plot(x, own["simulated"] / unit.size, label="simulated")
            both.set(
                xlabel=axis_label("time", time),
                ylabel=axis_label(label(key), unit),
                title=own["case"].iloc[0],
            )
            legend(both)
            residual.axhline(0, color="0.5", linewidth=0.8)
            residual.plot(x, (own["simulated"] - own["measured"]) / unit.size, ".", markersize=4)
            difference = axis_label("simulated − measured", unit).replace("°C", "K")
            residual.set(xlabel=axis_label("time", time), ylabel=difference)
        yield "residuals", figure
    if (curve := read_rows(folder, "heat_capacity")) is not None:
        figure, (axes,) = new_figure(
            f"{summary['title']}: {summary['heat_capacity']['method']} method", 1, 1, 3.8
        )
        axes.step(curve["temperature_c"], curve["specific_heat_j_kgk"], where="mid")
        axes.set(xlabel="temperature (°C)", ylabel="specific heat (J/(kg K))")
        yield "heat-capacity", figure


def validate_plots(folder: Path, summary: Record) -> Plots:
    yield from residual_plots(folder, summary)
    checks = [check for check in summary["checks"] if check["tolerance"]]
    if len(checks) > _MOST_MEASUREMENTS:
        figure, (axes,) = new_figure("Each check's error over its tolerance", 1, 1, 4)
        for status, colour in (
            ("pass", "tab:green"),
            ("known-gap", "tab:orange"),
            ("fail", "tab:red"),
        ):
            own = [check for check in checks if check["status"] == status]
            shares = [
                abs(check["value"] - check["reference"]) / check["tolerance"] for check in own
            ]
            axes.plot(
                np.maximum(shares, 1e-3),
                [c["suite"] for c in own],
                "|",
                color=colour,
                markersize=14,
                label=status,
            )
        axes.axvline(1, color="black", linewidth=0.8)
        axes.set(xscale="log", xlabel="error / tolerance")
        legend(axes)
        yield "checks", figure


def compare_plots(folder: Path, summary: Record) -> Plots:
    names = dict.fromkeys(month["arrangement"] for month in summary["months"])
    if names:
        months = {
            name: [m for m in summary["months"] if m["arrangement"] == name] for name in names
        }
        yield "coverage", monthly_coverage(summary["title"], months)

"""The answer of a sizing, in words."""

from collections.abc import Iterator
from typing import Any

from tescli import units
from tescli.kinds import layouts
from tescli.kinds.layouts import Layout, WorthLayouts
from tescli.kinds.registry import kind_named
from tescli.printing import money, number, per_run, quantity
from tescli.simulation.figures import MEDIUM_MASS
from tescli.summaries import DutyAnswer, SweepSummary, Values, number_in


def duty_words(duty: DutyAnswer) -> str:
    power, time = quantity(units.POWER, duty["power_w"]), quantity(units.TIME, duty["duration_s"])
    return f"{power} for {time} above {duty['above_c']:g} °C"


def sizing_sentences(summary: SweepSummary) -> Iterator[str]:
    duty, best = summary["duty"], summary["best"]
    if not best:
        yield from _nearest_miss(summary)
        return
    margin = number_in(best, layouts.MARGIN.key)
    at_least = "at least " if duty.get("margin_is_at_least") else ""
    round_trip = best.get(layouts.ROUND_TRIP.key)
    figures = [f"a round trip of {quantity(units.FRACTION, round_trip)}"] if round_trip else []
    figures.append(f"a margin of {at_least}{quantity(units.FRACTION, margin)} in time")
    yield (
        f"To deliver {duty_words(duty)}, build {_plant(summary, best)}, with "
        f"{' and '.join(figures)}."
    )
    if cost := best.get(layouts.CAPITAL_COST.key):
        yield f"At the case's prices it costs {money(float(cost), summary['currency'])}."
    if doubt := duty.get("doubt"):
        lasts = quantity(units.TIME, (1 + doubt["margin"]) * duty["duration_s"])
        yield (
            f"With {doubt['what']}, the margin would be "
            f"{quantity(units.FRACTION, doubt['margin'])}: it would last {lasts}."
        )


def worth_layouts(summary: SweepSummary) -> WorthLayouts[Any]:
    found = kind_named(summary["kind"]).layouts
    assert isinstance(found, WorthLayouts)
    return found


def worth_sentences(summary: SweepSummary) -> Iterator[str]:
    keys, row = worth_layouts(summary), summary["best"] or summary["least_loss"]
    capacity = quantity(units.ENERGY, row[layouts.PLANT_CAPACITY.key])
    cost, saving, worth = (
        money(number_in(row, key), summary["currency"])
        for key in (layouts.CAPITAL_COST.key, keys.SAVING, keys.WORTH)
    )
    saving += f" {per_run(summary['duration_s'])}"
    if not summary["best"]:
        paying = {_make(summary, r) for r in summary["candidates"] if number_in(r, keys.WORTH) > 0}
        if paying:
            yield (
                f"The best plant has {_make(summary, row)} and no store. A store does pay with "
                f"{' or '.join(sorted(paying))}, but such a plant as a whole is worth less."
            )
        else:
            yield "No store pays at these prices."
        yield (
            f"The one that loses least is {_plant(summary, row)}. It costs {cost} and saves "
            f"{saving}, for a net present value of {worth}."
        )
        return
    yield f"The store that pays best holds {capacity}. It is {_plant(summary, row)}."
    yield (
        f"It costs {cost}. Against the same plant without a store, it saves {saving}, "
        f"pays back in {number(number_in(row, keys.PAYBACK), 3)} years, and has a net present "
        f"value of {worth}."
    )


def _make(summary: SweepSummary, row: Values) -> str:
    return ", ".join(f"{key} = {row[key]}" for key in summary["varied"])


def best_of_each_size(summary: SweepSummary, apart: float = 1.0) -> dict[str, list[Values]]:
    """For each make of plant, the layouts that lead up to its best and down again, by size.

    Sizes within a ratio of `apart` count as one.
    """
    worth, size = worth_layouts(summary).WORTH, layouts.MODULES.key
    makes: dict[str, list[Values]] = {}
    for row in sorted(summary["candidates"], key=lambda row: -number_in(row, worth)):
        kept, own = makes.setdefault(_make(summary, row), []), number_in(row, size)
        if not kept or own > apart * number_in(kept[-1], size):
            kept.append(row)
        elif apart * own < number_in(kept[0], size):
            kept.insert(0, row)
    return makes


def _plant(summary: SweepSummary, row: Values) -> str:
    layout = Layout.from_values(row)
    assert layout
    modules = f"{layout.modules:,} module{'s' * (layout.modules > 1)}"
    branches = f"{layout.parallel:,} branch{'es' * (layout.parallel > 1)} of {layout.series:,}"
    choices = "".join(f", {key} = {row[key]}" for key in summary["varied"])
    sizes = (MEDIUM_MASS, layouts.MEDIUM_VOLUME)
    amounts = " and ".join(quantity(f.dimension, row[f.key]) for f in sizes if f.key in row)
    return f"{modules} as {layout} ({branches}{choices}): {amounts} of storage material"


def _nearest_miss(summary: SweepSummary) -> Iterator[str]:
    duty = summary["duty"]
    row, limit = duty["nearest_miss"], duty["binding_limit"]
    held = quantity(units.TIME, number_in(row, "duty_share") * duty["duration_s"])
    drop = quantity(units.PRESSURE, row[layouts.PRESSURE_DROP.key])
    yield f"No layout delivers {duty_words(duty)} within the limits."
    yield (
        f"The nearest miss is {_plant(summary, row)}, which holds that power for {held} at a "
        f"pressure drop of {drop}."
    )
    yield f"The limit that binds is {limit}."

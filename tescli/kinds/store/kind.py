from collections.abc import Callable
from dataclasses import astuple

from tescli import units
from tescli.kinds.answers import heat_answer, last_phases, total, when
from tescli.kinds.drawing import Document, Drawing
from tescli.kinds.kind import Declarations, Kind, Stream
from tescli.kinds.layouts import MODULES, PARALLEL, SERIES, Layout
from tescli.kinds.plots import History, Plot, Profile
from tescli.kinds.store.cost import CostFigures
from tescli.kinds.store.figures import (
    CasingSize,
    StorageCycleFigures,
    StoragePhaseFigures,
    StorageSystem,
    WorstFigures,
)
from tescli.kinds.store.layouts import StorageLayouts
from tescli.kinds.store.phased_case import PhasedStore
from tescli.kinds.store.phased_model import StorageModel
from tescli.kinds.store.rows import StorageRows
from tescli.kinds.store.second_opinion import compare_with_radial
from tescli.kinds.store.steam_model import SteamModel
from tescli.physics.materials import Material
from tescli.printing import Answer, brief, headlines
from tescli.simulation.state import SavedState
from tescli.summaries import RunSummary, Values, group_in, number_in


def store_headline(system: Values) -> dict[str, str | None]:
    layout = f"layout: {Layout.from_values(system)}"
    words: dict[str, str | None] = {SERIES.key: layout, PARALLEL.key: None, MODULES.key: None}
    if not system["loss_conductance_w_k"]:
        words |= {"loss_conductance_w_k": "adiabatic", "plant_loss_conductance_w_k": None}
    if sizes := CasingSize.from_values(system):
        keys, box = list(sizes.values()), " × ".join(f"{s:.3g}" for s in astuple(sizes))
        words |= dict.fromkeys(keys) | {
            keys[0]: f"casing: {box} m",
            "loss_conductance_w_k": None,
        }
    return words


def _cycle_answer(summary: RunSummary) -> Answer:
    cycle = summary["cycles"][-1]
    charged, delivered, share = (
        number_in(cycle, key)
        for key in ("charged_energy_j", "delivered_energy_j", "round_trip_efficiency")
    )
    of_what = " of cold" if cycle.get("stores_cold") else ""
    is_round_trip = share <= 1  # beyond that, it gave up heat that it had before the cycle
    round_trip = f", a round trip of {brief(units.FRACTION, share)}" if is_round_trip else ""
    sentences = [
        f"{when(summary)}, the store takes in {brief(units.ENERGY, charged)}{of_what} and delivers "
        f"{brief(units.ENERGY, delivered)}{round_trip}."
    ]
    kept = total(summary, "stored_energy_j") + total(summary, "other_stored_energy_j")
    if abs(kept) > 0.02 * charged:
        sentences.append(
            f"It ends with {brief(units.ENERGY, abs(kept))} {'more' if kept > 0 else 'less'} heat "
            "than it began with, so later cycles will differ."
        )
    if isinstance(hours := cycle["hours_at_power_h"], float):
        sentences.append(f"It holds the power asked of it for {brief(units.HOURS, hours)}.")
    return Answer(
        sentences,
        headlines(
            ("delivered", units.ENERGY, delivered),
            ("round trip", units.FRACTION, share if is_round_trip else None),
            ("capacity used", units.FRACTION, cycle["capacity_used"]),
        ),
    )


class StorageKind(Kind[PhasedStore]):
    figures = Declarations(
        rows=StorageRows,
        system=StorageSystem,
        phase=StoragePhaseFigures,
        cycle=StorageCycleFigures,
        groups=(WorstFigures, CostFigures),
    )
    layouts = StorageLayouts()

    def __init__(self, profile: Profile, drawing: Callable[[Document], Drawing]) -> None:
        self._profile, self._drawing = profile, drawing

    def model(self, case: PhasedStore) -> StorageModel:
        return SteamModel(case) if case.fluid.is_steam else StorageModel(case)

    def plots(self, summary: RunSummary) -> list[Plot]:
        return [History(self._profile)]

    def answer(self, summary: RunSummary) -> Answer:
        cycle, cost = summary["cycles"][-1], group_in(summary, CostFigures.NAME) or {}
        if self.has_cycle_to_show(cycle):
            answer = _cycle_answer(summary)
        else:
            answer = heat_answer(summary, "the storage material")
        drop = max(number_in(phase, "pressure_drop_pa") for phase in last_phases(summary))
        plant = headlines(
            ("storage material", units.MASS, summary["system"]["medium_mass_kg"]),
            ("pressure drop", units.PRESSURE, drop or None),
            ("capital cost", units.MONEY, cost.get("capital_cost")),
            currency=summary.get("currency"),
        )
        return Answer(answer.sentences, answer.headlines | plant)

    def drawing(self, document: Document) -> Drawing:
        return self._drawing(document)

    def media(self, case: PhasedStore) -> list[Material]:
        return [case.medium]

    def streams(self, case: PhasedStore) -> list[Stream]:
        return [] if case.fluid.is_steam else [Stream(case.fluid.properties.material)]

    def headline(self, system: Values) -> dict[str, str | None]:
        return store_headline(system)

    def has_cycle_to_show(self, cycle: Values) -> bool:
        return cycle["round_trip_efficiency"] is not None

    def second_opinion(self, case: PhasedStore, resume: SavedState | None = None) -> list[str]:
        return compare_with_radial(case, resume)

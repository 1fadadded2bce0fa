"""The heat plant's case: a store's tables, with sources, a demand and a controller."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field as PydanticField

from tescli import units
from tescli.case.base import Case
from tescli.case.operation import Initial, Phase
from tescli.case.quantities import PhaseDuration
from tescli.case.schema import AnyCase, Context, Key, Problem, Switch, inside, walk
from tescli.case.signals import Signal, constant
from tescli.case.weather import YEAR
from tescli.figures import Figure
from tescli.kinds.heat_plant.dates import Dates
from tescli.kinds.heat_plant.rows import PlantRows
from tescli.kinds.heat_plant.tables import (
    Backup,
    Control,
    Demand,
    Field,
    Heater,
    PlantCost,
    WasteHeat,
)
from tescli.kinds.registry import store_classes
from tescli.kinds.store.case import StoreCase
from tescli.kinds.store.phase import StoragePhase

_OUTSIDE_THE_STORE = ("demand", "waste_heat", "field", "heater", "backup", "ambient")
_USUAL_GAIN = 10.0  # K
_UNLIKE_POWERS = 200.0  # times
_UNLIKE_PRICES = 100.0  # times; electricity and fuel are never so far apart


class HeatPlantCase(StoreCase):
    """Lacks the tables of its store, with which `for_document` joins it."""

    kind: Annotated[Literal["heat-plant"], AnyCase]
    duration: PhaseDuration = YEAR
    """The length of the run. Default: 1 year."""
    initial: Initial = PydanticField(default=None)  # type: ignore[assignment]  # `load` fills it in
    """The state of the store at the start. Default: The return temperature."""
    demand: Demand
    waste_heat: WasteHeat | None = None
    field: Field | None = None
    heater: Heater | None = None
    backup: Backup | None = None
    control: Control
    cost: PlantCost | None = None
    bound: Switch = False
    """Whether to add the lowest energy cost that perfect foresight could reach, as `--bound`
    does."""

    @classmethod
    def variants(cls) -> list[type[Case]]:
        return [_with_store(store) for store in store_classes()]

    @classmethod
    def for_document(cls, document: dict[str, Any]) -> type[Case]:
        """With the store whose table the case has, or else with the first."""
        chosen = (store for store in store_classes() if store.TABLE in document)
        return _with_store(next(chosen, None) or next(store_classes()))

    @property
    def phase(self) -> tuple[StoragePhase]:
        """The whole run, as the store sees it."""
        flow = constant(self.control.mass_flow)
        return (StoragePhase.model_construct(name="store", duration=self.duration, mass_flow=flow),)

    @property
    def stores(self) -> Literal["heat"]:
        return "heat"

    @property
    def sources(self) -> dict[str, WasteHeat | Field | Heater]:
        given = {"waste_heat": self.waste_heat, "field": self.field, "heater": self.heater}
        return {name: source for name, source in given.items() if source}

    @property
    def working_range(self) -> tuple[float, float]:
        """From the coldest return to the hottest source, or the hottest start if there is none."""
        hottest = [source.temperature.span[1] for source in self.sources.values()]
        coldest = self.demand.return_temperature.span[0]
        return coldest, max(hottest or [coldest, self._hottest_start])

    @property
    def _hottest_start(self) -> float:
        return float(np.max(self.initial.temperature)) if self.initial else -math.inf

    @property
    def heated_to(self) -> tuple[float, ...]:
        return self.working_range

    @property
    def has_prices(self) -> bool:
        return bool(self.cost or any(part and part.price for part in (self.heater, self.backup)))

    @property
    def dates(self) -> Dates:
        return Dates({key: signal for key, signal, _ in self.shared_signals()}, self.weather)

    @property
    def least_gain(self) -> float:
        """K; by default, the lowest outlet above the return, and the margin of a restart."""
        coldest, hottest = self.working_range
        return min(_USUAL_GAIN, (hottest - coldest) / 5)

    @property
    def restart_margin(self) -> float:
        given = self.control.restart_margin
        return self.least_gain if given is None else given

    def columns(self) -> list[Figure]:
        return PlantRows.declared(probes=[probe.stem for probe in self.probe])

    def shared_signals(self) -> list[tuple[Key, Signal, list[Phase]]]:
        phases: list[Phase] = [*self.phase]
        return [
            (key, node, phases)
            for name in _OUTSIDE_THE_STORE
            for key, node in walk(getattr(self, name), (name,))
            if isinstance(node, Signal)
        ]

    def follows_weather(self) -> set[str]:
        return super().follows_weather() | ({"temperature"} if self.field else set())

    def load(self, context: Context) -> None:
        if self.initial is None:  # the store starts empty
            empty = Initial.model_construct(temperature=self.demand.return_temperature.at(0.0))
            self.__dict__["initial"] = empty
        super().load(context)

    def short_shared_files(self) -> Iterator[Problem]:
        for key, signal, _ in self.shared_signals():
            if signal.file_end is None or signal.file_end >= self.duration * (1 - 1e-9):
                continue
            assert signal.understood
            remedy = "use a longer file, or a shorter duration"
            rows = signal.understood["rows"]
            if "(assumed)" in signal.understood["time_unit"]:
                remedy = 'its time was read in seconds, so set time_unit, such as "h"'
            elif not signal.spec.get("hold") and signal.file_end * rows >= self.duration * (
                rows - 1.001
            ):
                remedy = (
                    "set hold = true, so that each row lasts until the next, and the last as long"
                )
            covers = (
                f"{signal.spec['file']} covers {signal.file_end / 3600:,.5g} h in {rows:,} rows"
            )
            yield key, f"{covers}, and the run lasts {self.duration / 3600:,.5g} h; {remedy}"

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.schedule.changed_keys():
            yield ("schedule",), "a heat plant runs once; set duration instead"
        if self.field and not self.weather:
            yield ("weather",), "missing; [field] needs it"
        if not self.demand.power.span[1]:
            yield ("demand", "power"), "is 0 throughout; give the heat that is needed"
        if self.heater and self.heater.price and self.backup and not self.backup.price:
            yield ("backup", "price"), "missing; the heater's price is weighed against it"
        if self.bound and not any(part and part.price for part in (self.heater, self.backup)):
            yield ("bound",), "needs a price for the heater's electricity or the backup's fuel"
        yield from self._temperature_problems()
        yield from self._fluid_problems()
        yield from self._price_problems()

    def _temperature_problems(self) -> Iterator[Problem]:
        """As far as the signals' ranges tell. Where those overlap, each step is checked."""
        supply, back = self.demand.supply_temperature.span, self.demand.return_temperature.span
        if supply[1] <= back[0]:
            found = f"{supply[1]:g} °C is not above return_temperature, {back[0]:g} °C"
            yield ("demand", "supply_temperature"), f"{found}; are they swapped?"
        for name, source in self.sources.items():
            if (hottest := source.temperature.span[1]) <= back[0]:
                found = (
                    f"{hottest:g} °C is too cold to be of use, as the fluid returns at {back[0]:g} "
                    "°C"
                )
                yield (name, "temperature"), f"{found}; raise it, or remove the source"
        control, returns = self.control, f"the return at {back[1]:g} °C"
        margin = self.restart_margin if control.minimum_flow else 0.0
        if (limit := control.discharge_outlet_above) is not None and limit <= back[1]:
            yield ("control", "discharge_outlet_above"), f"must lie above {returns}"
        hottest = max(self.working_range[1], self._hottest_start)
        if limit is not None and limit + margin >= hottest > back[1]:
            yield (
                ("control", "discharge_outlet_above"),
                f"must lie over {margin:g} K (restart_margin) below {hottest:g} °C, the hottest "
                "that the store can get, or it could never discharge",
            )
        if (limit := control.charge_outlet_below) is not None and limit - margin <= back[1]:
            yield (
                ("control", "charge_outlet_below"),
                f"must lie over {margin:g} K above {returns}, or the store could never charge",
            )

    def _fluid_problems(self) -> Iterator[Problem]:
        fluid = self.fluid.properties
        low, high = fluid.valid_range
        if fluid.change_below and (coldest := self.demand.return_temperature.span[0]) < low:
            found = (
                f"{fluid.name} would {fluid.change_below} at {coldest:g} °C, below its {low:.4g} °C"
            )
            yield ("demand", "return_temperature"), f"{found}; choose another fluid"
        hot: dict[Key, Signal] = {("demand", "supply_temperature"): self.demand.supply_temperature}
        hot |= {(name, "temperature"): source.temperature for name, source in self.sources.items()}
        for key, signal in hot.items():
            if (hottest := signal.span[1]) > high + 1e-6 and fluid.change_above:
                found = f"{fluid.name} would boil at {hottest:g} °C, above its {high:.4g} °C"
                yield key, f"{found}; raise fluid.pressure, or choose another fluid"
            elif hottest > high + 1e-6 and fluid.vapour_pressures is not None:
                found = (
                    f"{fluid.name} is known as a liquid only to {high:.4g} °C, and may boil or "
                    f"break down at {hottest:g} °C"
                )
                yield key, f"{found}; choose another fluid"

    def _price_problems(self) -> Iterator[Problem]:
        price, fuel = self.heater and self.heater.price, self.backup and self.backup.price
        if not (price and fuel and (price.understood or fuel.understood)):
            return
        ours, theirs = self.mean_size(price), self.mean_size(fuel)
        if ours and theirs and abs(math.log(ours / theirs)) > math.log(_UNLIKE_PRICES):
            found = f"averages {1e3 * ours:,.4g} per MWh, and backup.price {1e3 * theirs:,.4g}"
            yield ("heater", "price"), f'{found}; check the unit of each, "/MWh" or "/kWh"'

    def mean_size(self, signal: Signal) -> float:
        times = np.linspace(0, self.duration, 5001)
        return float(np.abs(signal.over(times[:-1], times[1:])).mean())

    def _size_doubts(self) -> Iterator[Problem]:
        """Values that are each usual, but so unlike each other that one has the wrong unit."""
        heater, demand = self.heater, self.demand.power.span[1]
        powers = {
            "heater": heater and heater.power,
            "backup": self.backup and self.backup.power,
            "waste_heat": self.waste_heat and self.waste_heat.power.span[1],
        }
        for name, power in powers.items():
            if power and abs(math.log(power / demand)) > math.log(_UNLIKE_POWERS):
                found = f"reaches {power / 1e3:,.6g} kW, and the demand {demand / 1e3:,.6g} kW"
                yield (name, "power"), f"{found}; check both units, as a bare number is in W"
        if heater and heater.price and heater.surcharge:
            fee, price = self.mean_size(heater.surcharge), self.mean_size(heater.price)
            if fee > 5 * price > 0:
                found = f"is {1e3 * fee:,.6g} per MWh, on a price of about {1e3 * price:,.3g}"
                yield ("heater", "surcharge"), f"{found}; a bare number is per kWh"

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        yield from inside(
            "solver", self.solver.idle("in a heat plant, whose steps are even", "step_tolerance")
        )
        if self.backup and not self.backup.co2 and self.cost:
            yield from inside("cost", self.cost.idle("without backup.co2", "co2"))
        needed = {
            "heater": (self.heater, "a heater"),
            "field": (self.field, "a field"),
            "peak_power": (self.heater and self.heater.price, "heater.price"),
            "co2": (self.backup, "a backup"),
        }
        for key, (part, name) in needed.items():
            if self.cost and not part:
                yield from inside("cost", self.cost.idle(f"without {name}", key))

    def doubts(self) -> Iterator[Problem]:
        yield from super().doubts()
        supply = self.demand.supply_temperature.span[0]
        if self.sources and self.working_range[1] < supply:
            yield (
                ("demand", "supply_temperature"),
                f"no source reaches {supply:g} °C, so the store is never charged",
            )
        yield from self.dates.doubts()
        yield from self._size_doubts()
        for key, signal, _ in self.shared_signals():
            if (
                signal.file_end
                and self.duration >= YEAR
                and signal.file_end > 1.01 * self.duration
                and "start" not in signal.spec
            ):
                found = (
                    f"the file covers {signal.file_end / 3600:,.5g} h, of which only the first "
                    f"{self.duration / 3600:,.5g} are used"
                )
                yield key, f"{found}; check its time_unit, or set start to choose the part"
            if signal.dimension == units.PRICE and signal.understood and "hold" not in signal.spec:
                yield (
                    key,
                    "the prices are joined by straight lines; if each holds for its period, set "
                    "hold = true",
                )


@cache
def _with_store(store: type[StoreCase]) -> type[Case]:
    return type(f"HeatPlantWith{store.__name__}", (HeatPlantCase, store), {"__module__": __name__})


def __getattr__(name: str) -> type[Case]:
    """Lets pickle find those classes, as when a case travels to a worker."""
    for variant in HeatPlantCase.variants() if name.startswith("HeatPlantWith") else ():
        if variant.__name__ == name:
            return variant
    raise AttributeError(name)


CASE = HeatPlantCase

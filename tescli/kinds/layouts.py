"""What a sweep needs of a kind that is built from S modules in series and P branches."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from tescli import units
from tescli.case.base import Case
from tescli.case.studies import Duty
from tescli.figures import Figure, FigureSet, figure, shared
from tescli.simulation.remarks import Remarks
from tescli.simulation.result import Result
from tescli.summaries import Values

_Case = TypeVar("_Case", bound=Case)

SERIES = Figure(
    units.NUMBER, "series", "S, the number of modules in each branch", "series", is_compared=True
)
PARALLEL = Figure(
    units.NUMBER,
    "parallel",
    "P, the number of equal branches that share the flow",
    "parallel",
    is_compared=True,
)
MODULES = Figure(
    units.NUMBER,
    "modules",
    "The number of modules, S × P",
    "modules",
    is_brief=True,
    is_compared=True,
)
MEDIUM_VOLUME = Figure(
    units.VOLUME,
    "medium volume",
    "The volume of the storage material, without the tubes",
    "medium_volume_m3",
    is_compared=True,
)
PLANT_CAPACITY = Figure(
    units.ENERGY,
    "capacity",
    "The heat that the store holds from the lowest return temperature to the hottest source, with "
    "that in its tubes, their fluid and its insulation",
    "capacity_j",
    is_compared=True,
)
CHARGED_ENERGY = Figure(
    units.ENERGY,
    "charged energy",
    "The heat that the fluid gave: ∫ ṁ (h_in − h_out) dt over the steps in which that is "
    "positive. While the inlet temperature stays within 2 % of the largest difference that "
    "drives the heat, only the net heat counts. In a cold store, it is the heat that the "
    "fluid took",
    "charged_energy_j",
)
DELIVERED_ENERGY = Figure(
    units.ENERGY,
    "delivered energy",
    "The heat that the fluid took: ∫ ṁ (h_out − h_in) dt over the remaining steps. In a cold "
    "store, it is the heat that the fluid gave",
    "delivered_energy_j",
)
STORES_COLD = Figure(
    units.NUMBER,
    "stores cold",
    "True if the store holds cold, so that cooling it is the charge. It is left out otherwise",
    "stores_cold",
)
ROUND_TRIP = Figure(
    units.FRACTION,
    "round trip efficiency",
    "delivered / charged. Until the cycles are steady, heat that stays in the store counts "
    "against it",
    "round_trip_efficiency",
)
PRESSURE_DROP = Figure(
    units.PRESSURE,
    "pressure drop",
    "The highest drop along one branch, which is what the pump sees",
    "pressure_drop_pa",
    converges=True,
    is_brief=True,
)
WORST_DROP = "worst.peak_pressure_drop_pa"  # as a study names the highest of all cycles
CAPITAL_COST = Figure(
    units.MONEY,
    "capital cost",
    "The fixed cost + the modules with their materials and fluid + the insulation",
    "capital_cost",
    is_brief=True,
)
LEVELISED_COST = Figure(
    units.NUMBER,
    "levelised cost per kWh",
    "(a × capital cost + a year's pumping and charging heat) / the heat delivered in that "
    "year. Upkeep is left out",
    "levelised_cost_per_kwh",
    is_brief=True,
)
ENERGY = Figure(
    units.ENERGY,
    "energy",
    "The delivered energy. If no candidate delivers 1 % of the largest charge, as in a case "
    "that only charges, it is the charged energy",
    "energy_j",
    is_brief=True,
    is_main=True,
)
ON_FRONT = Figure(
    units.NUMBER,
    "on the Pareto front",
    "True if no other feasible candidate beats it on energy, cost and pressure drop at once. "
    "Without prices, the number of modules stands for the cost",
    "pareto",
)

MARGIN = Figure(
    units.FRACTION,
    "margin",
    "The time for which the best plant could hold the duty in every cycle / the time asked − 1",
    "margin",
)

HEAT_IS_UNPRICED = (
    "the levelised cost leaves out the charging heat, so a plant that loses more looks no worse; "
    "set cost.heat to its price per kWh, or to 0 if it is free"
)


class Layout(FigureSet):
    series: int = shared(SERIES)
    parallel: int = shared(PARALLEL)
    modules: int = shared(MODULES)

    @classmethod
    def of(cls, series: int, parallel: int) -> "Layout":
        return cls(series=series, parallel=parallel, modules=series * parallel)

    def __str__(self) -> str:
        return f"{self.series}*{self.parallel}"


class Design(Layout):
    """The figures by which a sweep judges a layout, read from a candidate's figures."""

    charged_energy_j: float = shared(CHARGED_ENERGY)
    delivered_energy_j: float = shared(DELIVERED_ENERGY)
    pressure_drop_pa: float = shared(PRESSURE_DROP)
    stores_cold: bool | None = shared(STORES_COLD, default=None)
    capital_cost: float | None = shared(CAPITAL_COST, default=None)
    duty_share: float | None = figure(
        units.FRACTION,
        "duty share",
        "The time for which a candidate held the duty's power / the time asked",
        default=None,
    )


class Judgement(FigureSet):
    """What a sweep adds to the figures of each layout."""

    energy_j: float = shared(ENERGY)
    fluid_energy_j: float = figure(
        units.ENERGY,
        "fluid energy",
        "That energy with a sign. It is negative where the fluid takes heat",
    )
    margin: float | None = shared(MARGIN, default=None)
    pareto: bool | None = shared(ON_FRONT, default=None)


@dataclass(frozen=True)
class DutyOutcome:
    share: float  # of the duty's time at full power
    promise: float  # tells apart plants with the same share; more is better
    remarks: Remarks  # without those that only say whether the duty was done


@dataclass(frozen=True)
class SizingDoubt:
    """Something that a case leaves out, and that a real plant may well have."""

    what: str
    keys: dict[str, object]  # the overrides that put it in
    warning: str | None  # if it makes the plant fall short


def layout_keys(series: int, parallel: int) -> dict[str, object]:
    """The overrides that give a case this layout."""
    return {"layout.series": series, "layout.parallel": parallel}


class Layouts(ABC, Generic[_Case]):
    # The sets of figures that one run of a long branch gives for every shorter one.
    branch_figures: tuple[type[FigureSet], ...]

    def shared_figures(self) -> list[Figure]:
        """Every figure of a candidate that shares a run, with the sweep's own first."""
        return [
            MODULES,
            *(figure for figure in Judgement.declared() if figure != MARGIN),
            *(f for each in self.branch_figures for f in each.declared()),
        ]

    def leading_keys(self) -> list[str]:
        """The figures that a table of candidates shows."""
        return [figure.key for figure in self.shared_figures() if figure.is_brief]

    def usual_ranges(self, case: _Case) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The counts in parallel and in series that a sweep tries, unless it is given others."""
        return tuple(range(1, 9)), tuple(range(1, 401))

    def shares_runs(self, case: _Case) -> bool:
        """Whether the first S modules of a long branch behave as a branch of S."""
        return False

    @abstractmethod
    def sizing_defaults(self, case: _Case) -> dict[str, object]:
        """The overrides that `tes size` makes where the case is silent."""


class WorthLayouts(Layouts[_Case]):
    """Of a kind whose store is sized for what it is worth."""

    WORTH: str  # the figure that is positive if the store pays
    PAYBACK: str
    SAVING: str

    @abstractmethod
    def objective(self, case: _Case) -> str | None:
        """The figure to maximise over layouts and any other keys. None without prices."""

    @abstractmethod
    def typical_modules(self, case: _Case) -> float:
        """A size from which to start."""

    @abstractmethod
    def fewest_branches(self, case: _Case, modules: float, most_drop: float) -> int:
        """Roughly how many branches keep so many modules within a pressure drop."""


class DutyLayouts(Layouts[_Case]):
    """Of a kind that runs through phases, and is sized for a duty."""

    @abstractmethod
    def lengths_that_share(
        self, case: _Case, parallel: int, series: Sequence[int]
    ) -> list[list[int]]:
        """The lengths in groups, each of which one run can answer."""

    @abstractmethod
    def shorter_branches(self, case: _Case, series: Sequence[int]) -> tuple[list[Values], Remarks]:
        """Run the case once. Returns the branch figures for each length, and the run's remarks."""

    @abstractmethod
    def is_quick(self, case: _Case, runs: int, longest: int) -> bool:
        """Whether that many shared runs are done before worker processes could start."""

    @abstractmethod
    def duty_keys(self, case: _Case, duty: Duty) -> tuple[int, dict[str, object]]:
        """The index of the phase that does the duty, and the overrides that make it do so."""

    @abstractmethod
    def fewest_modules(self, case: _Case, keys: Mapping[str, object]) -> float:
        """Roughly how many modules can just hold the duty's heat. The case has the duty's keys."""

    @abstractmethod
    def duty_outcome(
        self, result: Result, keys: Mapping[str, object], duration: float
    ) -> DutyOutcome:
        """How a run did, whose case was changed by these `duty_keys`."""

    @abstractmethod
    def holding_keys(
        self, case: _Case, duty: Duty, keys: Mapping[str, object]
    ) -> tuple[float, dict[str, object]]:
        """The longest that the duty can last, and the overrides that run it until it fails."""

    @abstractmethod
    def obstacle(self, case: _Case, keys: Mapping[str, object]) -> str | None:
        """What rules the duty out whatever the layout, in words. The case has the duty's keys."""

    @abstractmethod
    def cause_of_shortfall(self, result: Result, duty: Duty, keys: Mapping[str, object]) -> str:
        """The limit that keeps the best of all layouts from its duty, in words."""

    @abstractmethod
    def sizing_doubt(self, case: _Case) -> SizingDoubt | None: ...

    @abstractmethod
    def sizing_assumptions(self, case: _Case) -> list[str]:
        """What the case takes for granted that would make a real plant fall short of its duty."""

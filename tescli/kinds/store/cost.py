"""Capital cost and levelised cost of storage, from the user's prices."""

from tescli import units
from tescli.case.studies import Cost
from tescli.figures import Group, figure, shared
from tescli.kinds import layouts
from tescli.kinds.store.case import StoreCase
from tescli.kinds.store.figures import CycleTotals
from tescli.simulation.remarks import ModelLimit, Remarks

_KWH, _YEAR = 3.6e6, 365 * 86400.0

TYPICAL_CYCLE = ModelLimit(
    "The last cycle stands for every cycle of the plant's life, `cycles_per_year` times a year",
    "Counts no more cycles than fit in a year, and warns if the case asked for more. Warns if the "
    "cycle delivers more than it was charged with",
)
FREE_HEAT = ModelLimit(
    "Without `cost.heat`, charging costs nothing",
    "Notes it. A sweep for the lowest levelised cost warns",
)


class CostFigures(Group):
    NAME = "cost"
    TITLE = "Cost"
    IS_PREFIXED = False

    capital_cost: float = shared(layouts.CAPITAL_COST)
    cost_per_kwh: float | None = figure(
        units.NUMBER,
        "cost per kWh of capacity",
        "capital cost / capacity",
        is_brief=True,
    )
    levelised_cost_per_kwh: float | None = shared(layouts.LEVELISED_COST)
    cycles_per_year: float = figure(
        units.NUMBER,
        "cycles a year",
        "The value of `cost.cycles_per_year`, or as many cycles as fit in a year if those are "
        "fewer",
    )


class Pricing:
    """The costs of any number of a case's modules, whose cycle lasts `cycle_duration`."""

    def __init__(self, case: StoreCase, prices: Cost, cycle_duration: float) -> None:
        self._case, self._is_steady = case, case.schedule.cycles == "steady"
        self._prices = prices
        fitting = _YEAR / cycle_duration if cycle_duration else prices.cycles_per_year
        self._cycles_per_year = min(prices.cycles_per_year, round(fitting, 9))

    def figures(self, modules: int, totals: CycleTotals) -> CostFigures:
        prices = self._prices
        capital = store_cost(self._case, prices, modules)
        electricity = prices.electricity * totals.pumping_energy_j / _KWH / prices.pump_efficiency
        heat = (prices.heat or 0.0) * totals.charged_energy_j / _KWH
        per_cycle = capital * capital_recovery(prices) / self._cycles_per_year + electricity + heat
        capacity, delivered = totals.capacity_j / _KWH, totals.delivered_energy_j / _KWH
        delivers = delivered > 1e-6 * capacity
        return CostFigures(
            capital_cost=capital,
            cost_per_kwh=capital / capacity if capacity else None,
            levelised_cost_per_kwh=per_cycle / delivered if delivers else None,
            cycles_per_year=self._cycles_per_year,
        )

    def remark(self, remarks: Remarks, totals: CycleTotals) -> None:
        prices = self._prices
        if (
            self._cycles_per_year < prices.cycles_per_year
            and "cycles_per_year" in prices.changed_keys()
        ):
            text = (
                f"cost.cycles_per_year: only {self._cycles_per_year:.4g} of these cycles fit in a "
                "year, so that many are counted"
            )
            remarks.add(TYPICAL_CYCLE, text, place="year")
        if totals.delivered_energy_j > 1.001 * totals.charged_energy_j and not self._is_steady:
            text = (
                "the levelised cost counts heat that was in the store at the start as if every "
                'cycle had it; add a charge, and set schedule.cycles = "steady"'
            )
            remarks.add(TYPICAL_CYCLE, text, place="start")
        if prices.heat is None and totals.delivered_energy_j:
            remarks.add(FREE_HEAT, layouts.HEAT_IS_UNPRICED, is_warning=False)


def store_cost(case: StoreCase, prices: Cost, modules: int) -> float:
    """So many modules with their fluid and insulation, and the fixed cost."""
    block, within = case.insulated(modules)
    wrapped = block.wrapped(sum(thickness for _, thickness in case.insulation))
    insulation = prices.insulation * (wrapped.volume - block.volume) * modules / within
    per_module = case.module_cost(prices) + prices.fluid * case.unit.fluid_volume + prices.module
    return prices.fixed + per_module * modules + insulation


def capital_recovery(prices: Cost) -> float:
    """The share of the capital that each year must repay."""
    years, rate = prices.life / _YEAR, prices.discount_rate
    return rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years

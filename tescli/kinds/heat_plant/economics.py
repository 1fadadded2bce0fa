"""What a heat plant costs, and what it saves against two plants that could be built instead."""

from dataclasses import dataclass
from typing import Self

from tescli import units
from tescli.case.weather import YEAR
from tescli.figures import Group, figure
from tescli.kinds.heat_plant.accounts import KWH, Sums
from tescli.kinds.heat_plant.case import HeatPlantCase
from tescli.kinds.heat_plant.conditions import Conditions
from tescli.kinds.heat_plant.dispatch import Flows
from tescli.kinds.heat_plant.tables import PlantCost
from tescli.kinds.store.cost import capital_recovery, store_cost


@dataclass(frozen=True)
class Bill:
    """Of one plant. Its costs are for the run, which lasts `years`."""

    capital: float
    energy: float
    running: float
    years: float
    peak_draw: float | None = None  # W from the grid


class Economics(Group):
    """Costs are for the run. The levelised cost, NPV and payback scale them to a year."""

    NAME = "economics"
    TITLE = "Cost"

    capital_cost: float = figure(
        units.MONEY, "capital cost", "The price of the store, the heater and the field together"
    )
    energy_cost: float = figure(
        units.MONEY,
        "energy cost",
        "The cost of the heater's electricity, of the backup's fuel and of that fuel's CO₂",
        converges=True,
    )
    peak_draw_w: float | None = figure(
        units.POWER,
        "peak draw",
        "The highest power that the heater drew from the grid",
        default=None,
    )
    running_cost: float = figure(
        units.MONEY, "running cost", "energy cost + pumping + the charge for peak power + upkeep"
    )
    levelised_cost_of_heat_per_kwh: float | None = figure(
        units.PRICE,
        "levelised cost of heat",
        "(a × capital cost + a year's running cost) / that year's heat to the demand",
    )

    @classmethod
    def of(cls, bill: Bill, delivered: float, annuity: float) -> "Economics":
        cost = annuity * bill.capital * bill.years + bill.running
        return cls(
            capital_cost=bill.capital,
            energy_cost=bill.energy,
            peak_draw_w=bill.peak_draw,
            running_cost=bill.running,
            levelised_cost_of_heat_per_kwh=cost / (delivered / KWH) if delivered > 0 else None,
        )


class Saving(Group):
    energy_cost: float = figure(
        units.MONEY, "its energy cost", "The energy cost of the plant that is compared with"
    )
    running_cost: float = figure(
        units.MONEY, "its running cost", "The running cost of the plant that is compared with"
    )
    saving: float = figure(
        units.MONEY,
        "saving",
        "That plant's running cost − this plant's running cost",
        converges=True,
    )
    extra_capital_cost: float = figure(
        units.MONEY, "extra capital", "This plant's capital cost − that plant's capital cost"
    )
    npv: float = figure(
        units.MONEY,
        "net present value",
        "The net present value: a year's saving / a − extra capital",
    )
    payback_years: float | None = figure(
        units.YEARS,
        "payback",
        "extra capital / a year's saving, without interest. `null` means never",
    )

    @classmethod
    def of(cls, ours: Bill, theirs: Bill, annuity: float) -> Self:
        saving, extra = theirs.running - ours.running, ours.capital - theirs.capital
        return cls(
            energy_cost=theirs.energy,
            running_cost=theirs.running,
            saving=saving,
            extra_capital_cost=extra,
            npv=saving / ours.years / annuity - extra,
            payback_years=extra * ours.years / saving if saving > 0 else None,
        )


class AgainstBackup(Saving):
    """A backup of whatever size it takes to deliver the same heat. Left out without a backup."""

    NAME = "economics.against_backup"
    TITLE = "Against the backup alone"


class AgainstNoStore(Saving):
    """The same sources and backup. This is what the store itself is worth."""

    NAME = "economics.against_no_store"
    TITLE = "Against the same plant without a store"


def prices_of(case: HeatPlantCase) -> PlantCost:
    return case.cost or PlantCost.model_construct()


def capital_of_store(case: HeatPlantCase) -> float:
    prices = prices_of(case)
    return store_cost(case, prices, case.modules)


def bill_of(
    case: HeatPlantCase, sums: Sums, flows: Flows, around: Conditions, store: float
) -> Bill:
    """`store` is the store's capital cost."""
    prices, heater, years = prices_of(case), case.heater, case.duration / YEAR
    capital, peak = store + (prices.field * case.field.area if case.field else 0.0), 0.0
    if heater:
        capital += prices.heater * heater.power / 1e3
        peak = float(flows.bought[around.durations > 0].max()) / heater.efficiency / 1e3
    pumping = prices.electricity * sums.get("pumping_energy_j", 0.0) / KWH / prices.pump_efficiency
    yearly = prices.peak_power * peak + prices.upkeep * capital
    running = sums["energy_cost"] + pumping + yearly * years
    return Bill(capital, sums["energy_cost"], running, years, 1e3 * peak or None)


def economics(
    case: HeatPlantCase, ours: Bill, no_store: Bill, around: Conditions, flows: Flows
) -> list[Group]:
    annuity, delivered = (
        capital_recovery(prices_of(case)),
        (around.demand - flows.unmet) * around.durations,
    )
    groups: list[Group] = [Economics.of(ours, float(delivered.sum()), annuity)]
    if case.backup:
        fuel = float(delivered @ around.backup_cost) / KWH
        groups.append(AgainstBackup.of(ours, Bill(0.0, fuel, fuel, ours.years), annuity))
    return [*groups, AgainstNoStore.of(ours, no_store, annuity)]

"""The plant's accounts, which are kept by the hour and summed by the month and the run."""

import datetime
from collections.abc import Mapping

import numpy as np

from tescli import units
from tescli.arrays import Columns, Floats
from tescli.datafiles.weather import COMMON_YEAR
from tescli.figures import MONTH, FigureSet, Group, figure, part, shared
from tescli.kinds.heat_plant.case import HeatPlantCase
from tescli.kinds.heat_plant.conditions import FIELD, FREE_SOURCES, HOUR, SURPLUS, Conditions
from tescli.kinds.heat_plant.dispatch import Flows

KWH = 3.6e6
GRID = "grid"  # the source that is bought

Sums = Mapping[str, float]


class SourceAccounts(FigureSet):
    offered: float = figure(
        units.ENERGY,
        "{}: offered",
        "The heat that a source offered. NAME is `waste_heat`, `field`, `surplus` (the heater on "
        "free electricity) or `grid` (the heater on bought electricity, which offers only what is "
        "used)",
        key="{}_offered_j",
    )
    direct: float = figure(
        units.ENERGY,
        "{}: direct",
        "The part of that offer which went straight to the demand",
        key="{}_direct_j",
    )
    charged: float = figure(
        units.ENERGY,
        "{}: charged",
        "The part of that offer which went into the store",
        key="{}_charged_j",
    )
    curtailed: float = figure(
        units.ENERGY,
        "{}: curtailed",
        "The part that found no use: offered − direct − charged",
        key="{}_curtailed_j",
    )


class Accounts(Group):
    NAME = "plant"
    TITLE = "Plant"

    demand_j: float = figure(
        units.ENERGY, "demand", "The heat that was needed", is_brief=True, balance="in"
    )
    direct_j: float = figure(
        units.ENERGY,
        "direct",
        "The heat that went straight from the sources to the demand, including any that the "
        "heater bought",
        is_brief=True,
        balance="out",
    )
    discharged_j: float = figure(
        units.ENERGY,
        "discharged",
        "The heat that the store gave to the demand",
        converges=True,
        is_brief=True,
        balance="out",
    )
    backup_j: float = figure(
        units.ENERGY,
        "backup",
        "The heat that the backup gave to the demand",
        converges=True,
        is_brief=True,
        balance="out",
    )
    unmet_j: float = figure(units.ENERGY, "unmet", "The demand that nothing served", balance="out")
    coverage: float | None = figure(
        units.FRACTION,
        "coverage",
        "(direct + discharged) / demand. Heat from bought electricity counts too",
        converges=True,
        is_brief=True,
        is_main=True,
    )
    charged_j: float = figure(
        units.ENERGY, "charged", "The heat that the sources put into the store", converges=True
    )
    loss_j: float = figure(units.ENERGY, "loss", "The heat that the store lost to its surroundings")
    held_change_j: float = figure(
        units.ENERGY,
        "change in the heat held",
        "The change in the heat that the store's cells hold. It equals charged − discharged − loss",
    )
    preheating_j: float = figure(
        units.ENERGY,
        "preheating",
        "The part of the discharge that left the store below the supply temperature",
    )
    curtailed_j: float = figure(units.ENERGY, "curtailed", "Free heat that found no use")
    field_heat_j: float = figure(units.ENERGY, "field heat", "The heat that the field offered")
    electricity_j: float = figure(
        units.ENERGY,
        "electricity",
        "The electricity that the heater drew, whether bought or surplus",
    )
    fuel_j: float = figure(
        units.ENERGY, "fuel", "The fuel that the backup burnt: its heat / its efficiency"
    )
    pumping_energy_j: float = figure(
        units.ENERGY, "pumping energy", "The work of pumping through the store: ∫ Δp V̇ dt"
    )
    full_cycles: float | None = figure(units.NUMBER, "full cycles", "discharged / capacity")
    starts: int = figure(
        units.NUMBER,
        "starts",
        "How often the flow through the store began or changed its direction",
    )
    co2_kg: float = figure(
        units.MASS,
        "CO₂",
        "The emission of the backup's fuel and of the electricity that was bought",
    )
    sources: dict[str, SourceAccounts] = part(SourceAccounts)

    @classmethod
    def of(cls, sums: Sums, capacity: float) -> "Accounts":
        sources = {name: SourceAccounts.from_values(sums, name) for name in (*FREE_SOURCES, GRID)}
        served = sums["direct_j"] + sums["discharged_j"]
        return cls(
            **{
                each.key: sums[each.key]
                for each in cls.declared()
                if each.key in sums and each.key != "starts"
            },
            coverage=served / sums["demand_j"] if sums["demand_j"] else None,
            full_cycles=sums["discharged_j"] / capacity if capacity else None,
            starts=round(sums["starts"]),
            sources={name: own for name, own in sources.items() if own},
        )


class MonthAccounts(FigureSet):
    month: int = shared(MONTH)
    accounts: Accounts = part(Accounts)


def hourly_sums(case: HeatPlantCase, around: Conditions, flows: Flows) -> dict[str, Floats]:
    """The accounts that need nothing more of the store, with the cost of the energy."""
    heater, backup = case.heater, case.backup
    per_heat = 1 / heater.efficiency if heater else 0.0
    bought, fuel = flows.bought * per_heat, flows.backup / (backup.efficiency if backup else 1.0)
    surplus = (flows.free_direct[SURPLUS] + flows.free_charged[SURPLUS]) * per_heat
    rates = {
        "demand_j": around.demand,
        "direct_j": flows.direct,
        "discharged_j": flows.discharged,
        "backup_j": flows.backup,
        "unmet_j": flows.unmet,
        "charged_j": flows.charged,
        "curtailed_j": flows.curtailed.sum(axis=0),
        "field_heat_j": around.offered[FIELD],
        "electricity_j": bought + surplus,
        "fuel_j": fuel,
        "co2_kg": (bought * around.grid_co2 + fuel * around.fuel_co2) / KWH,
        "energy_cost": (bought * around.electricity_price + fuel * around.fuel_price) / KWH,
    }
    free = zip(around.offered, flows.free_direct, flows.free_charged, flows.curtailed, strict=True)
    sources = dict(zip(FREE_SOURCES, free, strict=True))
    sources[GRID] = (flows.bought, flows.bought_direct, flows.bought_charged, 0.0 * bought)
    given = (case.waste_heat, case.field, heater and heater.surplus, heater and heater.price)
    for (name, own), is_given in zip(sources.items(), given, strict=True):
        keys = [each.named(name).key for each in SourceAccounts.declared()]
        rates |= dict(zip(keys, own, strict=True)) if is_given else {}
    return {key: around.by_hour(values) for key, values in rates.items()}


def totals(hourly: Mapping[str, Floats], span: slice = slice(None)) -> dict[str, float]:
    return {key: float(values[span].sum()) for key, values in hourly.items()}


def by_month(
    hourly: Mapping[str, Floats], first_day: datetime.date, start: float, capacity: float
) -> list[MonthAccounts]:
    """The run starts so many seconds after `first_day` began. Only dated files have leap days."""
    count = len(hourly["demand_j"])
    days = ((start + HOUR * np.arange(count)) // 86400).astype(np.int64)
    if first_day.year == COMMON_YEAR:
        days = (days + first_day.timetuple().tm_yday - 1) % 365
        first_day = first_day.replace(month=1, day=1)
    months = (np.datetime64(first_day) + days).astype("datetime64[M]").astype(np.int64) % 12 + 1
    firsts = np.flatnonzero(np.diff(months, prepend=0))
    return [
        MonthAccounts(
            month=int(months[first]),
            accounts=Accounts.of(totals(hourly, slice(first, last)), capacity),
        )
        for first, last in zip(firsts, [*firsts[1:], count], strict=True)
    ]


def hourly_table(
    hourly: Mapping[str, Floats], start: float, extra: Mapping[str, Floats]
) -> Columns:
    """Each row has the time at which its hour begins."""
    return {"time_s": start + HOUR * np.arange(len(hourly["demand_j"])), **hourly, **extra}

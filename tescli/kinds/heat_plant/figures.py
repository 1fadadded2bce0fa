"""The figures of a heat plant's store."""

from tescli import units
from tescli.figures import FigureSet, figure, part, shared
from tescli.kinds import layouts
from tescli.kinds.store.figures import StorageSystem


class PlantSystem(FigureSet):
    store: StorageSystem = part(StorageSystem)
    capacity_j: float = shared(layouts.PLANT_CAPACITY)


class StoreTotals(FigureSet):
    """What a sweep needs to know of a layout."""

    charged_energy_j: float = figure(
        units.ENERGY, "charged energy", "The heat that the sources put into the store"
    )
    delivered_energy_j: float = figure(
        units.ENERGY, "delivered energy", "The heat that the store gave to the demand"
    )
    pressure_drop_pa: float = shared(layouts.PRESSURE_DROP)
    capital_cost: float | None = figure(
        units.MONEY,
        "capital cost of the store",
        "The price of the store, without the heater and the field",
        default=None,
    )

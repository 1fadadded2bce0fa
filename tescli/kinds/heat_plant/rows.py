"""The time series of a heat plant. A power is the mean over the step that ends at the row."""

from tescli import units
from tescli.arrays import Floats
from tescli.figures import Rows, figure, part
from tescli.kinds.store.rows import StorageRows


class PlantRows(Rows):
    demand_power_w: Floats = figure(units.POWER, "demand", "The heat that is needed", is_input=True)
    direct_power_w: Floats = figure(
        units.POWER, "direct", "The heat that goes straight from the sources to the demand"
    )
    charge_power_w: Floats = figure(
        units.POWER, "charge", "The heat that the sources put into the store"
    )
    discharge_power_w: Floats = figure(
        units.POWER, "discharge", "The heat that the store gives to the demand"
    )
    backup_power_w: Floats = figure(
        units.POWER, "backup", "The heat that the backup gives to the demand"
    )
    unmet_power_w: Floats = figure(units.POWER, "unmet", "The demand that nothing serves")
    curtailed_power_w: Floats = figure(units.POWER, "curtailed", "Free heat that finds no use")
    supply_temperature_c: Floats = figure(
        units.TEMPERATURE,
        "supply temperature",
        "The temperature of the fluid that reaches the demand, after the mixing valve and the "
        "backup",
    )
    state_of_charge: Floats = figure(
        units.FRACTION,
        "state of charge",
        "The heat held above the lowest return temperature / capacity. It falls below 0 when an "
        "empty store cools further",
    )
    store: StorageRows = part(StorageRows)

"""The time series of a wall, cylinder or sphere."""

from tescli import units
from tescli.arrays import Floats
from tescli.figures import Rows, figure, part, shared
from tescli.kernels import records as r
from tescli.simulation import figures as common
from tescli.simulation.figures import ProbeRows


class BodyRows(Rows):
    outer_surface_temperature_c: Floats = figure(
        units.TEMPERATURE,
        "outer surface temperature",
        "The temperature of the first layer's outer face",
        panel="temperature",
    )
    inner_surface_temperature_c: Floats = figure(
        units.TEMPERATURE,
        "inner surface temperature",
        "The temperature of the last layer's inner face, or of the centre of a solid body",
        panel="temperature",
    )
    mean_temperature_c: Floats = shared(common.MEAN_TEMPERATURE)
    outer_heat_flux_w_m2: Floats = figure(
        units.HEAT_FLUX,
        "outer heat flux",
        "The heat flux into the body through its outer surface",
        panel="heat flux",
    )
    inner_heat_flux_w_m2: Floats = figure(
        units.HEAT_FLUX,
        "inner heat flux",
        "The heat flux into the body through its inner surface, so heat that reaches a room is "
        "negative",
        panel="heat flux",
    )
    stored_energy_j: Floats = shared(common.STORED_ENERGY)
    melted_fraction: Floats | None = shared(common.MELTED_FRACTION, default=None)
    probes: dict[str, ProbeRows] = part(ProbeRows)

    @classmethod
    def of(
        cls,
        column: Floats,
        areas: tuple[float, float],
        melted: Floats | None,
        probes: dict[str, Floats],
    ) -> "BodyRows":
        """From a kernel's record, as [quantity, step], and the outer and inner area."""
        return cls(
            outer_surface_temperature_c=column[r.FRONT_SURFACE],
            inner_surface_temperature_c=column[r.BACK_SURFACE],
            mean_temperature_c=column[r.MEAN_TEMPERATURE],
            outer_heat_flux_w_m2=column[r.FRONT_HEAT] / areas[0] + 0.0,
            inner_heat_flux_w_m2=column[r.BACK_HEAT] / (areas[1] or 1.0) + 0.0,
            stored_energy_j=column[r.MEDIUM_ENERGY],
            melted_fraction=melted,
            probes={name: ProbeRows(temperature=values) for name, values in probes.items()},
        )

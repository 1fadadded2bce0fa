"""The time series of a store."""

import numpy as np

from tescli import units
from tescli.arrays import Columns, Floats
from tescli.figures import Rows, figure, part, shared
from tescli.kernels import records as r
from tescli.simulation import figures as common
from tescli.simulation.figures import ProbeRows


class StorageRows(Rows):
    inlet_temperature_c: Floats = shared(common.INLET_TEMPERATURE)
    outlet_temperature_c: Floats = shared(common.OUTLET_TEMPERATURE)
    mean_temperature_c: Floats = shared(common.MEAN_TEMPERATURE)
    mass_flow_kg_s: Floats = shared(common.MASS_FLOW)
    fluid_power_w: Floats = shared(common.FLUID_POWER)
    loss_power_w: Floats = shared(common.LOSS_POWER)
    stored_energy_j: Floats = shared(common.STORED_ENERGY)
    pressure_drop_pa: Floats = figure(
        units.PRESSURE, "pressure drop", "The pressure drop along one branch"
    )
    melted_fraction: Floats | None = shared(common.MELTED_FRACTION, default=None)
    radial_difference_k: Floats | None = figure(
        units.TEMPERATURE_DIFFERENCE,
        "radial difference",
        "The largest temperature difference within any cross-section of the concrete, in the "
        "radial model",
        default=None,
        panel="radial difference",
    )
    outlet_quality: Floats | None = figure(
        units.NUMBER,
        "outlet quality",
        "The share of vapour in steam at the outlet, (h − h_f) / h_fg. Below 0 it is subcooled, "
        "and "
        "above 1 superheated",
        default=None,
        panel="outlet quality",
    )
    probes: dict[str, ProbeRows] = part(ProbeRows)

    @classmethod
    def of(
        cls,
        branch: Floats,
        parallel: int,
        inlet: Floats,
        melted: Floats | None,
        is_radial: bool,
        probes: list[str],
        is_steam: bool = False,
    ) -> "StorageRows":
        """From a kernel's record of one branch, as [quantity, step]."""
        return cls(
            inlet_temperature_c=inlet,
            outlet_temperature_c=branch[r.OUTLET],
            mean_temperature_c=branch[r.MEAN_TEMPERATURE],
            mass_flow_kg_s=parallel * branch[r.MASS_FLOW],
            fluid_power_w=parallel * branch[r.FRONT_HEAT] + 0.0,
            loss_power_w=0.0 - parallel * (branch[r.BACK_HEAT] + branch[r.LEAK_HEAT]),
            stored_energy_j=parallel * branch[r.MEDIUM_ENERGY],
            pressure_drop_pa=branch[r.PRESSURE_DROP],
            melted_fraction=melted,
            radial_difference_k=branch[r.SPREAD] if is_radial else None,
            outlet_quality=branch[r.OUTLET_QUALITY] if is_steam else None,
            probes={
                name: ProbeRows(temperature=values)
                for name, values in zip(probes, branch[r.ROW_WIDTH :], strict=True)
            },
        )


def module_rows(times: Floats, profiles: Floats, latent_heat: float) -> Columns:
    """Each module's state, from [quantity, module from the forward inlet, time]."""
    series = profiles.shape[1]
    outlets, means, latents = profiles.transpose(0, 2, 1).reshape(len(profiles), -1)
    melted = (
        {common.MELTED_FRACTION.key: np.clip(latents / latent_heat, 0, 1)} if latent_heat else {}
    )
    return {
        "time_s": times.repeat(series),
        "module": np.arange(len(outlets)) % series + 1,
        common.OUTLET_TEMPERATURE.key: outlets,
        common.MEAN_TEMPERATURE.key: means,
        **melted,
    }

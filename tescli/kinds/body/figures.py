"""The figures of a wall, cylinder or sphere."""

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.figures import FigureSet, Group, figure, shared
from tescli.kinds.body.case import BodyCase
from tescli.kinds.body.lag import WaveTracker, without_drift
from tescli.physics.harmonic import Slab, iso_13786
from tescli.simulation import figures as common
from tescli.simulation import periodic
from tescli.simulation.periodic import net_heat, peak_time
from tescli.simulation.timeline import PhaseRun

STANDARD_TEMPERATURE = 20.0  # °C, at which the ISO 13786 figures take the properties
_STILL = 1e-6  # K of swing below which a lag means nothing


class BodySystem(FigureSet):
    layers: str = figure(None, "layers", "The materials of the layers, from the outside inwards")
    thickness_m: float = figure(units.LENGTH, "thickness", "The thickness of all layers together")
    outer_area_m2: float = figure(units.AREA, "outer area", "The area of the outer surface")
    medium_mass_kg: float = shared(common.MEDIUM_MASS)
    cells: int = shared(common.CELLS)

    @classmethod
    def of(cls, case: BodyCase, outer_area: float, masses: Floats) -> "BodySystem":
        return cls(
            layers=", ".join(material.name for material in case.layer_materials),
            thickness_m=case.thickness,
            outer_area_m2=outer_area,
            medium_mass_kg=float(masses.sum()),
            cells=len(masses),
        )


class BodyPhaseFigures(FigureSet):
    outer_energy_j: float = figure(
        units.ENERGY,
        "outer energy",
        "The net heat into the body through its outer surface",
        converges=True,
        balance="in",
    )
    inner_energy_j: float = figure(
        units.ENERGY,
        "inner energy",
        "The net heat into the body through its inner surface",
        converges=True,
        balance="in",
    )

    @classmethod
    def of(cls, run: PhaseRun) -> "BodyPhaseFigures":
        return cls(outer_energy_j=run.heat["outer"] + 0.0, inner_energy_j=run.heat["inner"] + 0.0)


class PeriodicFigures(Group):
    NAME = "periodic"
    TITLE = "Last period"

    period_s: float = shared(periodic.PERIOD)
    time_lag_s: float | None = figure(
        units.TIME,
        "time lag",
        "The time from the peak of the outer surface's temperature to that of the inner one. If "
        "the inner surface is held, the peak of the heat that leaves it counts. The lag can "
        "exceed the period. There is none unless the swing comes from outside and arrives "
        "stronger than the remaining drift",
        converges=True,
    )
    decrement_factor: float | None = figure(
        units.NUMBER,
        "decrement factor",
        "inner amplitude / outer amplitude. There is none unless the swing comes from outside",
        converges=True,
    )
    outer_amplitude_k: float = figure(
        units.TEMPERATURE_DIFFERENCE,
        "outer amplitude",
        "(highest − lowest) / 2 of the outer surface's temperature",
    )
    inner_amplitude_k: float = figure(
        units.TEMPERATURE_DIFFERENCE,
        "inner amplitude",
        "(highest − lowest) / 2 of the inner surface's temperature",
    )
    heat_stored_j: float = shared(periodic.HEAT_STORED)
    heat_passed_on_j: float = figure(
        units.ENERGY, "heat passed on", "The net heat out of the inner surface"
    )

    @classmethod
    def of(
        cls, window: dict[str, Floats], period: float, wave: WaveTracker | None
    ) -> "PeriodicFigures":
        """From the rows of one period. `wave` is None if the outer surface's loads are constant."""
        times, passed_on = window["time_s"], -window["inner_heat_flux_w_m2"]
        outer, inner = (
            without_drift(times, window[f"{side}_surface_temperature_c"])
            for side in ("outer", "inner")
        )
        outer_swing, inner_swing = float(np.ptp(outer)), float(np.ptp(inner))
        # A held inner surface does not swing, but the heat that crosses it does.
        arriving = window["inner_surface_temperature_c"] if inner_swing > _STILL else passed_on
        response, drift = without_drift(times, arriving), abs(arriving[-1] - arriving[0])
        lag = decrement = None
        taken_in = window[net_heat("inner")]
        if wave and outer_swing > max(inner_swing, _STILL):
            decrement = inner_swing / outer_swing
            if np.ptp(response) > max(_STILL, drift):
                lag = wave.with_whole_periods(
                    (peak_time(times, response) - peak_time(times, outer)) % period
                )
        return cls(
            period_s=period,
            time_lag_s=lag,
            decrement_factor=decrement,
            outer_amplitude_k=outer_swing / 2,
            inner_amplitude_k=inner_swing / 2,
            heat_stored_j=float(np.ptp(window[common.STORED_ENERGY.key])),
            heat_passed_on_j=float(taken_in[0] - taken_in[-1]),
        )


class StandardFigures(Group):
    """A wall's figures by ISO 13786. They use its surface resistances, whatever the case's are."""

    NAME = "iso_13786"
    TITLE = "ISO 13786 (24 h period, properties at 20 °C, no latent heat)"

    u_value_w_m2k: float = figure(
        units.FILM_COEFFICIENT, "U-value", "The steady heat flux for each kelvin from air to air"
    )
    periodic_transmittance_w_m2k: float = figure(
        units.FILM_COEFFICIENT,
        "periodic transmittance",
        "The amplitude of the flux into the room, for each kelvin of amplitude outdoors",
    )
    decrement_factor: float = figure(
        units.NUMBER,
        "decrement factor",
        "periodic transmittance / U-value",
        converges=True,
    )
    time_lag_s: float = figure(
        units.TIME,
        "time lag",
        "The time from the peak outdoors to the peak of the flux into the room",
        converges=True,
    )
    inner_admittance_w_m2k: float = figure(
        units.FILM_COEFFICIENT,
        "inner admittance",
        "The amplitude of the flux into the inner face, for each kelvin of amplitude on that side",
    )
    outer_admittance_w_m2k: float = figure(
        units.FILM_COEFFICIENT,
        "outer admittance",
        "The amplitude of the flux into the outer face, for each kelvin of amplitude outdoors",
    )
    inner_heat_capacity_j_m2k: float = figure(
        units.AREAL_HEAT_CAPACITY,
        "inner heat capacity",
        "The amplitude of the stored heat, for each kelvin of amplitude on the inner side",
    )
    outer_heat_capacity_j_m2k: float = figure(
        units.AREAL_HEAT_CAPACITY,
        "outer heat capacity",
        "The amplitude of the stored heat, for each kelvin of amplitude outdoors",
    )

    @classmethod
    def of(cls, case: BodyCase) -> "StandardFigures":
        slabs = [
            Slab(
                layer.thickness,
                material.conductivity_at(STANDARD_TEMPERATURE),
                material.density * material.specific_heat_at(STANDARD_TEMPERATURE),
                layer.contact_resistance,
            )
            for layer, material in zip(case.layer, case.layer_materials, strict=True)
        ]
        response = iso_13786(slabs)
        return cls(
            u_value_w_m2k=response.u_value,
            periodic_transmittance_w_m2k=response.periodic_transmittance,
            decrement_factor=response.decrement_factor,
            time_lag_s=response.time_lag,
            inner_admittance_w_m2k=response.inner_admittance,
            outer_admittance_w_m2k=response.outer_admittance,
            inner_heat_capacity_j_m2k=response.inner_heat_capacity,
            outer_heat_capacity_j_m2k=response.outer_heat_capacity,
        )

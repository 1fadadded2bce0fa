"""A surface's boundary condition, shared by bodies and sections."""

from collections.abc import Iterator
from typing import Annotated

from tescli import units
from tescli.case.quantities import Fraction, Quantity
from tescli.case.schema import Problem, Table
from tescli.case.signal_forms import FilmSignal, FluxSignal, SignalOf, TemperatureSignal
from tescli.case.signals import Signal


class Boundary(Table):
    """What acts on a surface.

    Convection, radiation, flux and sun add up. Without keys, it is adiabatic.
    """

    temperature: TemperatureSignal | None = None
    """Alone, it holds the surface at this temperature. With a film coefficient, it is that of the
    air or the fluid."""
    heat_transfer_coefficient: FilmSignal | None = None
    """The film coefficient of convection."""
    heat_flux: FluxSignal | None = None
    """A heat flux into the surface."""
    emissivity: Fraction | None = None
    """The surface's emissivity, for radiation to its surroundings."""
    radiant_temperature: TemperatureSignal | None = None
    """The temperature of those surroundings. Default: `temperature`."""
    irradiance: Annotated[Signal, SignalOf(Quantity(units.HEAT_FLUX, -20, 1e8))] | None = None
    """The sunshine that falls on the surface."""
    absorptance: Fraction | None = None
    """The share of that sunshine which is absorbed."""

    @property
    def is_held(self) -> bool:
        return self.temperature is not None and self.heat_transfer_coefficient is None

    def idle_keys(self) -> Iterator[Problem]:
        if self.emissivity == 0:
            yield from self.idle("with an emissivity of 0", "radiant_temperature")

    def problems(self) -> Iterator[Problem]:
        yield from self.needs("heat_transfer_coefficient", "temperature")
        yield from self.needs("radiant_temperature", "emissivity")
        yield from self.needs("irradiance", "absorptance")
        yield from self.needs("absorptance", "irradiance")
        if self.emissivity is not None and not (self.temperature or self.radiant_temperature):
            yield ("radiant_temperature",), "missing; emissivity needs it, or temperature"
        for key in ("heat_flux", "emissivity", "irradiance"):
            if self.is_held and getattr(self, key) is not None:
                yield (
                    (key,),
                    "has no effect on a held surface; add heat_transfer_coefficient (0 will do)",
                )

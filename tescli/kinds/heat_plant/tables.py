"""The parts of a heat plant around its store."""

from collections.abc import Iterator
from typing import Annotated, Literal

from tescli import units
from tescli.case import quantities
from tescli.case.quantities import Area, Azimuth, Fraction, Length, Quantity, Temperature
from tescli.case.schema import AnyCase, Problem, Table
from tescli.case.signal_forms import SignalOf, TemperatureSignal
from tescli.case.signals import Signal
from tescli.case.studies import Cost, YearlyShare, price
from tescli.physics.trough import TroughOptics

_POWER = Quantity(units.POWER, 0, 1e11, usual=(300, 1e11))
_EMISSION = Quantity(units.EMISSION, 0, 100, usual=(0, 3))

_PowerSignal = Annotated[Signal, SignalOf(_POWER)]
_PriceSignal = Annotated[Signal, SignalOf(quantities.PRICE)]
_EmissionSignal = Annotated[Signal, SignalOf(_EMISSION)]
_Efficiency = Annotated[float, Quantity(units.FRACTION, 0.01, 1.15)]  # condensing boilers pass 1
_Coefficient = Annotated[float, Quantity(units.NUMBER, 0, 10)]


class Demand(Table):
    """The heat that the plant must supply."""

    power: _PowerSignal
    """The heat that is needed."""
    supply_temperature: TemperatureSignal
    """The temperature at which the fluid must reach the demand."""
    return_temperature: TemperatureSignal
    """The temperature at which the fluid comes back."""


class WasteHeat(Table):
    """A source of free heat."""

    power: _PowerSignal
    """The heat that is on offer."""
    temperature: TemperatureSignal
    """The temperature at which it sends out the fluid."""


class Heater(Table):
    """An electric heater. It needs a `price`, a `surplus` or both."""

    power: Annotated[float, _POWER]
    """Its largest output of heat."""
    temperature: TemperatureSignal
    """The temperature at which it sends out the fluid."""
    efficiency: _Efficiency = 0.99
    """Its heat, divided by its electricity. The default is the Danish Energy Agency's."""
    surplus: _PowerSignal | None = None
    """Free electricity, such as spare solar power."""
    price: _PriceSignal | None = None
    """The price of bought electricity. Default: Nothing is bought."""
    surcharge: _PriceSignal | None = None
    """Fees and tax on top of that price."""
    co2: _EmissionSignal | None = None
    """The emission of bought electricity. It is counted but not priced, since the electricity's
    price includes it."""

    def problems(self) -> Iterator[Problem]:
        if self.price is None and self.surplus is None:
            yield (), "has no electricity; give it a price, a surplus or both"

    def idle_keys(self) -> Iterator[Problem]:
        if self.price is None:
            yield from self.idle("without a price, as nothing is bought", "surcharge", "co2")


class Field(Table):
    """Parabolic troughs, which need `[weather]`. The default optics are those of NREL's SAM."""

    preset: Annotated[Literal["trough"], AnyCase] = "trough"
    """The type of collector."""
    area: Area
    """The aperture of all troughs together."""
    temperature: TemperatureSignal
    """The temperature at which it sends out the fluid."""
    optical_efficiency: Fraction = 0.741
    """η₀, the share of the direct sun that is absorbed at normal incidence."""
    incidence_linear: _Coefficient = 0.008
    """b₁, the linear loss with the angle of incidence in radians."""
    incidence_quadratic: _Coefficient = 0.117
    """b₂, the quadratic loss with that angle."""
    focal_length: Length = 2.89
    """The mean distance from the mirror to the absorber, which sets the loss at a trough's end."""
    collector_length: Length = 168.0
    """The length of one trough."""
    row_pitch: Length = 15.0
    """The distance between two rows, which sets their shading."""
    aperture_width: Length = 8.2
    """The width of one trough."""
    stow_angle: Annotated[float, Quantity(units.ANGLE, 0, 90)] = 80.0
    """The largest angle through which the troughs turn."""
    axis_azimuth: Azimuth = 0.0
    """The direction of their axis. With 0, it runs from north to south."""
    loss_linear: Annotated[float, Quantity(units.FILM_COEFFICIENT, 0, 100)] = 0.0
    """a₁, the linear heat loss of a square metre. The default was fitted to SAM."""
    loss_quadratic: _Coefficient = 2.3e-4
    """a₂, the quadratic heat loss in W/(m² K²). The default was fitted to SAM."""
    heat_capacity: Annotated[float, Quantity(units.AREAL_HEAT_CAPACITY, 1, 1e7, or_zero=True)] = (
        7300.0
    )
    """C, the heat capacity of a square metre with its pipes. The default was fitted to SAM."""

    def problems(self) -> Iterator[Problem]:
        if self.row_pitch < self.aperture_width:
            yield ("row_pitch",), "is less than aperture_width, so the rows would collide"

    @property
    def optics(self) -> TroughOptics:
        return TroughOptics(
            self.optical_efficiency,
            (self.incidence_linear, self.incidence_quadratic),
            self.focal_length / self.collector_length,
            self.row_pitch / self.aperture_width,
            self.stow_angle,
            self.axis_azimuth,
        )


class Backup(Table):
    """A boiler that supplies what the sources and the store do not."""

    power: Annotated[float, _POWER] | None = None
    """Its largest output of heat. Default: Unlimited."""
    efficiency: _Efficiency = 0.925
    """Its heat, divided by its fuel. The default is the Danish Energy Agency's."""
    price: _PriceSignal | None = None
    """The price of its fuel. Default: 0."""
    co2: _EmissionSignal | None = None
    """The emission of its fuel. Default: 0."""


class Control(Table):
    """The limits within which the controller runs the store. The defaults are assumptions."""

    mass_flow: Annotated[float, Quantity(units.MASS_FLOW, 1e-6, 1e6)]
    """The pump's limit through the store."""
    charge_outlet_below: Temperature | None = None
    """The hottest that fluid may leave the store's cold end in a charge. Default: A third of the
    way from the hottest source to the return."""
    discharge_outlet_above: Temperature | None = None
    """The coldest that fluid may leave the hot end in a discharge. Set it to the supply temperature
    to forbid preheating. Default: 10 K above the return, or a fifth of the way to the hottest
    source if that is less."""
    minimum_flow: Fraction = 0.05
    """The share of `mass_flow` below which an outlet limit stops the pump."""
    restart_margin: Annotated[float, Quantity(units.TEMPERATURE_DIFFERENCE, 0, 1e3)] | None = None
    """How far inside its limit that end of the store must be before the pump starts again. Default:
    10 K, or a fifth of the way from the return to the hottest source if that is less."""
    rest: Annotated[float, Quantity(units.TIME, 0, 1e8, usual=(61, 1e8))] = 1800.0
    """The shortest time for which the pump then stays off."""

    def idle_keys(self) -> Iterator[Problem]:
        if not self.minimum_flow:
            yield from self.idle("without a minimum_flow", "restart_margin", "rest")


class PlantCost(Cost):
    """The prices of a heat plant."""

    heater: Annotated[float, price(units.POWER_PRICE)] = 0.0
    """The price of the heater, by its output of heat."""
    field: Annotated[float, price(units.AREA_PRICE)] = 0.0
    """The price of the solar field, by its aperture."""
    upkeep: YearlyShare = 0.0
    """The share of the capital that upkeep costs each year."""
    co2: Annotated[float, price(units.CARBON_PRICE)] = 0.0
    """The price of the backup's CO₂."""
    peak_power: Annotated[float, price(units.POWER_PRICE)] = 0.0
    """The yearly charge for the heater's highest draw from the grid."""

    @property
    def has_capital(self) -> bool:
        return super().has_capital or bool(self.heater or self.field)

    def idle_keys(self) -> Iterator[Problem]:
        yield from (idle for idle in super().idle_keys() if idle[0] != ("cycles_per_year",))
        yield from self.idle(
            "in a heat plant, which counts its own heat and cycles", "heat", "cycles_per_year"
        )
        if not self.has_capital:
            yield from self.idle("without a price for the plant", "upkeep")

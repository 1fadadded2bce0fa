"""The [materials] tables, and names that refer to materials."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
)
from pydantic_core import CoreSchema, core_schema

from tescli import units
from tescli.case import quantities
from tescli.case.quantities import Density, Fraction, LatentHeat, Quantity, Temperature
from tescli.case.schema import AnyCase, Context, Count, Problem, Switch, Table, context_of
from tescli.case.signal_forms import ColumnKey, TableFile, as_file_table, parse_pairs
from tescli.datafiles.curves import CurvePoints, CurveQuantity, CurveReading, read_curve
from tescli.datafiles.dsc import Exotherm, Settings
from tescli.errors import InputError, describe, matching_name
from tescli.limits import NESTING
from tescli.physics.catalogue import COMMON_SOLIDS, MATERIAL_NAMES, built_in
from tescli.physics.materials import (
    Liquid,
    Material,
    Peak,
    Transition,
    mixture,
    solid,
    split_enthalpy,
    table_ends,
    transition,
)

# K by which the mean freezing temperature may lie above the mean melting temperature. Makers'
# curves cross by up to 0.6 K.
_MOST_CROSSING = 1.0


def _material_name(value: object, info: ValidationInfo) -> str:
    own = context_of(info).material_names
    # The common solids came later, so a case's own "Brick" is still what its "brick" means.
    hidden = COMMON_SOLIDS.keys() & {name.casefold() for name in own}
    return matching_name(value, (*own, *(n for n in MATERIAL_NAMES if n not in hidden)), "material")


def _rising_pair(value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"found {describe(value)}; expected two temperatures, as [23, 25]")
    low, high = map(quantities.TEMPERATURE.parse, value)
    if high < low:
        raise InputError("runs from high to low; give the lower temperature first")
    return low, high


@dataclass(frozen=True)
class AgainstTemperature:
    """Marks a key as a constant or as [temperature, value] points."""

    quantity: Quantity

    def parse(self, given: object) -> object:
        if isinstance(given, list | tuple):
            return tuple(parse_pairs(given, quantities.TEMPERATURE, self.quantity))
        return self.quantity.parse(given)

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)

    def __get_pydantic_json_schema__(self, _: Any, __: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"type": ["number", "string", "array"]}


_Range = Annotated[Any, PlainValidator(_rising_pair, json_schema_input_type=list[float | str])]


class CurveFile(TableFile):
    """A file with a material's curve against temperature."""

    temperature_column: ColumnKey | None = None
    """The name or the number of the column of temperatures. Default: Found by its name or unit."""
    temperature_unit: str | None = None
    """The unit of that column. Default: The file's, or else °C."""
    column: ColumnKey | None = None
    """The name or the number of the column of values. Default: Found by its name or unit."""
    unit: str | None = None
    """The unit of the values. Default: The file's."""
    quantity: Annotated[CurveQuantity, AnyCase] | None = None
    """What the values are. Default: Told from the column's name or unit."""
    mass: Annotated[float, Quantity(units.MASS, 1e-8, 0.9, usual=(0, 2e-4))] | None = None
    """The sample's mass, as in `"10 mg"`. A heat flow in W/g needs none. Default: From the file's
    notes."""
    rate: Annotated[float, Quantity(units.HEATING_RATE, 1e-6, 10, usual=(0, 0.9))] | None = None
    """The heating rate, as in `"5 K/min"`. Default: From the file's time."""
    exotherm: Annotated[Exotherm, AnyCase] | None = None
    """The direction in which heat that the sample gives off points. Default: From the file's notes,
    or else from its largest peak."""
    ramp: Count | None = None
    """Which ramp to use, counted from 1. Default: The last heating with a full peak, since the
    first carries the sample's history."""
    range: _Range | None = None
    """The two temperatures between which the curve is read. Default: The ramp without its start-up
    transient."""
    _reading: CurveReading = PrivateAttr()

    @property
    def reading(self) -> CurveReading:
        return self._reading

    @property
    def points(self) -> CurvePoints:
        return self._reading.points

    @property
    def freezing(self) -> Transition | None:
        return self._reading.freezing

    @property
    def understood(self) -> dict[str, Any]:
        return self._reading.understood

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._reading.warnings

    def load(self, context: Context) -> None:
        own = self.model_dump(exclude=set(TableFile.model_fields) - {"sort"})
        settings = Settings(**{each.name: own.pop(each.name) for each in fields(Settings)})
        key = ("curve", self.model_dump_json())
        self._reading = context.loaded(
            key, lambda: read_curve(self.table(), settings=settings, **own)
        )


MaterialName = Annotated[str, PlainValidator(_material_name, json_schema_input_type=str)]
_Curve = Annotated[
    CurveFile, BeforeValidator(as_file_table, json_schema_input_type=CurveFile | str)
]


class Admixture(Table):
    """A share of another material, usually a PCM, that is mixed in."""

    material: MaterialName
    """The material that is mixed in."""
    mass_fraction: Fraction | None = None
    """Its share of the mass. Every property is then the mean weighted by mass, as in the published
    models."""
    volume_fraction: Fraction | None = None
    """Its share of the volume, in place of `mass_fraction`. Density, conductivity and heat per
    volume are then weighted by volume."""

    def problems(self) -> Iterator[Problem]:
        return self.one_of("mass_fraction", "volume_fraction")

    def mixed(self, base: Material, added: Material) -> Material:
        if self.mass_fraction is not None:
            return mixture(base, added, self.mass_fraction, "mass")
        return mixture(base, added, self.volume_fraction or 0.0, "volume")


class LiquidTable(Table):
    """The properties of the melt, which convection needs."""

    viscosity: Annotated[float, quantities.VISCOSITY]
    """Its dynamic viscosity."""
    expansion: Annotated[float, Quantity(units.EXPANSION, 1e-7, 0.02)]
    """Its coefficient of volume expansion."""


class MaterialTable(Table):
    """A material, given by its properties or derived from another material."""

    base: MaterialName | None = None
    """A material to start from. Any other key then replaces its value."""
    pcm: Admixture | None = None
    density: Density | None = None
    """The density, which is constant. Default: That of `base`."""
    specific_heat: Annotated[Any, AgainstTemperature(quantities.SPECIFIC_HEAT)] | None = None
    """A constant, or a list of `[temperature, value]` points. Beyond the points, the end values
    hold. Default: That of `base` or of the curve."""
    conductivity: Annotated[Any, AgainstTemperature(quantities.CONDUCTIVITY)] | None = None
    """A constant, or a list of `[temperature, value]` points. Default: That of `base`."""
    latent_heat: LatentHeat | None = None
    """The heat of melting, on top of the sensible heat."""
    melting_range: _Range | None = None
    """The two temperatures between which it melts. A range narrower than 0.01 K is widened to
    that."""
    freezing_range: _Range | None = None
    """The two temperatures between which it freezes. They may not lie above the melting range.
    Default: The melting range."""
    peak: Annotated[Peak, AnyCase] | None = None
    """How the latent heat is spread over the range. A Gaussian reaches three standard deviations at
    each end. Default: `"uniform"`."""
    peak_temperature: Temperature | None = None
    """Where a triangular or Gaussian peak is highest. Default: The middle of the range."""
    freezing_peak_temperature: Temperature | None = None
    """Where that peak is highest while freezing. Default: The middle of the range."""
    enthalpy_curve: _Curve | None = None
    """A DSC export or a table of enthalpy, which gives the latent heat and its shape. A file's name
    alone will do."""
    freezing_curve: _Curve | None = None
    """A second curve, which gives the shape of the peak while freezing. Default: The cooling ramp
    or the freezing branch of `enthalpy_curve`, if it has one."""
    liquid: LiquidTable | None = None
    bound: Switch = False
    """Whether the PCM is held in capsules or pores so small that its melt cannot flow."""

    def problems(self) -> Iterator[Problem]:
        curve = self.enthalpy_curve
        gives_heat = curve is not None and curve.points.enthalpies is not None
        is_raw = curve is not None and curve.points.latent_heat is not None
        if curve and is_raw and not (gives_heat or self.specific_heat or self.base):
            found = (
                f"the curve's baseline, {curve.points.baseline:,.0f} J/(kg K), is no specific heat"
            )
            yield (
                ("specific_heat",),
                f"missing; {found}, as when the empty pans were not subtracted",
            )
        gives_heat |= is_raw
        if self.base is None:
            for key in ("density", "conductivity", *([] if gives_heat else ["specific_heat"])):
                if getattr(self, key) is None:
                    yield (key,), "missing; give it, or name a base material"
            if self.latent_heat and not (self.melting_range or curve):
                yield ("melting_range",), "missing; latent_heat needs it"
        if gives_heat and self.latent_heat is not None:
            yield ("latent_heat",), "enthalpy_curve already gives the heat; remove one of them"
        if curve and not gives_heat and self.latent_heat is None:
            yield ("latent_heat",), "missing; a liquid fraction curve needs it"
        if self.freezing_curve and not (curve or self.melting_range):
            yield ("freezing_curve",), "needs enthalpy_curve or melting_range for the way up"
        yield from self.needs("pcm", "base")
        yield from self.needs("melting_range", "latent_heat")
        yield from self.one_of("melting_range", "enthalpy_curve", required=False)
        yield from self.one_of("freezing_range", "freezing_curve", required=False)
        if self.liquid and (self.pcm or self.bound):
            yield ("liquid",), "is for bulk PCM, and this one is bound or mixed in; remove it"
        yield from self._range_problems()

    def _range_problems(self) -> Iterator[Problem]:
        yield from self.needs("freezing_range", "melting_range")
        yield from self.needs("peak", "melting_range")
        for key, range_key in (
            ("peak_temperature", "melting_range"),
            ("freezing_peak_temperature", "freezing_range"),
        ):
            top, limits = getattr(self, key), getattr(self, range_key)
            yield from self.needs(key, range_key)
            if top is not None and self.peak in (None, "uniform"):
                yield (key,), 'needs peak = "triangular" or "gaussian"'
            if top is not None and limits and not limits[0] <= top <= limits[1]:
                yield (key,), f"lies outside {range_key}; move it inside"
        melts, freezes = self.melting_range, self.freezing_range
        if melts and freezes and (freezes[0] > melts[0] or freezes[1] > melts[1]):
            yield ("freezing_range",), "lies above melting_range; it must be the same or lower"
        tops = self.peak_temperature, self.freezing_peak_temperature
        if tops[0] is not None and tops[1] is not None and tops[1] > tops[0]:
            yield ("freezing_peak_temperature",), "lies above peak_temperature; are they swapped?"

    def idle_keys(self) -> Iterator[Problem]:
        if self.latent_heat == 0:
            yield from self.idle(
                "with no latent heat",
                *("melting_range", "freezing_range", "enthalpy_curve", "freezing_curve"),
                *("peak", "peak_temperature", "freezing_peak_temperature"),
            )

    @property
    def ingredients(self) -> list[str]:
        """The materials that it is made from."""
        return [name for name in (self.base, self.pcm and self.pcm.material) if name]

    def replaces_all_of(self, material: Material) -> bool:
        """Whether nothing of its ingredients is left in the material that it makes."""
        curve = self.enthalpy_curve
        has_heat = self.specific_heat or (curve and curve.points.enthalpies is not None)
        inherits_melting = material.latent_heat and not (self.melting_range or curve)
        return bool(self.density and self.conductivity and has_heat and not inherits_melting)

    def applied_to(self, material: Material | None, name: str) -> Material:
        material = replace(material or solid(name, 1.0, 1.0, 1.0), name=name, source="the case")
        material = replace(material, is_bound=material.is_bound or self.bound)
        if self.liquid:
            material = replace(material, liquid=Liquid(**self.liquid.model_dump()), is_bound=False)
        if self.density is not None:
            material = material.with_density(self.density)
        if self.conductivity is not None:
            material = material.with_conductivity(self.conductivity)
            material = material.with_caveats(*table_ends(name, "conductivity", self.conductivity))
        if self.specific_heat is not None:
            material = material.with_specific_heat(self.specific_heat)
            material = material.with_caveats(*table_ends(name, "specific heat", self.specific_heat))
        latent_heat, melts, freezes = self.latent_heat, None, None
        if self.enthalpy_curve:
            points = self.enthalpy_curve.points
            melts, freezes = points.transition, self.enthalpy_curve.freezing
            if points.latent_heat is not None and (self.specific_heat or points.enthalpies is None):
                latent_heat = points.latent_heat  # a raw baseline gives way to a specific heat
            elif points.enthalpies is not None:
                heats, latent_heat, _ = split_enthalpy(points.temperatures, points.enthalpies)
                material = material.with_specific_heat(self._beyond_curve(heats))
        if self.melting_range:
            melts = self._transition(self.melting_range, self.peak_temperature)
        if self.freezing_range:
            freezes = self._transition(self.freezing_range, self.freezing_peak_temperature)
        if self.freezing_curve:
            freezes = self.freezing_curve.freezing or self.freezing_curve.points.transition
        if latent_heat is None:
            return material
        if melts and freezes and freezes.mean_temperature > melts.mean_temperature + _MOST_CROSSING:
            raise InputError(
                f"freezes around {freezes.mean_temperature:.1f} °C, above the "
                f"{melts.mean_temperature:.1f} °C around which it melts; are the two swapped?"
            )
        if melts is not None:
            return material.with_latent_heat(latent_heat, melts, freezes)
        if material.latent_heat == 0 and latent_heat > 0:
            raise InputError("latent_heat needs melting_range, as the base material does not melt")
        scale = latent_heat / (material.latent_heat or 1.0)
        return replace(
            material, melting=scale * material.melting, freezing=scale * material.freezing
        )

    def _transition(self, limits: tuple[float, float], top: float | None) -> Transition:
        return transition(*limits, self.peak or "uniform", top)

    def _beyond_curve(self, heats: list[tuple[float, float]]) -> list[tuple[float, float]]:
        """The curve's heat capacity, with any `specific_heat` taking over outside it."""
        given = self.specific_heat
        if given is None:
            return heats
        low, high = heats[0][0] - 1e-3, heats[-1][0] + 1e-3
        outside = solid("", 1.0, given, 1.0)
        points = () if isinstance(given, float) else given
        return [
            *[point for point in points if point[0] < low],
            (low, outside.specific_heat_at(low)),
            *heats,
            (high, outside.specific_heat_at(high)),
            *[point for point in points if point[0] > high],
        ]


def resolve_material(
    name: str, tables: Mapping[str, MaterialTable], within: tuple[str, ...] = ()
) -> Material:
    """The case's material of this name, or else the built-in one."""
    # Inside its own table, a name that is also built in means the built-in material.
    if name not in tables or (within[-1:] == (name,) and name in MATERIAL_NAMES):
        return built_in(name)
    if within[-1:] == (name,) and name.casefold() in COMMON_SOLIDS:
        return built_in(name.casefold())
    if name in within:
        raise InputError("is made from itself: " + " needs ".join((*within, name)))
    within = (*within, name)
    NESTING.check(len(within), "", "mix materials in fewer steps")
    table = tables[name]
    material = resolve_material(table.base, tables, within) if table.base else None
    if material and table.pcm:
        material = table.pcm.mixed(material, resolve_material(table.pcm.material, tables, within))
    return table.applied_to(material, name).without_trends_of_melting()

"""The packed bed's case: like spheres in a round tank, through which the fluid flows."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from tescli import units
from tescli.case.materials import MaterialName
from tescli.case.quantities import Length, Quantity
from tescli.case.schema import AnyCase, Entries, Problem, Switch, Table, inside
from tescli.case.studies import Cost
from tescli.kinds.store.case import InsulationLayer, StoreCase, Unit, with_solver_defaults
from tescli.kinds.store.phased_case import PhasedStore
from tescli.physics.materials import Material
from tescli.physics.module import Block

if TYPE_CHECKING:
    from tescli.kinds.store.design import Design


class Bed(Table):
    """A round tank of equal spheres. The fluid flows along its length."""

    length: Length
    """The length of the tank's inside."""
    diameter: Annotated[float, Quantity(units.LENGTH, 1e-3, 1e3, usual=(0.01, 60))]
    """The diameter of the tank's inside."""
    porosity: Annotated[float, Quantity(units.FRACTION, 0.05, 0.95)]
    """The share of the tank that the fluid fills."""
    particle_diameter: Annotated[float, Quantity(units.LENGTH, 1e-5, 10, usual=(1e-4, 0.5))]
    """The diameter of the spheres. For gravel, take 6 × a stone's volume / its surface."""
    material: MaterialName
    """The material of the particles."""
    shell: InsulationLayer | None = None
    """The wall of a capsule, which lies within its diameter."""
    insulation: Annotated[tuple[InsulationLayer, ...], Entries] = ()
    """The layers around the tank, from the inside outwards."""
    convection: Switch | None = None
    """Whether melted PCM flows within a capsule. Default: It only conducts, with a warning if that
    matters."""

    @property
    def block(self) -> Block:
        return Block(self.length, self.diameter, is_round=True)

    @property
    def core_radius(self) -> float:
        return self.particle_diameter / 2 - (self.shell.thickness if self.shell else 0.0)

    @property
    def particles(self) -> float:
        return (1 - self.porosity) * self.block.volume / (math.pi * self.particle_diameter**3 / 6)

    def problems(self) -> Iterator[Problem]:
        if self.particle_diameter >= min(self.diameter, self.length):
            yield ("particle_diameter",), 'does not fit in the tank; give its unit, as in "20 mm"'
        elif self.core_radius <= 0:
            yield ("shell", "thickness"), 'leaves no room inside; give its unit, as in "1 mm"'


class BedStore(StoreCase):
    bed: Bed

    TABLE: ClassVar = "bed"

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return with_solver_defaults(data, model="radial")

    @property
    def design(self) -> "Design":
        from tescli.kinds.packed_bed.design import BedDesign

        return BedDesign(self)

    @property
    def medium(self) -> Material:
        return self.material(self.bed.material)

    @cached_property
    def unit(self) -> Unit:
        bed, block = self.bed, self.bed.block
        return Unit(
            block=block,
            insulation=bed.insulation,
            medium_volume=bed.particles * 4 / 3 * math.pi * bed.core_radius**3,
            fluid_volume=bed.porosity * block.volume,
            flow_area=block.section,
            path_length=bed.length,
            convection=bed.convection,
        )

    @property
    def _is_pure_pcm(self) -> bool:
        return bool(self.medium.latent_heat) and not self.medium.is_bound

    def module_cost(self, prices: Cost) -> float:
        per_volume = prices.pcm * self.medium.density if self._is_pure_pcm else prices.concrete
        return per_volume * self.unit.medium_volume

    def heat_beside_medium(self, coldest: float, hottest: float) -> float:
        bed, unit = self.bed, self.unit
        parts = [(self.fluid.properties.held, unit.fluid_volume)]
        if bed.shell:
            volume = bed.block.volume - unit.fluid_volume - unit.medium_volume
            parts.append((self.material(bed.shell.material), volume))
        span = np.array([coldest, hottest])
        return sum(float(np.ptp(m.enthalpy(span))) * m.density * volume for m, volume in parts)

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.bed.convection:
            yield from self.convection_problems(("bed", "convection"), self.bed.material)
        if self.solver.model == "lumped":
            yield ("solver", "model"), "would give a whole tank one temperature; remove it"
        for index, probe in enumerate(self.probe):
            if (probe.depth or 0.0) > (radius := self.bed.core_radius) * (1 + 1e-9):
                beyond = f"lies beyond a particle's centre, {1e3 * radius:.4g} mm deep"
                yield ("probe", index, "depth"), f'{beyond}; give its unit, as in "5 mm"'

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        yield from inside("fluid", self.fluid.idle("in a bed", "correlation", "entrance_effect"))
        if self.cost:
            melts = self._is_pure_pcm
            reason = (
                "on a bed of PCM, which cost.pcm prices"
                if melts
                else "but on pure PCM; cost.concrete prices this bed"
            )
            yield from inside("cost", self.cost.idle(reason, "concrete" if melts else "pcm"))
            yield from inside("cost", self.cost.idle("on a bed, which has no tubes", "tube"))


class PackedBedCase(BedStore, PhasedStore):
    kind: Annotated[Literal["packed-bed"], AnyCase]

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        """A front crosses the whole bed, and gathers the error of every step on its way."""
        return with_solver_defaults(super().prepared(data), step_tolerance=5e-4)


STORE, CASE = BedStore, PackedBedCase

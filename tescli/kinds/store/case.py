"""The tables that every store has, whatever it is made of and whatever drives it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from tescli.case.base import ROOM_TEMPERATURE, Case
from tescli.case.fluid import FluidTable
from tescli.case.materials import MaterialName
from tescli.case.operation import AdaptiveSolver, Probe
from tescli.case.quantities import (
    Depth,
    FilmCoefficient,
    Fraction,
    Thickness,
)
from tescli.case.schema import (
    AnyCase,
    Count,
    Entries,
    Problem,
    Table,
    inside,
    optional_table,
)
from tescli.case.signal_forms import TemperatureSignal
from tescli.case.signals import Signal
from tescli.case.studies import Cost
from tescli.errors import InputError
from tescli.kinds.store.phase import StoragePhase
from tescli.limits import PARALLEL, SERIES
from tescli.physics.insulation import Layers
from tescli.physics.materials import Material
from tescli.physics.module import Block

if TYPE_CHECKING:
    from tescli.kinds.store.design import Design


class InsulationLayer(Table):
    """A layer of one material."""

    material: MaterialName
    """The layer's material."""
    thickness: Thickness
    """The layer's thickness."""


@dataclass(frozen=True)
class Unit:
    """One of the S*P like parts of a store, which figures and prices call a module."""

    block: Block
    insulation: tuple[InsulationLayer, ...]
    medium_volume: float
    fluid_volume: float
    flow_area: float  # over which the fluid's speed is taken
    path_length: float  # of the fluid
    is_tube: bool = False
    is_cased: bool = False
    convection: bool | None = None  # None if the case does not say


class Layout(Table):
    """How the modules are connected, written S*P in the results."""

    series: Count = 1
    """S, the number of modules in each branch."""
    parallel: Count = 1
    """P, the number of equal branches that share the flow."""

    def problems(self) -> Iterator[Problem]:
        for key, limit in (("series", SERIES), ("parallel", PARALLEL)):
            try:
                limit.check(getattr(self, key), "", "use fewer")
            except InputError as error:
                yield (key,), str(error)


class Ambient(Table):
    """The surroundings of a store."""

    temperature: TemperatureSignal = ROOM_TEMPERATURE
    """The temperature of the air around it."""
    heat_transfer_coefficient: FilmCoefficient = 15.0
    """The film coefficient outside the insulation. With 0, the store loses no heat."""


class StoreProbe(Probe):
    """A thermocouple in a store."""

    position: Fraction
    """Its place along the fluid's path through a branch, from 0 at the forward inlet to 1."""
    depth: Depth | None = None
    """Its distance from the tube's outer face, or from a particle's surface. Default: It reads the
    mean over the cross-section."""
    reads: Annotated[Literal["solid", "fluid"], AnyCase] = "solid"
    """Whether it reads the storage material or the fluid."""

    def problems(self) -> Iterator[Problem]:
        if self.reads == "fluid" and self.depth is not None:
            yield ("depth",), "is for a probe in the solid; remove it"


class StorageSolver(AdaptiveSolver):
    """The model of a store, and its resolution."""

    model: Annotated[Literal["lumped", "radial"], AnyCase] = "lumped"
    """The lumped model has one temperature in each module, and the radial model resolves the
    concrete. Default: `"lumped"`; `"radial"` in `tes size`, in a bed, and with convection."""
    axial_cells: Count | None = None
    """The number of cells along each module, in the radial model. Default: Chosen from the case."""
    radial_cells: Count | None = None
    """The number of rings around the tube or within a particle, in the radial model. Default:
    Chosen from the case."""

    def idle_keys(self) -> Iterator[Problem]:
        if self.model == "lumped":
            yield from self.idle('without model = "radial"', "axial_cells", "radial_cells")


def with_solver_defaults(document: dict[str, Any], **keys: object) -> dict[str, Any]:
    solver = document.get("solver", {})
    return document | {"solver": keys | solver} if isinstance(solver, dict) else document


class StoreCase(Case):
    fluid: FluidTable = optional_table()
    layout: Layout = optional_table()
    ambient: Ambient = optional_table()
    probe: Annotated[tuple[StoreProbe, ...], Entries] = ()
    solver: StorageSolver = optional_table()

    TABLE: ClassVar[str]  # the key by which a case shows that it has such a store
    RUNS_HOT: ClassVar = True
    HAS_PRICES: ClassVar = True
    HAS_LAYOUT: ClassVar = True

    if TYPE_CHECKING:

        @property
        def phase(self) -> Sequence[StoragePhase]: ...

        @property
        def stores(self) -> Literal["heat", "cold"] | None: ...

    @property
    def design(self) -> "Design":
        """Imported on demand, as it loads the solvers."""
        raise NotImplementedError

    @property
    def medium(self) -> Material:
        raise NotImplementedError

    @property
    def unit(self) -> Unit:
        raise NotImplementedError

    def module_cost(self, prices: Cost) -> float:
        """One module's materials, but for its insulation and its fluid."""
        raise NotImplementedError

    @property
    def insulation(self) -> Layers:
        return tuple(
            (self.material(each.material), each.thickness) for each in self.unit.insulation
        )

    @property
    def modules(self) -> int:
        return self.layout.series * self.layout.parallel

    def heat_beside_medium(self, coldest: float, hottest: float) -> float:
        """The J of a module's capacity that other parts hold. A tube and its fluid do not count."""
        return 0.0

    def module_capacity(self, coldest: float, hottest: float) -> float:
        per_kg = float(np.ptp(self.medium.enthalpy(np.array([coldest, hottest]))))
        in_medium = per_kg * self.medium.density * self.unit.medium_volume
        return in_medium + self.heat_beside_medium(coldest, hottest)

    def insulated(self, modules: int) -> tuple[Block, int]:
        """What the insulation wraps in a plant of this size, and how many modules that holds."""
        return self.unit.block, 1

    def flow_span(self, phase: StoragePhase) -> tuple[float, float]:
        """Bounds on a phase's flow through one branch, in kg/s."""
        least, most = phase.mass_flow_span(self.fluid.properties)
        return least / self.layout.parallel, most / self.layout.parallel

    @property
    def start_temperature(self) -> float:
        return float(np.mean(self.initial.temperature))

    @property
    def heated_to(self) -> tuple[float, ...]:
        """Temperatures that the store may reach, other than those at its phases' inlets."""
        return ()

    def ambient_in(self, phase: StoragePhase) -> Signal:
        return phase.ambient_temperature or self.ambient.temperature

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        if self.cost and not self.insulation:
            yield from inside("cost", self.cost.idle("without insulation", "insulation"))

"""The tables of a storage case that describe its modules, and the casing around them."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from tescli import units
from tescli.case.materials import Admixture, MaterialName
from tescli.case.quantities import (
    Bore,
    ContactResistance,
    Factor,
    Length,
    Quantity,
    Width,
)
from tescli.case.schema import (
    AnyCase,
    Count,
    Entries,
    Problem,
    Switch,
    Table,
    inside,
)
from tescli.kinds.store.case import InsulationLayer
from tescli.physics.insulation import Rule
from tescli.physics.module import Block

PRESETS: dict[str, dict[str, Any]] = {
    "enea": {
        "mix": "A",
        "length": 3.0,
        "side": 0.2,
        "passes": 4,
        "insulation": [
            {"material": "ceramic-wool", "thickness": 0.05},
            {"material": "rock-wool", "thickness": 0.1},
        ],
        "insulation_rule": "published",
        # The roughness is not published; this value reproduces the published pressure drop.
        "tube": {"inner_diameter": 0.014, "outer_diameter": 0.016, "roughness": 2e-4},
    }
}


def preset_of(module: object) -> dict[str, Any]:
    name = module.get("preset") if isinstance(module, dict) else None
    return PRESETS.get(str(name).strip().casefold(), {})


class Tube(Table):
    """The tube that carries the fluid."""

    inner_diameter: Bore
    """The bore."""
    outer_diameter: Bore
    """The diameter outside the wall. Default: The bore, so that there is no wall."""
    roughness: Annotated[float, Quantity(units.LENGTH, 0, 0.1, usual=(0, 0.005))] = 0.0
    """The height of the roughness in the bore."""
    material: MaterialName = "aisi-316"
    """The material of the wall."""
    contact_resistance: ContactResistance = 0.0
    """The resistance between the tube and the concrete. The ENEA tests give about 0.0027."""
    bend_loss: Factor = 0.0
    """The number of velocity heads that are lost in each bend between two passes."""

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "inner_diameter" in data:
            return {"outer_diameter": data["inner_diameter"], **data}
        return data

    def problems(self) -> Iterator[Problem]:
        bore = f"inner_diameter ({1e3 * self.inner_diameter:g} mm)"
        if self.outer_diameter < self.inner_diameter * (1 - 1e-12):
            outer = f"{1e3 * self.outer_diameter:g} mm"
            yield ("outer_diameter",), f"{outer} is less than {bore}; make it equal or larger"
        if self.roughness > self.inner_diameter / 4:
            rough = f"{1e3 * self.roughness:g} mm"
            yield ("roughness",), f'{rough} would block {bore}; give its unit, as in "0.05 mm"'

    @property
    def has_wall(self) -> bool:
        return self.outer_diameter > self.inner_diameter * (1 + 1e-9)

    def idle_keys(self) -> Iterator[Problem]:
        if not self.has_wall:
            yield from self.idle("on a tube with no wall; give outer_diameter", "material")


class Module(Table):
    """One block of storage material with its tube.

    In a casing, it is one tube's share of the block.
    """

    preset: Annotated[Literal["enea"], AnyCase] | None = None
    """Fills in the keys of the ENEA module. Any key that you give replaces the preset's."""
    mix: MaterialName
    """The storage material."""
    length: Length
    """The length of the block."""
    side: Width | None = None
    """The side of a square block. In a casing, it is the distance between tubes. Default: Required,
    or `diameter`."""
    diameter: Width | None = None
    """The diameter of a round block, in place of `side`."""
    passes: Count = 1
    """How often the tube runs through the block. The passes are in series, and share the
    cross-section equally."""
    insulation: Annotated[tuple[InsulationLayer, ...], Entries] = ()
    """The layers around each module, from the inside outwards."""
    insulation_rule: Annotated[Rule, AnyCase] = "box"
    """How the loss of a square module is calculated: as that of a box, or as in the published
    study."""
    pcm: Admixture | None = None
    convection: Switch | None = None
    """Whether melted PCM flows around the tube. Default: It only conducts, with a warning if that
    matters."""
    tube: Tube

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        # A misspelt preset still fills the keys, so that it is the only mistake reported.
        preset = preset_of(data) or (PRESETS["enea"] if "preset" in data else {})
        merged = {**preset, **data}
        if preset and isinstance(data.get("tube"), dict):
            merged["tube"] = {**preset["tube"], **data["tube"]}
        if "diameter" in data and "side" not in data:
            merged.pop("side", None)
        return merged

    @property
    def block(self) -> Block:
        return Block(self.length, self.side or self.diameter or 0.0, self.side is None)

    @property
    def tube_length(self) -> float:
        return self.length * self.passes

    @property
    def medium_volume(self) -> float:
        return self.block.volume - math.pi * self.tube.outer_diameter**2 / 4 * self.tube_length

    @property
    def deepest(self) -> float:
        """From the tube's outer face to the farthest corner of its share of the section."""
        width = self.block.width / math.sqrt(self.passes)
        return (width * (1 if self.block.is_round else math.sqrt(2)) - self.tube.outer_diameter) / 2

    @property
    def has_own_insulation(self) -> bool:
        usual = PRESETS[self.preset]["insulation"] if self.preset else []
        return bool(self.insulation) and [layer.model_dump() for layer in self.insulation] != usual

    def problems(self) -> Iterator[Problem]:
        if shape := list(self.one_of("side", "diameter")):
            yield from shape
        elif self.tube.outer_diameter > 0.99 * self.block.cell_diameter(self.passes):
            tubes = f"{self.passes} passes of {1e3 * self.tube.outer_diameter:g} mm"
            yield ("tube", "outer_diameter"), f"{tubes} fill the section; use a larger module"

    @property
    def has_own_rule(self) -> bool:
        usual_rule = PRESETS[self.preset]["insulation_rule"] if self.preset else "box"
        return bool(self.insulation_rule != usual_rule)

    def idle_keys(self) -> Iterator[Problem]:
        if self.passes == 1:
            yield from inside(
                "tube", self.tube.idle("with one pass, which has no bend", "bend_loss")
            )
        if self.has_own_rule and (self.block.is_round or not self.insulation):
            yield ("insulation_rule",), "has no effect but on insulation around a square module"


class Casing(Table):
    """One insulated box around all modules, in place of `module.insulation`."""

    insulation: Annotated[tuple[InsulationLayer, ...], Entries]
    """The layers of the box, from the inside outwards."""
    aspect: Annotated[float, Quantity(units.NUMBER, 1e-3, 1e3)] = 1.0
    """The width of the stack of modules, divided by its height."""
    modules_long: Count = 1
    """How many modules lie end to end. The rest lie side by side."""

    def around(self, module: Block, modules: int) -> Block:
        return module.stacked(modules, min(self.modules_long, modules), self.aspect)

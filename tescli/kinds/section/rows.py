"""The time series of a section."""

from tescli import units
from tescli.arrays import Floats
from tescli.figures import FigureSet, Rows, figure, part, shared
from tescli.simulation import figures as common
from tescli.simulation.figures import ProbeRows


class EdgeRows(FigureSet):
    temperature: Floats = figure(
        units.TEMPERATURE,
        "{} surface temperature",
        "The mean temperature of the surfaces that face this edge",
        key="{}_surface_temperature_c",
        panel="temperature",
    )
    heat_flux: Floats = figure(
        units.HEAT_FLUX,
        "{} heat flux",
        "The mean heat flux into the section through those surfaces",
        key="{}_heat_flux_w_m2",
        panel="heat flux",
    )


class PipeRows(FigureSet):
    power: Floats = figure(
        units.POWER, "{} power", "The heat that a pipe brings in", key="{}_power_w", panel="power"
    )
    outlet: Floats = figure(
        units.TEMPERATURE,
        "{} outlet temperature",
        "The temperature of the fluid that leaves a pipe, or that stands in it",
        key="{}_outlet_temperature_c",
        panel="temperature",
    )


class PipeInputRows(FigureSet):
    inlet: Floats = figure(
        units.TEMPERATURE,
        "{} inlet temperature",
        "The inlet temperature of a pipe with `mass_flow` or `speed`. Without flow, it equals the "
        "outlet's",
        key="{}_inlet_temperature_c",
        is_input=True,
    )
    mass_flow: Floats = figure(
        units.MASS_FLOW,
        "{} mass flow",
        "The mass flow through such a pipe",
        key="{}_mass_flow_kg_s",
        is_input=True,
    )


class SectionRows(Rows):
    mean_temperature_c: Floats = shared(common.MEAN_TEMPERATURE)
    stored_energy_j: Floats = shared(common.STORED_ENERGY)
    melted_fraction: Floats | None = shared(common.MELTED_FRACTION, default=None)
    edges: dict[str, EdgeRows] = part(EdgeRows)
    pipes: dict[str, PipeRows] = part(PipeRows)
    probes: dict[str, ProbeRows] = part(ProbeRows)
    pipe_inputs: dict[str, PipeInputRows] = part(PipeInputRows)

    @classmethod
    def of(
        cls,
        medium: Floats,
        melted: Floats | None,
        edges: dict[str, Floats],
        pipes: dict[str, Floats],
        flowing: list[str],
        probes: dict[str, Floats],
    ) -> "SectionRows":
        """From the state after each step.

        `medium` is [step, mean temperature or energy]. An edge has [step, temperature or heat
        flux], and a pipe [step, power or outlet or inlet or flow].
        """
        return cls(
            mean_temperature_c=medium[:, 0],
            stored_energy_j=medium[:, 1],
            melted_fraction=melted,
            edges={
                name: EdgeRows(temperature=own[:, 0], heat_flux=own[:, 1])
                for name, own in edges.items()
            },
            pipes={
                name: PipeRows(power=own[:, 0], outlet=own[:, 1]) for name, own in pipes.items()
            },
            probes={name: ProbeRows(temperature=values) for name, values in probes.items()},
            pipe_inputs={
                name: PipeInputRows(inlet=pipes[name][:, 2], mass_flow=pipes[name][:, 3])
                for name in flowing
            },
        )

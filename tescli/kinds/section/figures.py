"""The figures of a section."""

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.figures import FigureSet, Group, figure, part, shared
from tescli.kinds.section.case import SectionCase
from tescli.simulation import figures as common
from tescli.simulation import periodic
from tescli.simulation.periodic import heat_either_way, net_heat
from tescli.simulation.timeline import PhaseRun

_STEADY_WITHIN = 1e-3  # share by which the heat in and out may differ


class SectionSystem(FigureSet):
    geometry: str = figure(None, "geometry", 'Either "planar" or "axisymmetric"')
    medium_mass_kg: float = shared(common.MEDIUM_MASS)
    cells: int = shared(common.CELLS)
    cell_size_m: float = figure(units.LENGTH, "cell size", "The size of the largest cells")

    @classmethod
    def of(cls, case: SectionCase, medium_masses: Floats, cell_size: float) -> "SectionSystem":
        return cls(
            geometry=case.section.geometry,
            medium_mass_kg=float(medium_masses.sum()),
            cells=len(medium_masses),
            cell_size_m=cell_size,
        )


class PathEnergy(FigureSet):
    energy: float = figure(
        units.ENERGY,
        "{} energy",
        "The net heat into the section through an edge or a pipe, or from the heat sinks as `sink`",
        key="{}_energy_j",
        converges=True,
        balance="in",
    )


class HeldEdges(FigureSet):
    equivalent_conductivity_w_mk: float | None = figure(
        units.CONDUCTIVITY,
        "equivalent conductivity",
        "The conductivity of a uniform slab that would pass the same heat between a held top and "
        "bottom: heat flux × height / temperature difference. There is none until the same heat "
        "crosses both",
        converges=True,
    )


class SectionPhaseFigures(FigureSet):
    paths: dict[str, PathEnergy] = part(PathEnergy)
    held_edges: HeldEdges | None = part(HeldEdges)

    @classmethod
    def of(cls, case: SectionCase, run: PhaseRun) -> "SectionPhaseFigures":
        phase, row, held = case.phase[run.index], run.last_row, None
        if phase.top.is_held and phase.bottom.is_held:
            fall = row["top_surface_temperature_c"] - row["bottom_surface_temperature_c"]
            entering, leaving = row["top_heat_flux_w_m2"], -row["bottom_heat_flux_w_m2"]
            is_steady = abs(fall) > 1e-6 and abs(entering - leaving) <= _STEADY_WITHIN * abs(
                entering
            )
            conductivity = entering * case.section.height / fall if is_steady else None
            held = HeldEdges(equivalent_conductivity_w_mk=conductivity)
        return cls(
            paths={path: PathEnergy(energy=heat) for path, heat in run.heat.items()},
            held_edges=held,
        )


class EdgePeriod(FigureSet):
    storage: float = figure(
        units.AREAL_HEAT,
        "{} storage",
        "½ ∫ abs(heat flux) dt at an edge, over the period. With the pipes off, this is the daily "
        "storage",
        key="{}_storage_j_m2",
        converges=True,
    )
    mean_heat_flux: float = figure(
        units.HEAT_FLUX,
        "{} mean heat flux",
        "The mean flux into an edge. With the pipes on, this is the cooling capacity",
        key="{}_mean_heat_flux_w_m2",
    )


class SectionPeriod(Group):
    NAME = "periodic"
    TITLE = "Last period"

    period_s: float = shared(periodic.PERIOD)
    heat_stored_j: float = shared(periodic.HEAT_STORED)
    edges: dict[str, EdgePeriod] = part(EdgePeriod)

    @classmethod
    def of(
        cls, areas: dict[str, float], window: dict[str, Floats], period: float
    ) -> "SectionPeriod":
        """From each driven edge's area, and the rows of one period."""
        edges = {}
        for edge, area in areas.items():
            heats, flux = np.diff(window[net_heat(edge)]) / area, window[f"{edge}_heat_flux_w_m2"]
            edges[edge] = EdgePeriod(
                storage=heat_either_way(window["time_s"], flux, heats) / 2,
                mean_heat_flux=float(heats.sum()) / period,
            )
        swing = float(np.ptp(window[common.STORED_ENERGY.key]))
        return cls(period_s=period, heat_stored_j=swing, edges=edges)

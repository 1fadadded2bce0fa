"""The figures of a storage plant, and how each follows from the books."""

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.figures import Figure, FigureSet, Group, figure, part, shared
from tescli.kernels.sums import PEAK_DROP, PUMPING
from tescli.kinds import layouts
from tescli.kinds.layouts import Layout
from tescli.kinds.store.books import Books, CycleBook, PhaseBook
from tescli.kinds.store.case import StoreCase
from tescli.simulation import figures as common
from tescli.simulation.timeline import PhaseRun

_MIXED_FROM = 0.02  # heat that moved the other way in a phase, as a share of the main way's

_PUMPING = Figure(
    units.ENERGY,
    "pumping energy",
    "The work of a pump at the inlet, before its own losses: ∫ Δp V̇ dt",
    "pumping_energy_j",
    converges=True,
)


def _ratio(above: float, below: float, least: float) -> float | None:
    return above / below if abs(below) > least else None


class CasingSize(FigureSet):
    casing_length_m: float = figure(
        units.LENGTH, "casing length", "The casing's length, outside its insulation"
    )
    casing_width_m: float = figure(
        units.LENGTH, "casing width", "The casing's width, outside its insulation"
    )
    casing_height_m: float = figure(
        units.LENGTH, "casing height", "The casing's height, outside its insulation"
    )

    @classmethod
    def of(cls, case: StoreCase) -> "CasingSize":
        box = case.insulated(case.modules)[0].wrapped(sum(depth for _, depth in case.insulation))
        return cls(casing_length_m=box.length, casing_width_m=box.width, casing_height_m=box.height)


class StorageSystem(FigureSet):
    model: str = figure(None, "model", 'Either "lumped" or "radial"')
    layout: Layout = part(Layout)
    medium: str = figure(None, "medium", "The name of the storage material, with any PCM in it")
    medium_mass_kg: float = shared(common.MEDIUM_MASS)
    medium_volume_m3: float = shared(layouts.MEDIUM_VOLUME)
    tube_length_m: float | None = figure(
        units.LENGTH,
        "tube length",
        "The length of the tubes in all branches together",
        default=None,
        is_compared=True,
    )
    casing: CasingSize | None = part(CasingSize, default=None)
    fluid: str = figure(None, "fluid", "The name of the fluid")
    loss_conductance_w_k: float = figure(
        units.CONDUCTANCE,
        "loss of one module",
        "One module's loss for each kelvin above the ambient, at the temperature at which the run "
        "ends",
    )
    plant_loss_conductance_w_k: float = figure(
        units.CONDUCTANCE,
        "loss of the plant",
        "The loss of all modules together, for each kelvin above the ambient",
    )
    axial_cells: int | None = figure(
        units.NUMBER,
        "axial cells",
        "The number of cells along each module, in the radial model",
        default=None,
    )
    radial_cells: int | None = figure(
        units.NUMBER,
        "radial cells",
        "The number of rings of concrete around the tube, in the radial model",
        default=None,
    )

    @classmethod
    def of(cls, books: Books, temperature: float) -> "StorageSystem":
        case, branch, unit = books.case, books.branch, books.case.unit
        layout = Layout.of(case.layout.series, books.parallel)
        conductance = branch.per_module * branch.column.leak or branch.envelope.conductance_at(
            temperature
        )
        is_radial = case.solver.model == "radial"
        return cls(
            model=case.solver.model,
            layout=layout,
            medium=branch.medium.name,
            medium_mass_kg=layout.modules * books.module_mass,
            medium_volume_m3=layout.modules * unit.medium_volume,
            tube_length_m=layout.modules * unit.path_length if unit.is_tube else None,
            casing=CasingSize.of(case) if unit.is_cased else None,
            fluid=case.fluid.properties.name,
            loss_conductance_w_k=conductance,
            plant_loss_conductance_w_k=layout.modules * conductance,
            axial_cells=branch.per_module if is_radial else None,
            radial_cells=len(branch.medium_mass) if is_radial else None,
        )


class SteamFigures(FigureSet):
    saturation_temperature_c: float = figure(
        units.TEMPERATURE,
        "saturation temperature",
        "The temperature at which water boils at the phase's pressure, with steam",
    )
    steam_raised_kg: float = figure(
        units.MASS,
        "steam raised",
        "The vapour that left, less the vapour that entered. It is negative if steam condensed",
        converges=True,
    )
    dry_steam_kg: float = figure(
        units.MASS, "dry steam", "The mass of steam that left dry or superheated", converges=True
    )


class StoragePhaseFigures(FigureSet):
    loss_energy_j: float = shared(common.LOSS_ENERGY)
    evaporation_energy_j: float = figure(
        units.ENERGY,
        "evaporation energy",
        "The heat that evaporating water took: its mass × 2.5 MJ/kg",
        converges=True,
        balance="out",
    )
    fluid_energy_j: float = shared(common.FLUID_ENERGY)
    fluid_exergy_j: float = figure(
        units.ENERGY,
        "fluid exergy",
        "The exergy that the fluid gave up, without pumping: ∫ ṁ (h_in − h_out − T_ambient (s_in "
        "− s_out)) dt, with T in kelvin",
    )
    efficiency: float | None = figure(
        units.FRACTION,
        "efficiency",
        "stored energy / (H(T_in) − H at the start). The divisor is what the material would store "
        "if all of it reached the inlet temperature, which is averaged over the fluid that "
        "flowed. Loss can lift it above 100 % in a discharge. There is none in a phase that both "
        "charges and discharges, or that has a heater",
        converges=True,
    )
    modified_efficiency: float | None = figure(
        units.FRACTION,
        "modified efficiency",
        "stored energy / (H_steady − H at the start). H_steady is what the material would hold "
        "after unlimited time at unlimited flow, while it loses heat to the ambient",
        converges=True,
    )
    pressure_drop_pa: float = shared(layouts.PRESSURE_DROP)
    pumping_energy_j: float = shared(_PUMPING)
    peak_mass_flow_kg_s: float = figure(
        units.MASS_FLOW, "peak mass flow", "The highest flow, over all branches"
    )
    peak_speed_m_s: float = figure(
        units.SPEED,
        "peak speed",
        "The highest V̇ / flow area, over a tube's bore or a bed's empty section",
    )
    lowest_reynolds: float | None = figure(
        units.NUMBER,
        "lowest Reynolds number",
        "The lowest ρ u d / μ while fluid flows, where d is a tube's bore or a bed's particle "
        "diameter. In a tube, the flow is laminar below 2,300. Steam has none",
    )
    peak_reynolds: float | None = figure(
        units.NUMBER, "peak Reynolds number", "The highest ρ u d / μ"
    )
    radial_difference_k: float | None = figure(
        units.TEMPERATURE_DIFFERENCE,
        "peak radial difference",
        "The largest temperature difference within any cross-section of the concrete at any time, "
        "in the radial model",
        default=None,
        converges=True,
    )
    time_at_power_s: float | None = figure(
        units.TIME,
        "time at power",
        "How long the phase held its `power`. Time without demand counts as held",
        default=None,
    )
    steam: SteamFigures | None = part(SteamFigures, default=None)

    @classmethod
    def of(cls, books: Books, book: PhaseBook, run: PhaseRun) -> "StoragePhaseFigures":
        parallel, totals, upstream = books.parallel, book.totals, book.sums.upstream[:, -1].tolist()
        stored = run.change_in(common.STORED_ENERGY.key)
        lesser, greater = sorted((totals.heating, totals.cooling))
        is_mixed = lesser > _MIXED_FROM * greater and book.inlet_varies
        efficiency = modified = None
        if totals.mass > 0 and not (is_mixed or book.phase.heater_power):
            inlet, ambient = (
                totals.inlet_times_mass / totals.mass,
                totals.ambient_integral / totals.duration,
            )
            efficiency, modified = (
                _ratio(stored, _heat_to_reach(books, book, target), books.negligible_energy)
                for target in (inlet, _steady_temperatures(books, inlet, ambient))
            )
        is_radial, passage = books.case.solver.model == "radial", books.branch.passage
        lowest, peak = (
            passage.reynolds_factor * mobility if totals.peak_flow else None
            for mobility in (totals.lowest_mobility, totals.peak_mobility)
        )
        return cls(
            fluid_energy_j=run.heat["fluid"],
            loss_energy_j=0.0 - run.heat["ambient"],
            evaporation_energy_j=0.0 - run.heat["evaporation"],
            fluid_exergy_j=parallel * totals.exergy,
            efficiency=efficiency,
            modified_efficiency=modified,
            pressure_drop_pa=upstream[PEAK_DROP],
            pumping_energy_j=parallel * upstream[PUMPING],
            peak_mass_flow_kg_s=parallel * totals.peak_flow,
            peak_speed_m_s=totals.peak_volume_flow / books.case.unit.flow_area,
            lowest_reynolds=lowest,
            peak_reynolds=peak,
            radial_difference_k=totals.radial_difference if is_radial else None,
            time_at_power_s=totals.heating_held + totals.cooling_held if book.phase.power else None,
        )


def _heat_to_reach(books: Books, book: PhaseBook, temperatures: Floats | float) -> float:
    """The heat that would take the medium from the phase's start to these temperatures."""
    branch = books.branch
    heats = branch.medium.enthalpy(temperatures, book.start_latent) * branch.medium_mass
    columns = len(book.start_temperatures)
    reached = float(heats.sum()) * (1 if heats.ndim == 2 else columns)
    return books.parallel * (reached - book.start_energy)


def _steady_temperatures(books: Books, inlet: float, ambient: float) -> Floats:
    """Each ring after unlimited time at unlimited flow, where only a fixed film still resists."""
    branch = books.branch
    resistances = branch.resistances(inlet)
    if fixed := branch.passage.film_coefficient:
        resistances += 1 / (fixed * branch.passage.wetted_perimeter * branch.length)
    conductance = float(np.interp(inlet, *branch.column.insulation[:2]))
    loss = (inlet - ambient) * conductance / (1 + conductance * resistances[-1])
    return np.asarray(inlet - loss * resistances[branch.column.first_medium - 1 : -1])


class CycleTotals(FigureSet):
    """The figures of a cycle that a long branch also gives for each shorter one."""

    charged_energy_j: float = shared(layouts.CHARGED_ENERGY)
    delivered_energy_j: float = shared(layouts.DELIVERED_ENERGY)
    capacity_j: float = figure(
        units.ENERGY,
        "capacity",
        "H(hottest inlet) − H(coldest inlet), of the inlets at which fluid flowed. A bed adds its "
        "fluid and shells. The start temperature counts as an inlet in the first cycle, and in a "
        "cycle with only one inlet temperature",
    )
    pressure_drop_pa: float = shared(layouts.PRESSURE_DROP)
    pumping_energy_j: float = shared(_PUMPING)
    stores_cold: bool | None = shared(layouts.STORES_COLD, default=None)

    @classmethod
    def of(cls, books: Books, cycle: CycleBook, series: int) -> "CycleTotals":
        parallel, last = books.parallel, series - 1
        per_module = books.module_mass * cycle.capacity_per_kg + cycle.other_capacity
        return cls(
            charged_energy_j=parallel * cycle.charged[last],
            delivered_energy_j=parallel * cycle.delivered[last],
            capacity_j=parallel * series * per_module,
            pressure_drop_pa=cycle.peak_drop[last],
            pumping_energy_j=parallel * cycle.pumping[last],
            stores_cold=cycle.stores_cold or None,
        )


class StorageCycleFigures(FigureSet):
    totals: CycleTotals = part(CycleTotals)
    round_trip_efficiency: float | None = shared(layouts.ROUND_TRIP)
    exergy_efficiency: float | None = figure(
        units.FRACTION,
        "exergy efficiency",
        "delivered exergy / charged exergy. There is none if the fluid gains no exergy in the "
        "discharge",
    )
    hours_at_power_h: float | None = figure(
        units.HOURS,
        "hours at power",
        "The time for which the store delivered the power that was asked for",
    )
    charge_hours_at_power_h: float | None = figure(
        units.HOURS,
        "charge hours at power",
        "The time for which the store was charged at the power that was asked for",
    )
    capacity_used: float | None = figure(
        units.FRACTION,
        "capacity used",
        "(highest H − lowest H) / the capacity of the storage material",
    )

    @classmethod
    def of(cls, books: Books, cycle: CycleBook) -> "StorageCycleFigures":
        totals = CycleTotals.of(books, cycle, books.case.layout.series)
        negligible = books.negligible_energy
        round_trip = exergy = None
        if min(totals.charged_energy_j, totals.delivered_energy_j) > negligible:
            round_trip = totals.delivered_energy_j / totals.charged_energy_j
            put_in, taken_out = cycle.charged_exergy, cycle.delivered_exergy
            exergy = taken_out / put_in if put_in > 0 and taken_out >= 0 else None
        in_medium = books.case.modules * books.module_mass * cycle.capacity_per_kg
        swing = max(b.most_stored for b in cycle.phases) - min(b.least_stored for b in cycle.phases)
        return cls(
            totals=totals,
            round_trip_efficiency=round_trip,
            exergy_efficiency=exergy,
            hours_at_power_h=_hours(cycle.time_at_power(charging=False)),
            charge_hours_at_power_h=_hours(cycle.time_at_power(charging=True)),
            capacity_used=_ratio(books.parallel * swing, in_medium, negligible),
        )


def _hours(seconds: float | None) -> float | None:
    return None if seconds is None else seconds / 3600


class WorstFigures(Group):
    """The first cycle, from a cold start, is often harder on a plant than the steady one."""

    NAME = "worst"
    TITLE = "Worst of all cycles"
    NEEDS_CYCLES = True

    peak_pressure_drop_pa: float = figure(
        units.PRESSURE, "pressure drop", "The highest pressure drop along a branch in any cycle"
    )
    peak_radial_difference_k: float | None = figure(
        units.TEMPERATURE_DIFFERENCE,
        "peak radial difference",
        "The largest radial difference in any cycle, in the radial model",
        default=None,
    )

    @classmethod
    def of(cls, books: Books) -> "WorstFigures":
        is_radial = books.case.solver.model == "radial"
        return cls(
            peak_pressure_drop_pa=books.highest_drop,
            peak_radial_difference_k=books.highest_radial_difference if is_radial else None,
        )

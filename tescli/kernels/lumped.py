"""The lumped module with constant solid properties: the fast path for long branches and years.

Each module's exchange is read from a table at the oil temperatures of the step before. Only one
multiply-add then links a module to the next, so the processor overlaps many modules. The solid
follows its exponential through the step, and receives exactly the enthalpy that the oil gives up.
"""

from typing import NamedTuple

from tescli.arrays import Floats
from tescli.kernels import records as r
from tescli.kernels.compiler import inlined, kernel, part
from tescli.kernels.lookup import between, driven, exchange_at, flow_slot, temperature_slot
from tescli.kernels.records import Drive, FluidTable, Record

# Quantities in the exchange table; the last two are per kg/s.
EFFECTIVENESS, CONDUCTANCE, DROP = range(3)

# After a larger change in the drive, the last step's oil temperatures are a poor guess.
_INLET_JUMP, _FLOW_JUMP, _SETTLING_PASSES = 1.0, 0.02, 4


class Module(NamedTuple):
    heat_capacity: float  # with the insulation's share
    medium_capacity: float
    loss_conductance: float


class Branch(NamedTuple):
    solid: Floats
    oil: Floats  # leaving each module, as a mean over the last step
    last_drive: Floats  # inlet temperature and flow of the last step; NaN when unknown
    trial_oil: Floats


@inlined
def _pass_module(
    module: Module,
    exchange: tuple[float, float],
    inlet: float,
    solid: float,
    ambient: float,
    duration: float,
) -> tuple[float, float]:
    """The outlet and the solid temperature, both as means over the step."""
    effectiveness, conductance = exchange
    per_watt = duration * (1.0 / module.heat_capacity)
    x = (conductance + module.loss_conductance) * per_watt
    # Mean rise per watt of initial heat flow, with exp(x) replaced by its cubic.
    response = per_watt * (0.5 + x * (1 / 6)) / (1.0 + x * (1.0 + x * (0.5 + x * (1 / 6))))
    inlet_share = response * conductance
    rest = solid - inlet_share * solid - response * module.loss_conductance * (solid - ambient)
    outlet = (1.0 - effectiveness + effectiveness * inlet_share) * inlet + effectiveness * rest
    return outlet, rest + inlet_share * inlet


@part
def _settle(
    module: Module,
    fluid: FluidTable,
    solid: Floats,
    oil: Floats,
    now: tuple[float, float, float],
    duration: float,
    passes: int,
) -> None:
    """Iterate the oil temperatures, leaving the solid as it is."""
    inlet, flow, ambient = now
    level = flow_slot(fluid.flows, flow)
    for _ in range(passes):
        temperature = guessed_inlet = inlet
        for i in range(len(solid)):
            mean = 0.5 * (guessed_inlet + oil[i])
            guessed_inlet = oil[i]
            slot, side = temperature_slot(fluid, mean), int(solid[i] > mean)
            effectiveness = exchange_at(fluid.exchange, level, side, slot, EFFECTIVENESS)
            if duration > 0.0:
                conductance = flow * exchange_at(fluid.exchange, level, side, slot, CONDUCTANCE)
                temperature, _mean_solid = _pass_module(
                    module, (effectiveness, conductance), temperature, solid[i], ambient, duration
                )
            else:
                temperature = (1.0 - effectiveness) * temperature + effectiveness * solid[i]
            oil[i] = temperature


@inlined
def _has_jumped(last_drive: Floats, inlet: float, flow: float) -> bool:
    inlet_is_near = abs(inlet - last_drive[0]) <= _INLET_JUMP
    return not (inlet_is_near and abs(flow - last_drive[1]) <= _FLOW_JUMP * flow)


@part
def _step(
    module: Module,
    fluid: FluidTable,
    branch: Branch,
    now: tuple[float, float, float],
    duration: float,
    row: Floats,
    upstream: Floats,
) -> None:
    inlet, flow, ambient = now
    solid, oil = branch.solid, branch.oil
    level = flow_slot(fluid.flows, flow)
    index, share = temperature_slot(fluid, inlet)
    mass = flow * duration
    volume = mass / between(fluid.density, index, share)
    inlet_enthalpy = between(fluid.enthalpy, index, share)
    temperature = guessed_inlet = inlet
    coldest = hottest = inlet if flow > 0.0 else solid[0]
    given = lost = drop = 0.0
    for i in range(len(solid)):
        mean = 0.5 * (guessed_inlet + oil[i])
        guessed_inlet = oil[i]
        slot, side = temperature_slot(fluid, mean), int(solid[i] > mean)
        effectiveness = exchange_at(fluid.exchange, level, side, slot, EFFECTIVENESS)
        conductance = flow * exchange_at(fluid.exchange, level, side, slot, CONDUCTANCE)
        drop += flow * exchange_at(fluid.exchange, level, side, slot, DROP)
        temperature, mean_solid = _pass_module(
            module, (effectiveness, conductance), temperature, solid[i], ambient, duration
        )
        oil[i] = temperature
        coldest, hottest = min(coldest, temperature), max(hottest, temperature)

        index, share = temperature_slot(fluid, temperature)
        given_so_far = mass * (inlet_enthalpy - between(fluid.enthalpy, index, share))
        loss = module.loss_conductance * duration * (mean_solid - ambient)
        solid[i] += (given_so_far - given - loss) * (1.0 / module.heat_capacity)
        given = given_so_far
        lost += loss
        upstream[i, r.UPSTREAM_HEAT] += given
        upstream[i, r.UPSTREAM_PUMPING] += drop * volume
        upstream[i, r.UPSTREAM_PEAK_DROP] = max(upstream[i, r.UPSTREAM_PEAK_DROP], drop)
    row[r.INTEGRAL + r.FRONT_HEAT] = given
    row[r.INTEGRAL + r.BACK_HEAT] = -lost
    row[r.INTEGRAL + r.MASS_FLOW] = mass
    row[r.INTEGRAL + r.OUTLET] = temperature * duration
    row[r.INTEGRAL + r.PUMPING] = drop * volume
    row[r.COLDEST_FLUID], row[r.HOTTEST_FLUID] = coldest, hottest


@part
def _observe(
    module: Module,
    fluid: FluidTable,
    branch: Branch,
    now: tuple[float, float, float],
    row: Floats,
    upstream: Floats,
) -> None:
    """The rates at this instant. The oil temperatures go to `trial_oil`."""
    inlet, flow, ambient = now
    solid, oil = branch.solid, branch.trial_oil
    for i in range(len(solid)):
        oil[i] = branch.oil[i]
    passes = _SETTLING_PASSES if _has_jumped(branch.last_drive, inlet, flow) else 1
    _settle(module, fluid, solid, oil, now, 0.0, passes)
    level = flow_slot(fluid.flows, flow)
    temperature, drop, total = inlet, 0.0, 0.0
    for i in range(len(solid)):
        slot = temperature_slot(fluid, 0.5 * (temperature + oil[i]))
        drop += flow * exchange_at(fluid.exchange, level, 0, slot, DROP)
        upstream[i, r.UPSTREAM_PEAK_DROP] = max(upstream[i, r.UPSTREAM_PEAK_DROP], drop)
        temperature = oil[i]
        total += solid[i]
    index, share = temperature_slot(fluid, inlet)
    inlet_enthalpy = between(fluid.enthalpy, index, share)
    index, share = temperature_slot(fluid, temperature)
    row[r.FRONT_HEAT] = flow * (inlet_enthalpy - between(fluid.enthalpy, index, share))
    row[r.BACK_HEAT] = module.loss_conductance * (len(solid) * ambient - total)
    row[r.MASS_FLOW], row[r.OUTLET], row[r.PRESSURE_DROP] = flow, temperature, drop
    row[r.FRONT_SURFACE] = oil[0]
    row[r.MEDIUM_ENERGY] = module.medium_capacity * total
    row[r.MEAN_TEMPERATURE] = total / len(solid)


@inlined
def _drive_at(drive: Drive, step: int, share: float) -> tuple[float, float, float]:
    return (
        driven(drive.values, step, r.FRONT + r.TEMPERATURE, share),
        driven(drive.values, step, r.FLOW, share),
        driven(drive.values, step, r.BACK + r.TEMPERATURE, share),
    )


@kernel
def march_lumped(
    module: Module, fluid: FluidTable, branch: Branch, drive: Drive, record: Record
) -> None:
    """Advance one branch. Steps must be shorter than the module's time constant."""
    picture = 0
    for step in range(len(drive.durations)):
        duration, row = drive.durations[step], record.rows[step]
        if duration > 0.0:
            now = _drive_at(drive, step, 0.5)
            jumped = _has_jumped(branch.last_drive, now[0], now[1])
            passes = _SETTLING_PASSES if jumped else 0
            _settle(module, fluid, branch.solid, branch.oil, now, duration, passes)
            _step(module, fluid, branch, now, duration, row, record.upstream)
            branch.last_drive[0], branch.last_drive[1] = now[0], now[1]
        if drive.wanted[step]:
            _observe(module, fluid, branch, _drive_at(drive, step, 1.0), row, record.upstream)
            if drive.pictured[step]:
                for i in range(len(branch.solid)):
                    record.temperatures[picture, i, 0] = branch.trial_oil[i]
                    record.temperatures[picture, i, 1] = branch.solid[i]
                picture += 1

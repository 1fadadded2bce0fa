"""A store for another simulator to drive."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from tescli.api.cases import CaseLike, load_case
from tescli.arrays import Floats
from tescli.case import quantities
from tescli.case.load import as_toml_types, variant
from tescli.case.quantities import Quantity
from tescli.case.review import case_doubts
from tescli.errors import InputError, located
from tescli.kernels import records as r
from tescli.kinds.registry import kind_named
from tescli.kinds.store.phased_case import PhasedStore
from tescli.kinds.store.stepped import Snapshot, SteppedStore
from tescli.units import MASS_FLOW, TIME

_MOST_FLOW = Quantity(MASS_FLOW, 1e-9, quantities.MASS_FLOW.high)
_FLOW = Quantity(MASS_FLOW, -_MOST_FLOW.high, _MOST_FLOW.high)
_STEP = Quantity(TIME, 1e-3, 366 * 86400)


@dataclass(frozen=True)
class Step:
    """What `Store.step` returns.

    Attributes:
        outlet_temperature_c: That of all the fluid that left during the step, once mixed:
            h(outlet) = h(inlet) − fluid energy / (|flow| dt). A host that books this temperature
            conserves energy at any step. Without flow, it is that of the fluid at the outlet.
        fluid_energy_j: The heat that the fluid gave to the store. A discharge is negative.
        loss_energy_j: The heat that the store lost to its surroundings.
        pressure_drop_pa: The highest drop along a branch during the step.
        mean_temperature_c: That of the storage material at the end of the step.
    """

    outlet_temperature_c: float
    fluid_energy_j: float
    loss_energy_j: float
    pressure_drop_pa: float
    mean_temperature_c: float


def _checked(name: str, quantity: Quantity, given: object) -> float:
    value = as_toml_types(given)
    if type(value) in (int, float) and quantity.low <= value <= quantity.high:
        return float(value)
    with located(name):
        return quantity.parse(value)


def _model_doubts(case: PhasedStore) -> list[str]:
    """What a run says of the default model. Without a flow in the case, there is none to ask."""
    if any(phase.flows for phase in case.phase) or "model" in case.solver.model_fields_set:
        return kind_named(case.kind).second_opinion(case)
    return [
        "the default, lumped model can understate the heat by 10 to 30 %; set solver.model = "
        '"radial", or "lumped" to keep it'
    ]


class Store:
    """A store that another simulator drives step by step, and can roll back.

    It takes shorter steps of its own within each step, so its accuracy does not depend on the
    host's. When it leaves a limit of its model, it issues a Python warning.

    Args:
        case: A storage or packed-bed case, on any fluid but steam. It needs no phases. If it has
            some, they choose the grid as they do in a run, and are otherwise ignored.
        max_flow: The largest mass flow that it will get, over all branches, in kg/s.

    Attributes:
        time_s: The sum of the steps so far.
        warnings: The limits that it has left, as texts. Steps that were rolled back count too.
    """

    def __init__(self, case: CaseLike, max_flow: float | str) -> None:
        most, loaded = _checked("max_flow", _MOST_FLOW, max_flow), load_case(case)
        if not isinstance(loaded, PhasedStore) or loaded.fluid.is_steam:
            found = "steam" if isinstance(loaded, PhasedStore) else f"a {loaded.kind}"
            raise InputError(
                "a Store takes a storage or packed-bed case with one phase of fluid, and not "
                f"{found}"
            )
        keys: dict[str, object] = {}
        if not any(phase.flows for phase in loaded.phase):
            phase = {
                "duration": 3600,
                "mass_flow": most,
                "inlet_temperature": loaded.start_temperature,
            }
            keys = {"phase": [phase], "schedule": None}
        self._case = variant(loaded, keys)
        with located(loaded.source.path):
            self._model = SteppedStore(self._case, most)
        self._most_flow, self._issued = most, set[Hashable]()
        self._doubts = case_doubts(self._case) + _model_doubts(loaded)
        self._rows: Floats | None = None
        for doubt in self._doubts:
            warnings.warn(doubt, stacklevel=2)

    @property
    def time_s(self) -> float:
        return self._model.time

    @property
    def warnings(self) -> list[str]:
        if self._rows is not None:
            self._model.review(self._rows)
        return self._doubts + self._model.remarks.warnings

    def step(
        self, dt: float, inlet: float | None, flow: float, ambient: float | None = None
    ) -> Step:
        """Advance by one step, over which the inputs hold.

        Args:
            dt: The length of the step, in s.
            inlet: The temperature of the fluid that enters, in °C. Without flow it may be `None`.
            flow: The mass flow over all branches, in kg/s. A negative flow enters at the far end.
            ambient: The temperature around the store, in °C. By default it is the case's.

        Returns:
            The outlet and the energies of this step.

        Raises:
            InputError: If an input is out of range, or the fluid would boil. The store is then as
                it was before the step.
        """
        model, temperature = self._model, quantities.TEMPERATURE
        dt, flow = _checked("dt", _STEP, dt), _checked("flow", _FLOW, flow)
        if abs(flow) > self._most_flow * (1 + 1e-9):
            raise InputError(
                f"flow: {flow:g} kg/s is beyond this store's max_flow of {self._most_flow:g} kg/s; "
                "make the Store with a larger one"
            )
        if ambient is not None:
            ambient = _checked("ambient", temperature, ambient)
        inlet = _checked("inlet", temperature, inlet) if flow else 0.0
        before = model.snapshot()
        rows = model.advance(dt, inlet, flow, ambient)
        if model.is_review_due(rows):
            try:
                model.review(rows)
            except InputError:
                model.go_back(before)
                raise
            self._warn()
        self._rows = rows
        heats = rows[r.INTEGRAL : r.INTEGRAL + r.SINK_HEAT + 1].sum(axis=1) * model.parallel
        heat, outlet = float(heats[r.FRONT_HEAT]), float(rows[r.OUTLET, -1])
        if flow:
            fluid = model.branch.fluid.material
            left = fluid.enthalpy(inlet) - heat / (abs(flow) * dt)
            outlet = float(np.interp(left, fluid.sensible, fluid.temperatures))
        return Step(
            outlet_temperature_c=outlet,
            fluid_energy_j=heat,
            loss_energy_j=0.0 - float(heats[r.BACK_HEAT] + heats[r.LEAK_HEAT]),
            pressure_drop_pa=float(rows[r.PRESSURE_DROP].max()),
            mean_temperature_c=float(rows[r.MEAN_TEMPERATURE, -1]),
        )

    def _warn(self) -> None:
        for remark in self._model.remarks:
            if remark.is_warning and (key := (remark.limit, remark.place)) not in self._issued:
                self._issued.add(key)
                warnings.warn(remark.text, stacklevel=3)

    def save(self) -> Snapshot:
        """Return the present state. It lives in memory, and only this store can restore it."""
        return self._model.snapshot()

    def restore(self, state: Snapshot) -> None:
        """Go back to a saved state, after which the same steps give exactly the same results.

        Args:
            state: What `save` returned. It can be restored any number of times.
        """
        if not isinstance(state, Snapshot) or state.owner is not self._model.solid:
            raise InputError("restore takes what the same Store's save returned")
        self._model.go_back(state)

    def __repr__(self) -> str:
        return f'<Store "{self._case.title or self._case.name}" at {self.time_s:g} s>'

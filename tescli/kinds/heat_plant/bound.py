"""The lowest energy cost that an ideal store could reach with perfect foresight."""

from dataclasses import replace

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.errors import InputError
from tescli.figures import Group, figure
from tescli.kinds.heat_plant.accounts import KWH
from tescli.kinds.heat_plant.conditions import Conditions
from tescli.kinds.heat_plant.dispatch import settle

_UNMET_PENALTY = 1e3  # times the dearest heat


class Bound(Group):
    """With `--bound`. The ideal store has the same capacity, no loss, and no limit to its power."""

    NAME = "bound"
    TITLE = "With perfect foresight and an ideal store"

    energy_cost: float = figure(
        units.MONEY,
        "energy cost",
        "The lowest energy cost that any control of the ideal store can reach",
    )
    share_of_bound: float | None = figure(
        units.FRACTION,
        "share of that saving reached",
        "The run's saving in energy cost / the ideal store's saving, both against the plant "
        "without a store. There is none if the ideal store saves nothing, or if demand is unmet",
    )


def lowest_energy_cost(around: Conditions, capacity: float, held: float) -> float:
    """By a linear programme. The store has this capacity and holds that heat at the start, in J.

    Its periods are the hours, cut wherever a price changes within one.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    costs = np.nan_to_num(np.array([around.heater_cost, around.backup_cost]), posinf=0.0)
    changes = (np.diff(around.hours) > 0) | np.diff(costs).any(axis=0)
    firsts = np.flatnonzero(np.append(True, changes))

    def kwh(powers: Floats) -> Floats:
        return np.asarray(np.add.reduceat(powers * around.durations, firsts) / KWH)

    count, demand, costs = len(firsts), kwh(around.demand), costs[:, firsts]
    # The unknowns of each period: bought heat, backup, free heat, unmet demand, and the heat held.
    most = [kwh(around.heater_power), kwh(np.minimum(around.demand, around.backup_power))]
    preheat = settle(replace(around, offered=around.offered * ~around.is_hot)).free_direct
    most += [
        kwh((around.offered * around.is_hot + preheat).sum(axis=0)),
        demand,
        np.full(count, max(capacity, held) / KWH),
    ]
    penalty = _UNMET_PENALTY * (np.abs(costs).max() or 1.0)
    prices = np.concatenate([*costs, np.zeros(count), np.full(count, penalty), np.zeros(count)])
    same = sparse.identity(count)
    balance = sparse.hstack([same] * 4 + [sparse.eye(count, k=-1) - same])
    needed = demand - np.append(max(held, 0.0) / KWH, np.zeros(count - 1))
    bounds = np.column_stack([np.zeros(5 * count), np.concatenate(most)])
    found = linprog(prices, A_eq=balance, b_eq=needed, bounds=bounds)
    if not found.success:
        raise InputError(f"bound: its linear programme failed ({found.message}); run without it")
    return float(costs.ravel() @ found.x[: 2 * count])

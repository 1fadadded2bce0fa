"""A step of a `Store`, against a resumed run of the same length."""

from functools import partial

import tescli
from benchmarks.harness import Figure, best_times

FLOW, HOT, COLD, STEPS = 0.5, 300, 180, 240


def measure():
    for model in ("lumped", "radial"):
        for dt in (60, 900):
            phase = {"duration": dt, "inlet_temperature": HOT, "mass_flow": FLOW}
            keys = {"solver.model": model, "phase": [phase], "schedule": None}
            case = tescli.example("daily-cycle", keys)
            store, first = tescli.Store(case, FLOW), tescli.run(case)

            def cycles(store=store, dt=dt):
                for count in range(STEPS):
                    is_charge = count * dt // (4 * 3600) % 2 == 0
                    store.step(dt, *((HOT, FLOW) if is_charge else (COLD, -FLOW)))

            steps, run = best_times(cycles, partial(tescli.run, case, resume=first))
            detail = f"{1e3 * steps / STEPS:.2f} ms against {1e3 * run:.1f}"
            name = f"a step of {dt} s / a resumed run, {model}"
            yield Figure(name, steps / STEPS / run, None, 0.1, detail)

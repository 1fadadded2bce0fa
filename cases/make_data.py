"""Writes the examples' data files, none of which is a measurement: python cases/make_data.py"""

from pathlib import Path

import numpy as np
import pandas

import tescli
from tescli.validation.air_store import january_curves

HERE = Path(__file__).parent


def rig_log():
    hours = np.arange(0, 481, 2) / 60
    inlet = np.interp(hours, [0, 0.3, 4, 4.3, 8], [160, 290, 290, 170, 170]).round(2)
    phase = {
        "duration": "8 h",
        "inlet_temperature": np.column_stack([3600 * hours, inlet]).tolist(),
        "mass_flow": "400 kg/h",
    }
    truth = {"materials.my-mix.conductivity": 1.7, "materials.my-mix.specific_heat": 950}
    case = tescli.load_case(
        HERE / "rig.toml", {**truth, "phase": [phase], "measurement": [], "output.interval": 120}
    )
    outlet = tescli.run(case).timeseries["outlet_temperature_c"]
    noise = np.random.default_rng(1).normal(0, 0.3, len(hours))
    times = pandas.date_range("2025-03-13 09:00", periods=len(hours), freq="2min")
    columns = {"inlet [°C]": inlet, "outlet [°C]": (outlet + noise).round(2), "flow [kg/h]": 400}
    return pandas.DataFrame({"time": times, **columns})


def heat_flux_test():
    peak = {"latent_heat": 2000, "melting_range": [19, 27], "peak": "triangular"}
    truth = {f"materials.sample.{k}": v for k, v in {**peak, "specific_heat": 785}.items()}
    finer = {"solver.time_step": 10, "solver.cells": 120, "output.interval": 120}
    case = tescli.load_case(HERE / "heat-flux-test.toml", {**truth, **finer, "measurement": []})
    rows = tescli.run(case).timeseries.round(4)
    names = {"outer_heat_flux_w_m2": "flux [W/m2]", "mean_temperature_c": "mean [°C]"}
    return rows[["time_s", *names]].rename(columns=names)


def january():
    curves = january_curves()
    names = {name: f"{name} [°C]" for name in curves} | {"time": "time [s]"}
    return pandas.DataFrame(curves).round(3).rename(columns=names)


def prices():
    """A made-up market with cheap nights, a dip at noon in summer, and spells of wind."""
    hours, random = np.arange(8760), np.random.default_rng(7)
    clock, summer = hours % 24, np.sin(np.pi * hours / 8760) ** 2

    def bump(middle, width):
        return np.exp(-(((clock - middle) / width) ** 2))

    wind = np.interp(hours, np.arange(0, 8800, 36), random.normal(0, 28, 245))
    day = 30 * bump(8, 2) + 50 * bump(19, 2.5) - 25 * bump(3, 2.5) - 75 * summer * bump(13, 3)
    price = 75 + day + wind - 20 * (hours // 24 % 7 >= 5) + random.normal(0, 4, len(hours))
    return pandas.DataFrame(
        {"time [h]": hours, "synthetic price [EUR/MWh]": price.round().astype(int)}
    )


def dsc_export():
    """10 mg of a made-up wax at 1 K/min: 2 kJ/(kg K), and 150 kJ/kg in a Gaussian at 25 °C."""
    minutes = np.arange(0, 40.01, 0.1)
    temperature = 5 + minutes
    peak = 150 * np.exp(-((temperature - 25) ** 2) / 2) / np.sqrt(2 * np.pi)
    flow = -10 * (2 + peak) * (1 - np.exp(-minutes / 0.3)) / 60
    columns = {"Time [min]": minutes, "Temperature [°C]": temperature, "Heat flow [mW]": flow}
    rows = pandas.DataFrame(columns).round(4).to_csv(sep="\t", index=False, lineterminator="\n")
    return f"# Sample: synthetic wax\n# Sample mass: 10 mg\n# Exotherm: up\n{rows}"


if __name__ == "__main__":
    rig_log().to_csv(HERE / "rig-log.csv", index=False)
    heat_flux_test().to_csv(HERE / "heat-flux-test.csv", index=False)
    prices().to_csv(HERE / "synthetic-prices.csv", index=False)
    january().to_csv(HERE / "air-store-january.csv", index=False)
    (HERE / "synthetic-dsc.txt").write_text(dsc_export(), "utf-8")

"""Materials and fluids from users' tables."""

import numpy as np
import pandas
import pytest
from CoolProp.CoolProp import PropsSI

from tests.helpers import example, plant_phase, problems_of

BULK = {"density": 800, "conductivity": 0.2}
T = np.arange(10, 40.1, 0.5)
MELTED = np.clip((T - 20) / 4, 0, 1) ** 2 / 2 + 0.5 - np.clip((28 - T) / 4, 0, 1) ** 2 / 2
ENTHALPY = 2000 * T + 150e3 * MELTED


def material(table):
    return example("plant", {"materials.m": table}).material("m")


def written(tmp_path, columns):
    pandas.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
    return str(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("columns", "rest"),
    [
        ({"T [K]": T + 273.15, "cp [J/(g K)]": 2 + np.interp(T, [20, 24, 28], [0, 37.5, 0])}, {}),
        ({"Temperature": T[::-1], "Enthalpy (kJ/kg)": ENTHALPY[::-1] / 1e3}, {}),
        (
            {"T_C": T, "liquid fraction [%]": 100 * MELTED},
            {"latent_heat": 150e3, "specific_heat": 2000},
        ),
    ],
)
def test_three_kinds_of_curve_give_one_material(tmp_path, columns, rest):
    found = material(BULK | {"enthalpy_curve": written(tmp_path, columns)} | rest)
    assert found.enthalpy(T) == pytest.approx(ENTHALPY, rel=1e-4)
    assert (found.latent_heat, found.specific_heat_at(90)) == pytest.approx((150e3, 2000), rel=1e-4)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"T": [10, 20, 30], "h": [0, 9e4, 8e4]}, "line 4"),
        ({"T": [10, 30, 20, 40], "cp": [2e3] * 4}, "turns back"),
        ({"T": [10, 20, 30], "cp": [2, 20, 2]}, 'set unit = "kJ/(kg K)"'),
        ({"T": [10, 20, 30], "a": [1, 2, 3]}, "cannot tell"),
    ],
)
def test_doubtful_curves_are_refused(tmp_path, columns, message):
    table = BULK | {"enthalpy_curve": written(tmp_path, columns)}
    assert message in problems_of("plant", {"materials.m": table})


def test_real_curves_load_with_both_branches(reference_data):
    path = reference_data / "inputs" / "pcm-curves" / "liquid_fraction.csv"
    table, rows = BULK | {"latent_heat": 2e5, "specific_heat": 2000}, pandas.read_csv(path)
    assert "several materials" in problems_of(
        "plant", {"materials.m": table | {"enthalpy_curve": str(path)}}
    )
    for name in ["Rubitherm_RT25HC", "Rubitherm_RT22HC", *rows["material"].unique()[::12]]:
        found = material(
            table | {"enthalpy_curve": {"file": str(path), "select": {"material": name}}}
        )
        for branch, own in rows[rows["material"] == name].groupby("branch"):
            t, fraction = own["T_C"].to_numpy(), own["liquid_mass_fraction"].to_numpy()
            expected = (
                fraction if branch == "melting" else np.maximum(fraction, found.latent(t) / 2e5)
            )
            assert found.latent(t, 0 if branch == "melting" else 2e5) / 2e5 == pytest.approx(
                expected, abs=1e-3
            )


def test_mixtures_nest_and_take_overrides():
    tables = {
        "aggregate": {"base": "B", "pcm": {"material": "rt25hc", "volume_fraction": 0.25}},
        "mortar": {
            "base": "A",
            "pcm": {"material": "Aggregate", "volume_fraction": 0.4},
            "conductivity": 0.8,
        },
    }
    mortar = example("plant", {"materials": tables}).material("mortar")
    assert mortar.density * mortar.latent_heat == pytest.approx(0.1 * 880 * 200e3)
    assert mortar.conductivity_at(20) == 0.8


def test_a_fluid_table_reproduces_the_built_in_oil(tmp_path):
    t = np.arange(100.0, 330, 5)
    columns = {
        "T": t,
        "rho": 895.6 - 0.651 * t,
        "cp (kJ/kg K)": 1.72 + 5.284e-3 * t,
        "k": 0.11 - 8e-5 * t,
    }
    path = written(tmp_path, columns | {"viscosity [cP]": 53238 * t**-2.138})
    own, usual = plant_phase({"fluid": {"table": path}}), plant_phase({})
    for key in ("fluid_energy_j", "pressure_drop_pa"):
        assert own[key] == pytest.approx(usual[key], rel=1e-4)
    assert '"viscosity"' in problems_of("plant", {"fluid": {"table": written(tmp_path, columns)}})


@pytest.mark.parametrize(
    ("fluid", "name", "pressure", "ends"),
    [
        ({"coolprop": "incomp::tvp1"}, "INCOMP::TVP1", 50e5, (150, 300)),
        ({"coolprop": "Water", "pressure": "100 bar"}, "Water", 100e5, (150, 300)),
        ({"coolprop": "CO2"}, "CO2", 101325, (150, 300)),
    ],
)
def test_coolprop_fluids_carry_their_own_enthalpy(fluid, name, pressure, ends):
    phase = plant_phase({"fluid": fluid, "layout.series": 400})
    cold, hot = (PropsSI("H", "T", t + 273.15, "P", pressure, name) for t in ends)
    # CoolProp's enthalpy of a liquid has a pressure term that its heat capacity leaves out.
    assert phase["fluid_energy_j"] == pytest.approx(
        2500 * (hot - cold), rel=0.02 if "::" in name else 1e-3
    )


def test_an_unknown_coolprop_fluid_is_named():
    assert 'cannot give "Nothing"' in problems_of("plant", {"fluid": {"coolprop": "Nothing"}})

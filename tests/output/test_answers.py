"""Answers, drawings and plots say what the results hold."""

import os
import re
from xml.etree import ElementTree

import pytest
from matplotlib.collections import PolyCollection

import tescli
from tescli.case.load import resolved_document
from tescli.kinds.registry import kind_named
from tescli.resources import EXAMPLES

NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def run(name, keys=None):
    return tescli.run(tescli.example(name, keys))


def widths(shapes):
    return sorted(round(path.get_extents().width) for path in shapes.get_paths())


def test_a_cycle_is_answered_with_its_own_figures():
    result = run("starter", {"layout.parallel": 3})
    cycle = result.summary["cycles"][0]
    found = re.search(
        r"takes in (\S+) kWh and delivers (\S+) kWh, a round trip of (\S+) %", repr(result)
    )
    heats = [cycle["charged_energy_j"] / 3.6e6, cycle["delivered_energy_j"] / 3.6e6]
    assert list(map(float, found.groups())) == pytest.approx(
        [*heats, 100 * heats[1] / heats[0]], rel=2e-3
    )
    assert "later cycles will differ" in repr(result)


def test_heat_that_comes_and_goes_is_not_netted():
    gained, given = re.search(
        r"gains (\S+) Wh, gives up (\S+) Wh", repr(run("sphere-pb-80"))
    ).groups()
    assert float(gained) == pytest.approx(float(given), rel=1e-3) and float(gained) > 1


@pytest.mark.parametrize(
    ("duration", "words"), [("1 year", "EUR a year"), ("10 d", "EUR in 240 h")]
)
def test_a_saving_has_its_currency_and_its_period(duration, words):
    result = run("factory-year", {"duration": duration})
    saving = result.summary["economics"]["against_no_store"]["saving"]
    assert f"the store saves {saving:,.0f} {words}" in repr(result)


@pytest.mark.parametrize("name", NAMES)
def test_every_example_has_a_drawing(name):
    case = tescli.example(name)
    views = kind_named(case.kind).drawing(resolved_document(case))
    assert views[0].parts


def test_the_drawing_is_to_scale():
    axes = run("starter", {"module.side": "300 mm", "module.passes": 2}).plot("drawing").axes[0]
    assert widths(axes.collections[0]) == [14, 14, 16, 16, 300, 400, 600]
    assert axes.get_aspect() == 1


def test_phases_are_shaded_where_they_run():
    shades = run("starter").plot().axes[0].patches
    assert [(each.get_x(), each.get_width()) for each in shades] == [(0, 5), (5, 3), (8, 5)]
    assert len({each.get_facecolor() for each in shades}) == 3


def test_a_long_run_is_drawn_by_the_day():
    axes = run("wall-plain", {"schedule.cycles": 1, "phase.duration": "60 d"}).plot().axes[0]
    assert all(len(line.get_xdata()) <= 61 for line in axes.get_lines())
    assert any(isinstance(each, PolyCollection) for each in axes.collections)


def test_colours_pair_across_a_study():
    study = tescli.sweep(
        tescli.example("plant"), series="1..9", parallel="1..2", vary={"module.mix": ["A", "B"]}
    )
    lines = {line.get_label(): line for line in study.plot().axes[0].get_lines()}
    first, mix, count = (lines[name] for name in ("P = 1, A", "P = 1, B", "P = 2, A"))
    assert first.get_color() == mix.get_color() != count.get_color()
    assert first.get_linestyle() == count.get_linestyle() != mix.get_linestyle()


def test_a_cavity_is_outlined_on_the_field():
    result = run("deck-cooling", {"schedule.cycles": 1, "solver.cell_size": "15 mm"})
    axes, cavity = result.plot("field").axes[0], result.case.cavity[0]
    assert round(1e3 * cavity.diameter) in widths(axes.collections[-1])


def test_an_svg_keeps_its_text(tes, tmp_path):
    tes("run", EXAMPLES / "starter.toml", "--plot-format", "svg", "--out", "out")
    words = set(ElementTree.parse(tmp_path / "out" / "overview.svg").getroot().itertext())
    assert {"temperature (°C)", "discharge"} <= words
    assert not list((tmp_path / "out").glob("*.png"))


@pytest.mark.parametrize(
    "words", [["run", EXAMPLES / "factory.toml"], ["new"], ["sweep", "--help"]]
)
def test_output_fits_a_narrow_terminal_and_loses_no_number(words, tes):
    narrow, wide = (tes(*words, env=os.environ | {"COLUMNS": str(n)}).stdout for n in (60, 200))
    assert max(map(len, narrow.splitlines())) <= 60
    numbers = re.compile(r"-?\d[\d,]*\.\d+")
    assert sorted(numbers.findall(narrow)) == sorted(numbers.findall(wide))


def test_help_is_whole_and_grouped(tes):
    assert "..." not in tes("--help").stdout.partition("\n")[2]
    assert {"The duty:", "Layouts:", "Output:"} <= set(tes("sweep", "--help").stdout.splitlines())


@pytest.mark.parametrize(
    ("line", "offered"),
    [("tes si", ["size"]), ("tes new a --from facto", ["factory", "factory-year"])],
)
def test_the_shell_completes(line, offered, tes):
    asked = {
        "_TES_COMPLETE": "complete_bash",
        "COMP_WORDS": line,
        "COMP_CWORD": str(line.count(" ")),
    }
    assert tes(env=os.environ | asked).stdout.split() == offered


def test_new_lists_a_few_examples_and_can_list_all(tes):
    few, every = (set(tes("new", *words).stdout.split()) & set(NAMES) for words in ([], ["--all"]))
    assert 10 <= len(few) <= 14 and every == set(NAMES)


def test_heat_from_before_the_cycle_makes_no_round_trip():
    result = run("starter", {"initial.temperature": 290, "phase.charge.duration": "70 min"})
    assert result.summary["cycles"][0]["round_trip_efficiency"] > 1
    assert "round trip" not in repr(result).partition("warning")[0]


def test_a_melted_fraction_is_plotted_on_its_whole_scale():
    figure = run("wall-dsc", {"phase.inner.temperature": 18}).plot()
    (axes,) = (each for each in figure.axes if "melted" in each.get_ylabel())
    assert axes.get_lines()[0].get_ydata().max() < 50 and axes.get_ylim()[1] >= 100


def test_a_logarithmic_axis_has_plain_numbers():
    figure = tescli.validate(suite="pcm-module").plot("checks")
    assert all(float(label.get_text()) for label in figure.axes[0].get_xticklabels())

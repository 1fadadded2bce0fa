"""Every plot of a result, in one style."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from tescli.output.plots import runs, studies
from tescli.output.plots.canvas import COLOURS, NARROW, WIDE, Plots
from tescli.output.plots.drawing import drawing_plots
from tescli.output.source import Source
from tescli.summaries import Summary

_PLOTS: dict[str, Callable[[Source, Any], Plots]] = {
    "run": runs.run_plots,
    "sweep": studies.sweep_plots,
    "uncertainty": studies.uncertainty_plots,
    "fit": studies.fit_plots,
    "validate": studies.validate_plots,
    "compare": studies.compare_plots,
}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a "$" in a user's title is a dollar sign
    "text.usetex": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.titlesize": "medium",
    "pdf.fonttype": 42,  # journals refuse type 3
    "svg.fonttype": "none",  # text stays text, and can be edited
    "svg.hashsalt": "tes",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def styled(is_narrow: bool = False) -> Iterator[None]:
    style: Any = _STYLE | {"figure.figsize": (NARROW if is_narrow else WIDE, 4)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a glyph missing from the font
        yield


def image_of(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    with styled():
        dpi = 130 if form == "png" else 300
        figure.savefig(image, format=form, dpi=dpi, metadata=_UNDATED.get(form))
    return image.getvalue()


def plots_of(source: Source, summary: Summary) -> Plots:
    """Take them within `styled`."""
    yield from _PLOTS[summary["command"]](source, summary)
    yield from drawing_plots(source, summary)


def draw_plots(
    source: Source, summary: Summary, form: str = "png", is_narrow: bool = False
) -> dict[str, bytes]:
    with styled(is_narrow):
        return {name: image_of(figure, form) for name, figure in plots_of(source, summary)}

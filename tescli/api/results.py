"""Results as a script or a notebook gets them: they can be shown, plotted and saved."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from tescli.arrays import Columns
from tescli.case.base import Case
from tescli.case.load import variant
from tescli.errors import InputError, describe, located, matching_name
from tescli.output import saving
from tescli.output.derived import SIZED_FILE, calibrated_case, sized_case
from tescli.output.files import Format
from tescli.output.folder import ResultsFolder
from tescli.output.report import REPORT_FILE, notebook_card, report_page
from tescli.output.source import InMemory
from tescli.output.views import answer
from tescli.simulation import result
from tescli.studies import outcome
from tescli.summaries import Summary

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class _Shown:
    if TYPE_CHECKING:

        @property
        def summary(self) -> Summary: ...

        @property
        def tables(self) -> dict[str, Columns]: ...

    def _cases(self) -> Sequence[Case]:
        raise NotImplementedError

    def _save_own(self, folder: ResultsFolder, form: Format) -> None:
        raise NotImplementedError

    def _source(self) -> InMemory:
        return InMemory(self.tables, next(iter(self._cases()), None))

    def table(self, name: str) -> "pandas.DataFrame":
        """Return one of the tables that the command would write.

        Args:
            name: Its file's name without the ending, such as `"modules"` or `"residuals"`.
        """
        return self._source().rows(matching_name(name, self.tables, "table"), ())

    def plot(self, name: str | None = None) -> "Figure":
        """Draw a plot, and return it as a matplotlib figure.

        Args:
            name: Its file's name without the ending, such as `"overview"` or `"drawing"`. By
                default it is the main plot. A wrong name gets a list of the right ones.
        """
        from tescli.output.plots.draw import plots_of, styled

        names = []
        with styled():
            for own, figure in plots_of(self._source(), self.summary):
                if name is None or str(name).casefold() == own:
                    return figure
                names.append(own)
        if not names:
            raise InputError("this result has nothing to plot")
        return self.plot(matching_name(name, names, "plot"))

    def save(
        self,
        out: str | Path,
        *,
        format: str = "csv",
        plot_format: str | None = None,
        report: bool = False,
    ) -> Path:
        """Write a results folder as the command does, and return its path.

        Any Series or DataFrame in the case is saved there too, so that the case can run again.

        Args:
            out: The folder. Earlier results in it are replaced, and other files are left alone.
            format: `"csv"` or `"parquet"`, for the tables.
            plot_format: `"png"`, `"svg"` or `"pdf"`, to save the plots too.
            report: Whether to add `report.html`.
        """
        if not isinstance(out, str | os.PathLike):
            raise InputError(f"save: found {describe(out)}; expected the path of a folder")
        with located("save"):
            form = cast(Format, matching_name(format, ("csv", "parquet"), "format"))
            images = plot_format and matching_name(
                plot_format, ("png", "svg", "pdf"), "plot_format"
            )
        source = self._source()
        with saving.results_folder(Path(out)) as folder:
            saving.save_tables(folder, self.tables, form)
            self._save_own(folder, form)
            saving.keep_inputs(folder, self._cases()[1:])
            saving.save_summary(folder, self.summary, source.case, images)
            if report:
                folder.path(REPORT_FILE).write_text(report_page(source, self.summary), "utf-8")
        return Path(out)

    def __repr__(self) -> str:
        summary = self.summary
        warnings = (f"warning: {warning}" for warning in summary["warnings"])
        return "\n".join([summary["title"], *answer(summary).sentences, *warnings])

    def _repr_html_(self) -> str:
        return notebook_card(self.summary)


class Result(_Shown, result.Result):  # type: ignore[misc, override]
    """What `run` returns. It prints as its answer and warnings, and a notebook adds its details.

    Attributes:
        summary: Every figure in a plain dict, as `tes run --json` prints it.
        timeseries: The rows against time, as a DataFrame.
        case: The case that was run.
    """

    @classmethod
    def of(cls, plain: result.Result) -> Self:
        own = cls(**{each.name: getattr(plain, each.name) for each in fields(plain)})
        vars(own)["summary"] = plain.summary  # with the warnings that were added to it
        return own

    def _cases(self) -> Sequence[Case]:
        return [self.case]

    def _save_own(self, folder: ResultsFolder, form: Format) -> None:
        saving.save_state(folder, self.state)


@dataclass(eq=False, repr=False)
class Study(_Shown, outcome.Study[Any]):  # type: ignore[override]
    """What `size`, `sweep`, `fit` and `validate` return. It has the methods of a `Result`.

    Attributes:
        summary: Every figure in a plain dict, as the command prints it with `--json`.
        best: The figures of the best candidate, or `None`.
        candidates: The feasible candidates, or the samples, as a DataFrame.
        case: The best candidate or the calibrated case, ready for `run`; or `None`.
    """

    given: Sequence[Case] = field(default=(), kw_only=True)
    chosen: Mapping[str, object] | None = field(default=None, kw_only=True)
    is_sizing: bool = field(default=False, kw_only=True)

    @cached_property
    def case(self) -> Case | None:
        return None if self.chosen is None else variant(self.given[0], self.chosen)

    def _cases(self) -> Sequence[Case]:
        return self.given

    def _save_own(self, folder: ResultsFolder, form: Format) -> None:
        if self.summary["command"] == "fit":
            self._save_calibrated(folder, form)
        elif self.is_sizing and self.chosen is not None:
            text = sized_case(self.given[0], None, self.chosen, folder.out)
            folder.path(SIZED_FILE).write_text(text, "utf-8")

    def _save_calibrated(self, folder: ResultsFolder, form: Format) -> None:
        from tescli.studies.calibration import calibrated_names, fitted_keys

        fitted = fitted_keys(self.given[0], cast(Any, self.summary), f"curve.{form}")
        for name, case in zip(calibrated_names(len(self.given)), self.given, strict=True):
            folder.path(name).write_text(calibrated_case(case, None, fitted, folder.out), "utf-8")

"""Writing a results folder's files, and reading them back."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import tomlkit
from numpy.typing import NDArray

from tescli.case.base import Case
from tescli.case.load import resolved_document
from tescli.errors import InputError
from tescli.output.folder import ResultsFolder

if TYPE_CHECKING:
    import pandas

Format = Literal["csv", "parquet"]
_Columns = dict[str, NDArray[Any]]

SUMMARY_FILE = "summary.json"
CASE_FILE = "resolved-case.toml"
_READS_SCHEMA = 1
_MOST_PLOTTED_ROWS = 200_000


def summary_json(summary: dict[str, Any]) -> str:
    """One top-level key, or one entry of a list, to a line."""
    encode = json.JSONEncoder(allow_nan=False).encode
    lines = []
    for key, value in summary.items():
        is_listing = isinstance(value, list) and value
        text = (
            "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
            if is_listing
            else encode(value)
        )
        lines.append(f"  {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_summary(folder: ResultsFolder, summary: dict[str, Any], case: Case | None) -> None:
    folder.path(SUMMARY_FILE).write_text(summary_json(summary), "utf-8")
    if case:
        note = "# The case as it was run, with every default filled in. SI units and °C.\n"
        folder.path(CASE_FILE).write_text(note + tomlkit.dumps(resolved_document(case)), "utf-8")


def _csv_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r"):
        value = "'" + value  # a spreadsheet would run it as a formula
    return '"' + value.replace('"', '""') + '"' if set(value) & set(',;"\r\n\t') else value


def _csv_rows(columns: _Columns) -> str:
    """Formatting floats is most of a long run's time, so constants and whole numbers avoid it."""
    cells: list[list[object]] = []
    forms = []
    for column in columns.values():
        if cells and (column == column[0]).all():
            forms.append(_csv_cell(column[:1].tolist()[0]).replace("%", "%%"))
        elif column.dtype.kind not in "fi":
            cells.append(list(map(_csv_cell, column.tolist())))
            forms.append("%s")
        elif (column == column.round()).all() and np.abs(column).max() < 1e12:
            cells.append(column.astype(int).tolist())
            forms.append("%d")
        else:
            cells.append(column.tolist())
            forms.append("%.12g")
    line = ",".join(forms) + "\n"
    return "".join([line % row for row in zip(*cells, strict=True)])


class TableWriter(ExitStack):
    """Appends rows to one file a table, as they come."""

    def __init__(self, folder: ResultsFolder, form: Format) -> None:
        super().__init__()
        self._folder, self._form = folder, form
        self._writers: dict[str, Callable[[_Columns], object]] = {}

    def write(self, table: str, columns: _Columns) -> None:
        if table not in self._writers:
            path = self._folder.path(f"{table}.{self._form}")
            self._writers[table] = (self._open_csv if self._form == "csv" else self._open_parquet)(
                path, columns
            )
        self._writers[table](columns)

    def _open_csv(self, path: Path, first: _Columns) -> Callable[[_Columns], object]:
        file = self.enter_context(path.open("w", encoding="utf-8", newline=""))
        file.write(",".join(map(_csv_cell, first)) + "\n")
        return lambda columns: file.write(_csv_rows(columns))

    def _open_parquet(self, path: Path, first: _Columns) -> Callable[[_Columns], object]:
        import pyarrow
        from pyarrow import parquet

        def converted(column: NDArray[Any]) -> Any:
            try:
                return pyarrow.array(column)
            except (pyarrow.ArrowInvalid, pyarrow.ArrowTypeError):  # a varied key may mix types
                return pyarrow.array([None if value is None else str(value) for value in column])

        def table(columns: _Columns) -> Any:
            return pyarrow.table({name: converted(column) for name, column in columns.items()})

        writer = self.enter_context(parquet.ParquetWriter(path, table(first).schema))
        return lambda columns: writer.write_table(table(columns))


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY_FILE
    if not path.is_file():
        raise InputError(f"{folder}: holds no {SUMMARY_FILE}; name a results folder")
    try:
        summary: dict[str, Any] = json.loads(path.read_text("utf-8-sig"))
        schema = int(summary["schema"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path}: is not a summary that tes wrote") from None
    if schema > _READS_SCHEMA:
        raise InputError(f"{path}: has schema {schema}, from a newer tes; upgrade to read it")
    return summary


def read_rows(folder: Path, table: str, thin: bool = False) -> "pandas.DataFrame | None":
    """A table in either format. With `thin`, a long one loses rows evenly, to bound memory."""
    import pandas

    path = folder / f"{table}.parquet"
    if path.is_file():
        from pyarrow import parquet

        chunks = (batch.to_pandas() for batch in parquet.ParquetFile(path).iter_batches(1 << 16))
    elif (path := path.with_suffix(".csv")).is_file():
        texts = {"phase": str, "case": str}
        chunks = pandas.read_csv(
            path, chunksize=1 << 16, dtype=texts, keep_default_na=False, na_values=[""]
        )
    else:
        return None
    kept, stride = [], 1
    for chunk in chunks:
        kept.append(chunk.iloc[::stride])
        if thin and sum(map(len, kept)) > _MOST_PLOTTED_ROWS:
            kept, stride = [part.iloc[::2] for part in kept], 2 * stride
    return pandas.concat(kept, ignore_index=True).replace([np.inf, -np.inf], np.nan)

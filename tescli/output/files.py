"""Writing a results folder's files, and reading them back."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import tomlkit
from numpy.typing import NDArray

from tescli.arrays import Columns
from tescli.case import frames
from tescli.case.base import Case
from tescli.case.load import resolved_document
from tescli.case.paths import move_paths
from tescli.case.schema import key_path
from tescli.errors import InputError
from tescli.kinds.registry import FOLDERS
from tescli.output.folder import SUMMARY_FILE, ResultsFolder, recover
from tescli.summaries import BY_COMMAND, SUMMARY_SCHEMA, Summary

if TYPE_CHECKING:
    import pandas

Format = Literal["csv", "parquet"]

CASE_FILE = "resolved-case.toml"
_MOST_PLOTTED_ROWS = 200_000


def summary_json(summary: Mapping[str, object]) -> str:
    """One top-level key, or one entry of a list, to a line."""
    encode = json.JSONEncoder(allow_nan=False).encode
    lines = []
    for key, value in summary.items():
        if isinstance(value, list) and value:
            text = "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        else:
            text = encode(value)
        lines.append(f"  {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_summary(folder: ResultsFolder, summary: Summary, case: Case | None) -> None:
    folder.path(SUMMARY_FILE).write_text(summary_json(summary), "utf-8")
    if case:
        folder.path(CASE_FILE).write_text(case_text(case), "utf-8")


def case_text(case: Case) -> str:
    """Tables that a script passed in are named as files beside it."""
    note, document = "The case as it was run, with every default filled in", resolved_document(case)
    move_paths(document, frames.saved_name)
    return f"# {note}. SI units and °C.\n{tomlkit.dumps(document)}"


def _csv_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r"):
        value = "'" + value  # a spreadsheet would run it as a formula
    return '"' + value.replace('"', '""') + '"' if set(value) & set(',;"\r\n\t') else value


def _csv_rows(columns: Columns) -> str:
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
        self._writers: dict[str, Callable[[Columns], object]] = {}

    def write(self, table: str, columns: Columns) -> None:
        if table not in self._writers:
            path = self._folder.path(f"{table}.{self._form}")
            self._writers[table] = (self._open_csv if self._form == "csv" else self._open_parquet)(
                path, columns
            )
        self._writers[table](columns)

    def _open_csv(self, path: Path, first: Columns) -> Callable[[Columns], object]:
        file = self.enter_context(path.open("w", encoding="utf-8", newline=""))
        file.write(",".join(map(_csv_cell, first)) + "\n")
        return lambda columns: file.write(_csv_rows(columns))

    def _open_parquet(self, path: Path, first: Columns) -> Callable[[Columns], object]:
        import pyarrow
        from pyarrow import parquet

        def converted(column: NDArray[Any]) -> Any:
            try:
                return pyarrow.array(column)
            except (pyarrow.ArrowInvalid, pyarrow.ArrowTypeError):  # a varied key may mix types
                return pyarrow.array([None if value is None else str(value) for value in column])

        def table(columns: Columns) -> Any:
            return pyarrow.table({name: converted(column) for name, column in columns.items()})

        writer = self.enter_context(parquet.ParquetWriter(path, table(first).schema))
        return lambda columns: writer.write_table(table(columns))


def _damaged(path: Path, what: object) -> InputError:
    return InputError(f"{path}: is damaged or incomplete ({what}); run the case again")


def read_summary(folder: Path) -> Summary:
    """A stored summary, checked in full, so that a later fault cannot be blamed on the file."""
    from pydantic import TypeAdapter, ValidationError

    recover(folder)
    path = folder / SUMMARY_FILE
    if not path.is_file():
        raise InputError(f"{folder}: holds no {SUMMARY_FILE}; name a results folder")
    try:
        summary: Summary = json.loads(path.read_text("utf-8-sig"))
        schema, command = int(summary["schema"]), str(summary["command"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path}: is not a summary that tes wrote") from None
    if schema > SUMMARY_SCHEMA:
        raise InputError(f"{path}: has schema {schema}, from a newer tes; upgrade to read it")
    if command not in BY_COMMAND or ("kind" in summary and str(summary.get("kind")) not in FOLDERS):
        raise InputError(f"{path}: is of a command or kind that this tes lacks; upgrade to read it")
    try:
        TypeAdapter(BY_COMMAND[command]).validate_python(summary, strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        raise _damaged(path, f"{key_path(first['loc'])}: {first['msg'].lower()}") from None
    return summary


def read_rows(
    folder: Path, table: str, numbers: Sequence[str], thin: bool = False
) -> "pandas.DataFrame | None":
    """A table in either format, which must have these columns of `numbers`.

    With `thin`, a long one loses rows evenly, to bound memory.
    """
    import pandas

    path = folder / f"{table}.parquet"
    if not (path.is_file() or (path := path.with_suffix(".csv")).is_file()):
        return None
    kept, stride = [], 1
    try:
        for chunk in _chunks(path):
            kept.append(chunk.iloc[::stride])
            if thin and sum(map(len, kept)) > _MOST_PLOTTED_ROWS:
                kept, stride = [part.iloc[::2] for part in kept], 2 * stride
        rows = pandas.concat(kept, ignore_index=True)
    except ValueError as error:  # the readers' own errors derive from it
        raise _damaged(path, error) from None
    for name in numbers:
        if name not in rows or rows[name].dtype.kind not in "fi":
            raise _damaged(path, f"no numbers under {name}")
    return rows.replace([np.inf, -np.inf], np.nan)


def _chunks(path: Path) -> Iterable["pandas.DataFrame"]:
    if path.suffix == ".parquet":
        from pyarrow import parquet

        return (batch.to_pandas() for batch in parquet.ParquetFile(path).iter_batches(1 << 16))
    import pandas

    texts = {"phase": str, "case": str}
    chunks: Iterable[pandas.DataFrame] = pandas.read_csv(
        path, chunksize=1 << 16, dtype=texts, keep_default_na=False, na_values=[""]
    )
    return chunks

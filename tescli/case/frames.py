"""pandas objects in a case.

Each is written to a temporary file, so that it gets every check and every key that a log gets.
"""

import hashlib
import re
import sys
import tempfile
from collections.abc import Hashable
from functools import cache
from pathlib import Path
from typing import Any

_PREFIX = "tes-copies-of-your-series-"


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")  # without it, there can be none
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def as_file(given: Any) -> str:
    """A Series keeps its index as its time, and a DataFrame any index but the plain row numbers."""
    import pandas

    is_series, index = isinstance(given, pandas.Series), given.index
    name = str(given.name) if is_series and given.name is not None else "value"
    table = given.to_frame(name) if is_series else given
    label = str(index.name or "time")
    if isinstance(index, pandas.TimedeltaIndex):
        table, label = table.set_axis(index.total_seconds()), "time [s]"
    has_index = (
        is_series or index.name is not None or not index.equals(pandas.RangeIndex(len(index)))
    )
    content = table.to_csv(index=has_index, index_label=label, lineterminator="\n").encode()
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:40] if is_series else ""
    path = Path(_folder().name, f"{stem or 'table'}-{hashlib.sha256(content).hexdigest()[:10]}.csv")
    if not path.exists():
        path.write_bytes(content)
    return str(path)


def is_temporary(name: str) -> bool:
    return Path(name).parent.name.startswith(_PREFIX)


def contents(files: dict[Hashable, Any]) -> dict[str, bytes]:
    """The temporary files among a case's. The case holds them, as it may outlive this process."""
    held: dict[str, bytes] = files.get(_PREFIX, {})
    for name in files.get("paths", ()):
        if _PREFIX in name and name not in held and is_temporary(name):
            held = files[_PREFIX] = held | {name: Path(name).read_bytes()}
    return held


def saved_name(name: str) -> str:
    """Results keep a copy of each temporary file beside their case."""
    return Path(name).name if is_temporary(name) else name

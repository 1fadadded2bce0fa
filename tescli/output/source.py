"""Where plots and reports find a result's tables and its case: in a folder, or in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import tomli

from tescli.arrays import Columns
from tescli.case.base import Case
from tescli.output.files import CASE_FILE, case_text, read_rows

Frame = Any  # a pandas DataFrame


class Source(Protocol):
    @property
    def case_text(self) -> str:
        """The resolved case as TOML. It is empty if there is none."""

    def rows(self, table: str, numbers: Sequence[str], thin: bool = False) -> Frame | None:
        """A table, which must have these columns of numbers. `thin` lets a long one lose rows."""


@dataclass(frozen=True)
class InFolder:
    folder: Path

    @cached_property
    def case_text(self) -> str:
        path = self.folder / CASE_FILE
        return path.read_text("utf-8-sig", "replace") if path.is_file() else ""

    def rows(self, table: str, numbers: Sequence[str], thin: bool = False) -> Frame | None:
        return read_rows(self.folder, table, numbers, thin)


@dataclass(frozen=True)
class InMemory:
    tables: Mapping[str, Columns]
    case: Case | None

    @cached_property
    def case_text(self) -> str:
        return case_text(self.case) if self.case else ""

    def rows(self, table: str, numbers: Sequence[str], thin: bool = False) -> Frame | None:
        import pandas

        return (
            pandas.DataFrame(self.tables[table]).infer_objects() if table in self.tables else None
        )


def document_in(source: Source) -> dict[str, Any]:
    """The resolved case. It is empty if there is none, or if an edit has broken it."""
    try:
        return tomli.loads(source.case_text)
    except (ValueError, RecursionError):
        return {}

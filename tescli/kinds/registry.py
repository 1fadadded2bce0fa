"""The kinds of case, and how a case of any kind is loaded."""

import importlib
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tescli.case.base import Case
from tescli.case.load import changed_document, read_document, validated
from tescli.errors import located, matching_name

if TYPE_CHECKING:
    from tescli.kinds.kind import Kind
    from tescli.kinds.store.case import StoreCase

# Each kind's folder. Its case.py defines CASE and its kind.py defines KIND. They are imported on
# demand, so that a mistake in a case is reported before the solvers load.
FOLDERS = {
    "storage": "storage",
    **dict.fromkeys(("wall", "cylinder", "sphere"), "body"),
    "section": "section",
    "air-store": "air_store",
    "packed-bed": "packed_bed",
    "heat-plant": "heat_plant",
}
_DEFAULT_KIND = "storage"


def case_class(kind: str) -> type[Case]:
    found: type[Case] = importlib.import_module(f"{__package__}.{FOLDERS[kind]}.case").CASE
    return found


def store_classes() -> "Iterator[type[StoreCase]]":
    """The tables of each kind of store, which its case.py defines as STORE."""
    for folder in dict.fromkeys(FOLDERS.values()):
        if store := vars(importlib.import_module(f"{__package__}.{folder}.case")).get("STORE"):
            yield store


def store_tables() -> dict[str, str]:
    """For each kind of store, the table by which a case shows that it has one."""
    return {
        kind: store.TABLE
        for kind in FOLDERS
        for store in store_classes()
        if issubclass(case_class(kind), store)
    }


def kind_named(kind: str) -> "Kind[Any]":
    found: Kind[Any] = importlib.import_module(f"{__package__}.{FOLDERS[kind]}.kind").KIND
    return found


def load_case(path: str | Path, overrides: Mapping[str, object] | None = None) -> Case:
    """Read and check a case file. `overrides` maps key paths to values that replace the file's."""
    document, files = read_document(Path(path))
    return build_case(document, Path(path), overrides, files)


def build_case(
    document: dict[str, Any],
    path: Path,
    overrides: Mapping[str, object] | None = None,
    files: dict[Hashable, Any] | None = None,
) -> Case:
    """A case from a parsed document. Files are found beside `path`, which need not exist."""

    def class_of(document: dict[str, Any]) -> type[Case]:
        with located(f"{path}: kind"):
            kind = matching_name(document.get("kind", _DEFAULT_KIND), FOLDERS, "kind")
        return case_class(kind).for_document(document)

    document = changed_document(document, path, overrides or {}, class_of)
    return validated(class_of(document), document, path, {} if files is None else files)

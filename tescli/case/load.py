"""From a file to a case, from a case to its variants, and back to text."""

import importlib
import re
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import tomli
from pydantic import ValidationError

from tescli.case.base import Case, Source
from tescli.case.overrides import assign, parse_value, split_assignment
from tescli.case.schema import Context, key_path, matching_name, problems_in
from tescli.case.text import read_text
from tescli.errors import InputError, located
from tescli.limits import CASE_BYTES, NESTING

_Case = TypeVar("_Case", bound=Case)

# Imported on demand, as building a schema takes time.
KINDS = {
    "storage": "storage.StorageCase",
    "wall": "body.BodyCase",
    "cylinder": "body.BodyCase",
    "sphere": "body.BodyCase",
    "section": "section.SectionCase",
    "air-store": "air_store.AirStoreCase",
}
_MOST_PROBLEMS = 50
_SYNTAX_HINTS = {
    "\u00a0": "it holds a no-break space; type the spaces anew",
    r"[“”‘’]": "use straight quotes",
    r'=\s*"[^"]*\\': "write paths with forward slashes",
    r"=\s*-?\d+,\d": "use a decimal point",
    r"=\s*-?[\d.]+\s*[^\d\s.#,\]}]": 'a value with a unit goes in quotes, as "5 h"',
    r"=\s*[A-Za-z]": "text goes in quotes",
}


def case_class(kind: str) -> type[Case]:
    module, name = KINDS[kind].split(".")
    found: type[Case] = getattr(importlib.import_module(f"tescli.case.{module}"), name)
    return found


def load_case(path: str | Path, overrides: Mapping[str, object] | None = None) -> Case:
    """Read and check a case file. `overrides` maps key paths to values that replace the file's."""
    path = Path(path)
    return build_case(parse_document(read_text(path, CASE_BYTES), path), path, overrides)


def parse_settings(settings: Iterable[str]) -> dict[str, object]:
    """`key.path=value` texts as overrides."""
    return {key: parse_value(text) for key, text in map(split_assignment, settings)}


def parse_document(text: str, path: Path) -> dict[str, Any]:
    try:
        document = tomli.loads(text)
    except RecursionError:
        raise InputError(f"{path}: nesting is past the limit of {NESTING.most} levels") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hints = (hint for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line[:200]))
        remedy = "" if "overwrite" in str(error) else next(hints, "")
        shown = f": {line.strip()[:80]}" if line.strip() else ""
        problem = f"{path}: not valid TOML: {error}{shown}"
        raise InputError(f"{problem}; {remedy}" if remedy else problem) from None
    level: list[Any] = [document]
    depth = 0
    while level:
        depth += 1
        inner = (node.values() if isinstance(node, dict) else node for node in level)
        level = [
            child for children in inner for child in children if isinstance(child, dict | list)
        ]
    NESTING.check(depth, str(path), "flatten the tables and lists")
    return document


def build_case(
    document: dict[str, Any],
    path: Path,
    overrides: Mapping[str, object] | None = None,
    files: dict[Hashable, Any] | None = None,
) -> Case:
    """A case from a parsed document. Files are found beside `path`, which need not exist."""
    document = _copied(document)
    for key, value in (overrides or {}).items():
        defaults = _class_of(document, path).defaults(document)
        with located(f"{path}: cannot set {key}"):
            assign(document, key, _copied(value), defaults)
    cls = _class_of(document, path)
    materials = document.get("materials")
    files = {} if files is None else files
    context = Context(
        folder=files.setdefault("folder", path.absolute().parent),
        material_names=tuple(materials) if isinstance(materials, dict) else (),
        files=files,
        names_weather="weather" in document,
    )
    try:
        case = cls.model_validate({**document, "kind": _kind_of(document, path)}, context=context)
    except ValidationError as error:
        lines = [
            ": ".join(filter(None, (str(path), key_path(k), m))) for k, m in problems_in(error)
        ]
        more = len(lines) - _MOST_PROBLEMS
        rest = [f"{path}: and {more} more"] if more > 0 else []
        raise InputError(*lines[:_MOST_PROBLEMS], *rest) from None
    case._source = Source(path, document, files)
    return case


def _copied(node: Any) -> Any:
    """A deep copy in TOML's own types, whatever a script passed in."""
    if hasattr(node, "tolist"):
        return node.tolist()
    if isinstance(node, Path):
        return str(node.absolute())
    if isinstance(node, dict):
        return {key: _copied(value) for key, value in node.items()}
    return [_copied(entry) for entry in node] if isinstance(node, list | tuple | range) else node


def _kind_of(document: dict[str, Any], path: Path) -> str:
    with located(f"{path}: kind"):
        return matching_name(document.get("kind", "storage"), KINDS, "kind")


def _class_of(document: dict[str, Any], path: Path) -> type[Case]:
    return case_class(_kind_of(document, path))


def variant(case: _Case, overrides: Mapping[str, object]) -> _Case:
    """The case with some keys changed. A value of None removes its key."""
    if not overrides:
        return case
    source = case.source
    changed = build_case(source.document, source.path, overrides, source.files)
    if not isinstance(changed, type(case)):
        raise InputError(f"{source.path}: kind: cannot change within a study")
    return changed


def resolved_document(case: Case) -> dict[str, Any]:
    """Every key with its value in SI. As a case file, it gives the same results."""

    def plain(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items() if value not in ({}, None)}
        return [plain(entry) for entry in node] if isinstance(node, list | tuple) else node

    document: dict[str, Any] = plain(case.model_dump(exclude_none=True))
    return document

"""From a file to a case, from a case to its variants, and back to text."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomli
from pydantic import ValidationError

from tescli.case import frames
from tescli.case.base import Case, Source
from tescli.case.overrides import assign, parse_value, split_assignment
from tescli.case.schema import Context, problem_lines
from tescli.datafiles.text import decode, encoding_doubt, read_bytes
from tescli.errors import InputError, located
from tescli.limits import CASE_BYTES, NESTING

_Case = TypeVar("_Case", bound=Case)

_MOST_PROBLEMS = 50
_SYNTAX_HINTS = {
    "\u00a0": "it holds a no-break space; type the spaces anew",
    r"[“”‘’]": "use straight quotes",
    r'=\s*"[^"]*\\': "write paths with forward slashes",
    r"=\s*-?\d+,\d": "use a decimal point",
    r"=\s*-?[\d.]+\s*[^\d\s.#,\]}]": 'a value with a unit goes in quotes, as "5 h"',
    r"=\s*[A-Za-z]": "text goes in quotes",
}


def read_document(path: Path) -> tuple[dict[str, Any], dict[Hashable, Any]]:
    """The document, and the start of its `files`, with any doubt about its text."""
    content = read_bytes(path, CASE_BYTES)
    return parse_document(decode(content, path), path), {"doubt": encoding_doubt(content, path)}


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


def changed_document(
    document: dict[str, Any],
    path: Path,
    overrides: Mapping[str, object],
    class_of: Callable[[dict[str, Any]], type[Case]],
) -> dict[str, Any]:
    """A copy of the document with values set at key paths. A value of None removes its key."""
    changed: dict[str, Any] = as_toml_types(document)
    for key, value in overrides.items():
        defaults = class_of(changed).defaults(changed)
        with located(f"{path}: cannot set {key}"):
            assign(changed, key, as_toml_types(value, key.rpartition(".")[2]), defaults)
    return changed


def validated(
    cls: type[_Case], document: dict[str, Any], path: Path, files: dict[Hashable, Any]
) -> _Case:
    """The document as a case. `files` keeps what has been read, for the case's variants."""
    materials = document.get("materials")
    context = Context(
        folder=files.setdefault("folder", path.absolute().parent),
        material_names=tuple(materials) if isinstance(materials, dict) else (),
        files=files,
        names_weather="weather" in document,
    )
    try:
        case = cls.model_validate(document, context=context)
    except ValidationError as error:
        lines = [f"{path}: {line}" for line in problem_lines(error)]
        more = len(lines) - _MOST_PROBLEMS
        rest = [f"{path}: and {more} more"] if more > 0 else []
        raise InputError(*lines[:_MOST_PROBLEMS], *rest) from None
    case._source = Source(path, document, files)
    frames.contents(files)
    return case


def as_toml_types(node: Any, key: str = "") -> Any:
    """A deep copy in TOML's own types, whatever a script passed in. `key` is the node's own."""
    if type(node) in (str, float, int, bool):
        return node
    if frames.is_frame(node):
        return frames.as_file(node) if key == "file" else {"file": frames.as_file(node)}
    if isinstance(node, timedelta | np.timedelta64):
        return f"{node / np.timedelta64(1, 's')} s"
    if isinstance(node, np.ndarray) and node.dtype.kind == "m":
        return [as_toml_types(entry) for entry in node] if node.ndim else as_toml_types(node[()])
    if hasattr(node, "tolist"):
        return node.tolist()
    if isinstance(node, Path):
        return str(node.absolute())
    if isinstance(node, Mapping):
        return {str(k): as_toml_types(value, k) for k, value in node.items() if value is not None}
    return (
        [as_toml_types(entry) for entry in node] if isinstance(node, list | tuple | range) else node
    )


def variant(case: _Case, overrides: Mapping[str, object]) -> _Case:
    """The case with some keys changed. A value of None removes its key."""
    if not overrides:
        return case
    source = case.source
    document = changed_document(source.document, source.path, overrides, lambda _: type(case))
    return validated(type(case), document, source.path, source.files)


def resolved_document(case: Case) -> dict[str, Any]:
    """Every key with its value in SI. As a case file, it gives the same results."""

    def plain(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items() if value not in ({}, None)}
        return [plain(entry) for entry in node] if isinstance(node, list | tuple) else node

    document: dict[str, Any] = plain(case.model_dump(exclude_none=True))
    return document

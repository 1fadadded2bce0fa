"""Loading a case that is complete only once a study has set its keys."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from tescli.case.base import Case
from tescli.case.load import read_document
from tescli.case.studies import parse_choices, parse_ranges
from tescli.errors import InputError
from tescli.kinds.registry import build_case


def load_for_study(
    path: Path, overrides: Mapping[str, object], vary: object = None, ranges: object = None
) -> Case:
    document, files = read_document(path)
    return build_for_study(document, path, files, overrides, vary, ranges)


def build_for_study(
    document: dict[str, Any],
    path: Path,
    files: dict[Hashable, Any],
    overrides: Mapping[str, object],
    vary: object = None,
    ranges: object = None,
) -> Case:
    """If the case lacks a key that the study varies, that key's first value stands in."""
    try:
        return build_case(document, path, overrides, files)
    except InputError as error:
        try:
            sweep, fit = (dict(document.get(table, {})) for table in ("sweep", "fit"))
            values = parse_choices(vary or sweep.get("vary", {}))
            values |= parse_ranges(ranges or sweep.get("uncertain") or fit.get("parameters", {}))
            firsts = {key: choices[0] for key, choices in values.items()}
            return build_case(document, path, {**overrides, **firsts}, files)
        except (ValueError, TypeError):
            raise error from None

"""Cases from files, dicts and the shipped examples."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tescli.case.base import Case
from tescli.case.load import read_document
from tescli.errors import InputError, matching_name
from tescli.kinds.registry import build_case, store_tables
from tescli.resources import EXAMPLES, example_names

CaseLike = Case | str | Path | Mapping[str, Any]

_STANDBY = [{"duration": 3600, "mass_flow": 0}]


def opened(case: CaseLike) -> tuple[dict[str, Any], Path, dict[Hashable, Any]]:
    """The document, the path that messages name, and the files that have been read."""
    if isinstance(case, Case):
        return case.source.document, case.source.path, case.source.files
    if isinstance(case, Mapping):
        return dict(case), Path("case"), {}
    if not isinstance(case, str | os.PathLike):
        raise InputError(f"found a {type(case).__name__}; expected a case, a file's path or a dict")
    document, files = read_document(Path(case))
    return document, Path(case), files


def load_case(path: CaseLike, overrides: Mapping[str, object] | None = None) -> Case:
    """Read and check a case.

    Args:
        path: A TOML file, a dict with the same keys, or a case that is to be changed. In a dict,
            file names count from the working directory. A pandas Series can stand for any
            signal, and a Series or a DataFrame for any `file`. The index of a Series is its time:
            dates, timedeltas or seconds. Its values are in SI and °C, unless its name holds a
            unit, as in `"flow [kg/h]"`.
        overrides: Values by key path, as in `{"layout.series": 8}`. `None` removes a key.

    Returns:
        The case, which cannot be changed. A store may lack phases, and then serves only `Store`.

    Raises:
        InputError: With every mistake that was found.
    """
    document, place, files = opened(path)
    keys = _by_key_path(overrides)
    if keys.get("phase", document.get("phase")) is not None or not _is_store(document | keys):
        return build_case(document, place, keys, files)
    checked = build_case(document, place, keys | {"phase": _STANDBY}, files)
    case, own = checked.model_copy(update={"phase": ()}), dict(checked.source.document)
    del own["phase"]
    case._source = replace(checked.source, document=own)
    return case


def _by_key_path(overrides: object) -> dict[str, object]:
    given = overrides or {}
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError('overrides: expected values by key path, as in {"layout.series": 8}')
    return dict(given)


def _is_store(document: Mapping[str, Any]) -> bool:
    return str(document.get("kind", "storage")).strip().casefold() in store_tables()


def runnable(case: CaseLike) -> Case:
    if isinstance(case, Case) and case.phase:
        return case
    document, path, files = opened(case)
    return build_case(document, path, None, files)


def example(
    name: str, overrides: Mapping[str, object] | None = None, *, calibrated: CaseLike | None = None
) -> Case:
    """Load one of the examples that `tes new --all` lists.

    Args:
        name: Such as `"factory"` or `"daily-cycle"`.
        overrides: As for `load_case`.
        calibrated: A case whose materials, module mix and contact resistance replace the
            example's, such as the `case` of a fit.

    Returns:
        The case.
    """
    path = EXAMPLES / f"{matching_name(name, example_names(), 'example')}.toml"
    keys = _by_key_path(overrides)
    if calibrated is not None:
        from tescli.output.derived import material_keys

        keys = material_keys(load_case(calibrated), read_document(path)[0], EXAMPLES) | keys
    return load_case(path, keys)

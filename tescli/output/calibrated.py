"""A case with the values that a fit found, and those values carried into another case."""

import copy
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit

from tescli.case import frames
from tescli.case.base import Case
from tescli.case.overrides import assign
from tescli.case.paths import move_paths, seen_from
from tescli.datafiles.text import read_text
from tescli.errors import InputError
from tescli.limits import CASE_BYTES

# What describes the storage material of a module, and not its shape.
_MATERIAL_KEYS = ("module.mix", "module.pcm", "module.tube.contact_resistance")


def calibrated_case(
    case: Case, settings: Mapping[str, object] | None, fitted: Mapping[str, object], folder: Path
) -> str:
    """Text for a file in `folder`. Paths are rewritten to lead to the same files.

    With `settings`, the case is its file with these changes, and keeps that file's comments.
    """
    path, defaults = case.source.path, case.defaults(case.source.document)
    document: Any = copy.deepcopy(case.source.document)
    if settings is not None:
        document = tomlkit.parse(read_text(path, CASE_BYTES))
        for key, value in settings.items():
            assign(document, key, value, defaults)
    move_paths(document, lambda name: frames.saved_name(seen_from(folder, case.folder, name)))
    for key, value in fitted.items():
        assign(
            document, key, float(f"{value:.7g}") if isinstance(value, float) else value, defaults
        )
    names = ", ".join(key for key, value in fitted.items() if value is not None)
    return f"# Fitted to measurements by `tes fit`: {names}\n{tomlkit.dumps(document)}"


def material_keys(calibrated: Case, target: Mapping[str, Any], folder: Path) -> dict[str, object]:
    """The overrides that give a case in `folder` the storage material of a calibrated one."""
    document = copy.deepcopy(calibrated.source.document)
    if "module" not in document or "module" not in target:
        raise InputError(
            f"{calibrated.source.path}: a calibration carries over only between cases with a "
            "[module]; copy its [materials] tables instead"
        )
    move_paths(document, partial(seen_from, folder, calibrated.folder))
    document["module"] = calibrated.defaults(document)["module"] | document["module"]
    keys = {f'materials."{name}"': own for name, own in document.get("materials", {}).items()}
    for key in _MATERIAL_KEYS:
        value: Any = document
        for part in key.split("."):
            value = (value or {}).get(part)
        keys[key] = value
    return keys

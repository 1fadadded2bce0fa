"""Cases that follow from another: with what a fit or a sizing found, or with its store."""

import copy
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit

from tescli.case import frames
from tescli.case.base import Case
from tescli.case.load import variant
from tescli.case.overrides import assign
from tescli.case.paths import move_paths, seen_from
from tescli.datafiles.text import read_text
from tescli.errors import InputError
from tescli.limits import CASE_BYTES

SIZED_FILE = "sized.toml"

# What describes the storage material of a module, and not its shape.
_MATERIAL_KEYS = ("module.mix", "module.pcm", "module.tube.contact_resistance")
_STORE_TABLES = ("module", "casing", "bed", "fluid", "layout", "ambient", "solver", "materials")
_STORE_PRICES = ("currency", "concrete", "tube", "insulation", "fluid", "pcm", "module", "fixed")

_Keys = Mapping[str, object]


def calibrated_case(case: Case, settings: _Keys | None, fitted: _Keys, folder: Path) -> str:
    rounded = {key: float(f"{v:.7g}") if isinstance(v, float) else v for key, v in fitted.items()}
    names = ", ".join(key for key, value in fitted.items() if value is not None)
    return (
        "# Fitted to measurements by `tes fit`: "
        f"{names}\n{_changed(case, settings, rounded, folder)}"
    )


def sized_case(case: Case, settings: _Keys | None, chosen: _Keys, folder: Path) -> str:
    # A varied key may name a file, so these keys must be in place before the paths are moved.
    if settings is None:
        text = _changed(variant(case, chosen), None, {}, folder)
    else:
        text = _changed(case, {**settings, **chosen}, {}, folder)
    return f"# The plant that `tes size` found.\n{text}"


def _changed(case: Case, settings: _Keys | None, found: _Keys, folder: Path) -> str:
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
    for key, value in found.items():
        assign(document, key, value, defaults)
    return tomlkit.dumps(document)


def _document_for(case: Case, folder: Path) -> dict[str, Any]:
    """A copy of the case's document whose file names count from `folder`."""
    document = copy.deepcopy(case.source.document)
    move_paths(document, partial(seen_from, folder, case.folder))
    return document


def store_keys(source: Case, folder: Path) -> dict[str, object]:
    """The overrides that give a case in `folder` the store of another, with its prices."""
    document = _document_for(source, folder)
    keys = {name: document.get(name) for name in _STORE_TABLES}
    if prices := document.get("cost"):
        keys |= {f"cost.{name}": prices.get(name) for name in _STORE_PRICES}
    return keys


def material_keys(calibrated: Case, target: Mapping[str, Any], folder: Path) -> dict[str, object]:
    """The overrides that give a case in `folder` the storage material of a calibrated one."""
    document = _document_for(calibrated, folder)
    if "module" not in document or "module" not in target:
        raise InputError(
            f"{calibrated.source.path}: a calibration carries over only between cases with a "
            "[module]; copy its [materials] tables instead"
        )
    document["module"] = calibrated.defaults(document)["module"] | document["module"]
    keys = {f'materials."{name}"': own for name, own in document.get("materials", {}).items()}
    for key in _MATERIAL_KEYS:
        value: Any = document
        for part in key.split("."):
            value = (value or {}).get(part)
        keys[key] = value
    return keys

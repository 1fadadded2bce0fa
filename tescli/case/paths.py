"""The file names in a case's document."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

_PATH_KEYS = ("file", "table", "enthalpy_curve", "freezing_curve")


def move_paths(node: Any, moved: Callable[[str], str]) -> None:
    """Replace each file name, in place."""
    if isinstance(node, list):
        for entry in node:
            move_paths(entry, moved)
    elif isinstance(node, Mapping):
        for key in list(node):
            if key in _PATH_KEYS and isinstance(node[key], str):
                node[key] = moved(node[key])  # type: ignore[index]
            else:
                move_paths(node[key], moved)


def seen_from(new: Path, old: Path, name: str) -> str:
    """The name that leads from the folder `new` to the file that `name` means in `old`."""
    target = (old / name.replace("\\", "/")).resolve()
    if not Path(name).is_absolute():
        with suppress(ValueError):  # another drive has no relative path
            target = Path(os.path.relpath(target, new.resolve()))
    return target.as_posix()

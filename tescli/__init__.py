"""Thermal energy storage in concrete and phase change materials.

The names in `__all__` are the public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from tescli.errors import InputError
from tescli.version import __version__

if TYPE_CHECKING:
    from tescli.api.cases import example, load_case
    from tescli.api.commands import fit, run, size, sweep, validate
    from tescli.api.results import Result, Study
    from tescli.api.store import Step, Store

__all__ = [
    "InputError",
    "Result",
    "Step",
    "Store",
    "Study",
    "__version__",
    "example",
    "fit",
    "load_case",
    "run",
    "size",
    "sweep",
    "validate",
]

_MODULES = {
    "cases": ("example", "load_case"),
    "commands": ("fit", "run", "size", "sweep", "validate"),
    "results": ("Result", "Study"),
    "store": ("Step", "Store"),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"tescli.api.{module}"), name)
    raise AttributeError(f"module 'tescli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]

# Kernels allocate nothing, so they can do without reference counting, which is slow in inner calls.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False, "nogil": True}


def on_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, if a kernel turns out not to be in the cache."""
    waiting = [notify]

    def on_start(*_: object) -> None:
        if waiting:
            waiting.pop()()

    methods = {"on_start": on_start, "on_end": lambda *_: None}
    event.register("numba:compile", type("Notice", (event.Listener,), methods)())


def kernel(function: _Function) -> _Function:
    """Compile an entry point and cache it on disk."""
    # Numba names its cache after the function and misses changes in other files. With a digest
    # of every kernel source in the name, an upgrade cannot run stale code.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def part(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """A part that sits in an inner loop."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cast(_Function, numba.njit(forceinline=True, **options)(function))

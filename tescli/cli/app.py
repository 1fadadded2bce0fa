"""The `tes` command. Commands import their libraries when they run, so that help is instant."""

import gc
import io
import os
import sys
from typing import Annotated, NoReturn

import typer

from tescli.cli import (
    compare,
    fit,
    inspect,
    materials,
    new,
    report,
    run,
    schema,
    size,
    sweep,
    validate,
)
from tescli.cli.common import CHECK_FAILED
from tescli.cli.help import Command, Commands
from tescli.cli.interrupts import stop_on_signals
from tescli.errors import BalanceError, InputError
from tescli.version import __version__

BAD_INPUT, INTERNAL_ERROR = 2, 70

app = typer.Typer(
    no_args_is_help=True,
    cls=Commands,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _command in (
    run.run,
    size.size,
    sweep.sweep,
    validate.validate,
    fit.fit,
    compare.compare,
    report.report,
    inspect.inspect,
    new.new,
    materials.materials,
    schema.schema,
):
    app.command(cls=Command)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tes {__version__}")
        raise typer.Exit


@app.callback()
def _tes(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Simulate thermal energy storage in concrete and phase change materials.

    Start with: tes new factory --from factory && tes run factory.toml --plot
    """


def _fail(status: int, *problems: str) -> NoReturn:
    from tescli.cli.common import say

    for problem in problems:
        say(problem, "red")
    sys.exit(status)


def main() -> None:
    # Imports make many long-lived objects, and collecting among them slows the start by a fifth.
    gc.set_threshold(200_000)
    # The matrices are small, and spinning library threads only slow the start and other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    stop_on_signals()
    try:
        app(prog_name="tes")
    except BalanceError as error:
        _fail(CHECK_FAILED, *error.problems)
    except InputError as error:
        _fail(BAD_INPUT, *error.problems)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(BAD_INPUT, f"{place}{error.strerror or error}; earlier results are as they were")
    except MemoryError:
        _fail(BAD_INPUT, "out of memory; use fewer cells or a longer output.interval")
    except Exception as error:
        if os.environ.get("TES_DEBUG"):
            raise
        details = "please report it with the case file; TES_DEBUG=1 shows where it arose"
        _fail(INTERNAL_ERROR, f"internal error ({type(error).__name__}: {error}); {details}")
    finally:
        gc.freeze()  # spares the collection at exit

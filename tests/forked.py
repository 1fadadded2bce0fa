"""The command in a process of its own, forked from one that has loaded the large libraries.

Loading them takes most of a short command's time. Nothing of tescli is loaded beforehand.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()
LIBRARIES = [
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "numba.np.arraymath",
    "numba.np.linalg",
    "pandas",
    "pyarrow.csv",
    "pydantic.main",
    "scipy.linalg",
    "typer",
]


def _command(words, folder, environment, outputs):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["tes", *words]
    runpy.run_module("tescli", run_name="__main__")


def run_forked(words, folder):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = context.Process(target=_command, args=(words, folder, dict(os.environ), outputs))
        process.start()
        process.join()
        texts = (path.read_text("utf-8") for path in outputs)
        return subprocess.CompletedProcess(words, process.exitcode, *texts)

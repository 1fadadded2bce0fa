"""Run the benchmarks, or only the groups that are named: python -m benchmarks [GROUP...]"""

import importlib
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does

missed = 0
for group in sys.argv[1:] or [
    "release",
    "kernel",
    "scaling",
    "startup",
    "tables",
    "fipy",
    "studies",
    "heat_plant",
    "stores",
    "stepping",
]:
    print(f"\n{group}")
    name = "against_fipy" if group == "fipy" else group
    for figure in importlib.import_module(f"benchmarks.{name}").measure():
        bounds = ((">=", figure.at_least), ("<=", figure.at_most))
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        verdict = "" if figure.is_met else "MISSED "
        missed += not figure.is_met
        print(
            f"  {figure.name:58} {figure.value:9.4g}  {target:16}{verdict}{figure.detail}",
            flush=True,
        )
print(f"\n{missed} targets missed")

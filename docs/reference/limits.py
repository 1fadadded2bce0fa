"""The page of the model's limits."""

import importlib
import pkgutil

import tescli
from tescli.simulation.remarks import ModelLimit

INTRODUCTION = """# Limits of the model

Each run checks the assumptions below. A **warning** means that a figure may be off by enough to
matter, and goes to standard error. A **note** is for the record, and follows the summary. Both give
the size of the effect where it can be estimated, and both are in the JSON. A key that can have no
effect in its case gets a warning too.
"""
UNCHECKED = """
## Not modelled, and not checked

- Stress. The radial difference is no verdict on cracking: the steel tube's greater expansion
  strains the concrete too, even at a uniform temperature.
- Supercooling, and any change in a solid's density or shape.
- Loss and pressure drop in headers, and unequal flow between branches.
- Moisture in air, and frost in a recuperator.
"""
PLACES = {
    "tescli.simulation": "Every kind of case",
    "tescli.kinds.store.": "Every store with a fluid",
    "tescli.kinds.storage": "Tubes in concrete",
    "tescli.kinds.packed_bed": "Packed beds",
    "tescli.kinds.heat_plant": "Heat plant",
    "tescli.kinds.body": "Walls",
    "tescli.kinds.section": "Sections",
}


def page():
    found = {}
    for module in pkgutil.walk_packages(tescli.__path__, "tescli."):
        if module.name.startswith(("tescli.simulation", "tescli.kinds")):
            for value in vars(importlib.import_module(module.name)).values():
                if isinstance(value, ModelLimit):
                    found.setdefault(value, set()).add(module.name)
    parts = [INTRODUCTION]
    for package, title in PLACES.items():
        own = [
            limit for limit, modules in found.items() if any(m.startswith(package) for m in modules)
        ]
        rows = [f"| {limit.assumption} | {limit.response} |\n" for limit in own]
        header = "| The model assumes | What a run does if that fails |\n|---|---|\n"
        parts += [f"\n## {title}\n\n{header}", *rows]
        found = {limit: modules for limit, modules in found.items() if limit not in own}
    assert not found, "give the package of these limits a title"
    return "".join([*parts, UNCHECKED])



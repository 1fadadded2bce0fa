"""Run this after changing a declaration: python -m docs.reference"""

import json
from pathlib import Path

import tescli
from docs.reference import PAGES
from tescli.kinds.json_schema import case_schema
from tescli.output.plots.draw import image_of

DOCS = Path(__file__).parents[1]

for name, page in PAGES.items():
    (DOCS / name).write_text(page(), "utf-8")
schema = json.dumps(case_schema(), indent=1)
(DOCS / "case.schema.json").write_text(f"{schema}\n", "utf-8")

factory, enea = (tescli.run(tescli.example(name)) for name in ("factory", "plant"))
for name, figure in {
    "factory": factory.plot(),
    "factory-drawing": factory.plot("drawing"),
    "enea-drawing": enea.plot("drawing"),
}.items():
    (DOCS / f"{name}.png").write_bytes(image_of(figure, "png"))

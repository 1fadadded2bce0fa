"""The design that a sweep chose, as changes to its case."""

from tescli.case.base import Case
from tescli.case.load import variant
from tescli.kinds.layouts import Layout, layout_keys
from tescli.studies.candidates import duty_layouts_of
from tescli.summaries import Values


def chosen_keys(case: Case, best: Values) -> dict[str, object]:
    """With these, a run repeats the best candidate, doing any duty."""
    assert case.sweep
    keys: dict[str, object] = {}
    if model := case.source.document.get("solver", {}).get("model"):  # sizing may have chosen it
        keys["solver.model"] = model
    for key, choices in case.sweep.vary.items():  # a row holds a table or a list as text
        keys[key] = next(each for each in choices if best[key] in (each, str(each)))
    if layout := Layout.from_values(best):
        keys |= layout_keys(layout.series, layout.parallel)
    if duty := case.sweep.deliver:
        keys |= duty_layouts_of(case).duty_keys(variant(case, keys), duty)[1]
    return keys | {"sweep": None}

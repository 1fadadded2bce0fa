"""The JSON Schema of case files. Editors use it to complete keys and flag misspelt ones."""

import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from tescli.case.declarations import descriptions_of
from tescli.case.signal_forms import signal_json_schema
from tescli.kinds.registry import FOLDERS, case_class

# Keys that a preset or another key can fill.
_IMPLIED = {"Module": ("mix", "length", "tube"), "Tube": ("inner_diameter", "outer_diameter")}


class _Generator(GenerateJsonSchema):
    ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}  # noqa: RUF012

    def model_schema(self, schema: Any) -> dict[str, Any]:
        table = super().model_schema(schema)
        for key, words in descriptions_of(schema["cls"]).items():
            table["properties"][key]["description"] = words
        return table

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _for_toml(node: Any) -> Any:
    """TOML has no null, choices take any letter case, and a lone table may stand for a list."""
    if isinstance(node, list):
        return [_for_toml(entry) for entry in node]
    if not isinstance(node, dict):
        return node
    node = {key: _for_toml(value) for key, value in node.items() if value is not None}
    if {"type": "null"} in node.get("anyOf", ()):
        options = [option for option in node.pop("anyOf") if option != {"type": "null"}]
        node |= options[0] if len(options) == 1 else {"anyOf": options}
    if node.pop("signal", False):
        node["$ref"] = "#/$defs/Signal"
    if choices := node.pop("enum", None) or ([node.pop("const")] if "const" in node else None):
        spelt = (
            "".join(f"[{c}{c.upper()}]" if c.isalpha() else re.escape(c) for c in word)
            for word in choices
        )
        node["anyOf"] = [
            {"enum": choices},
            {"pattern": f"^({'|'.join(spelt)})$".replace("\\-", "-")},
        ]
    if node.get("type") == "array" and "$ref" in node.get("items", {}):
        return {"anyOf": [node, node["items"]]}
    return node


def case_schema() -> dict[str, Any]:
    classes = dict.fromkeys(each for kind in FOLDERS for each in case_class(kind).variants())
    roots, schema = models_json_schema(
        [(cls, "validation") for cls in classes], schema_generator=_Generator
    )
    definitions = schema["$defs"] | {"Signal": signal_json_schema()}
    for name, keys in _IMPLIED.items():
        definitions[name]["required"] = [k for k in definitions[name]["required"] if k not in keys]
    document: dict[str, Any] = _for_toml({"anyOf": list(roots.values()), "$defs": definitions})
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A tes case",
        **document,
    }

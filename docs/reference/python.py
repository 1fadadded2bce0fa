"""The page of the public functions and classes, from their docstrings."""

import inspect
import re

import tescli

INTRODUCTION = """# Python reference

These are the public names of `tescli`; everything else in the package is private.
[Python](python.md) shows them at work.
"""
NAMES = "load_case example run size sweep fit validate Result Study Store Step InputError"
METHODS = {"Result": ("table", "plot", "save"), "Store": ("step", "save", "restore")}


def call(name, function):
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def as_markdown(docstring):
    paragraphs = []
    for paragraph in docstring.split("\n\n"):
        section, _, body = paragraph.partition(":\n")
        entries = [" ".join(entry.split()) for entry in re.split(r"\n(?=    \S)", body)]
        if section in ("Args", "Attributes", "Raises"):
            items = (re.sub(r"^([*\w]+):", r"- `\1`:", entry) for entry in entries)
            paragraph = f"{section.replace('Args', 'Arguments')}:\n\n" + "\n".join(items)
        elif section == "Returns":
            paragraph = f"Returns: {' '.join(entries)}"
        paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)


def page():
    assert set(NAMES.split()) == set(tescli.__all__) - {"__version__"}
    parts = [INTRODUCTION]
    for name in NAMES.split():
        item = getattr(tescli, name)
        heading = call(name, item) if inspect.isfunction(item) or name == "Store" else name
        parts.append(f"\n## `{heading}`\n\n{as_markdown(inspect.getdoc(item))}\n")
        for method in (getattr(item, each) for each in METHODS.get(name, ())):
            heading = call(f"{name}.{method.__name__}", method)
            parts.append(f"\n### `{heading}`\n\n{as_markdown(inspect.getdoc(method))}\n")
    return "".join(parts)

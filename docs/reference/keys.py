"""The page of every key that a case can hold."""

import re
import typing

from tescli.case.base import Case
from tescli.case.declarations import descriptions_of, dimension_of, parts_of
from tescli.case.schema import Table
from tescli.case.signal_forms import FORMS, SignalOf, TableFile, TraceFile
from tescli.case.signals import Signal
from tescli.kinds.registry import FOLDERS, case_class

INTRODUCTION = """# Keys

This page lists every key of a case file. [Case format](case-format.md) explains how to write them.
The unit after a key is that of a bare number; a text can carry
[another unit](case-format.md#quantities). A key marked "signal" can
[change with time](case-format.md#signals). Double brackets mark a table that can be repeated.
"""


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def as_toml(value):
    if isinstance(value, Signal):
        value = value.spec
    if isinstance(value, str):
        return f'`"{value}"`'
    return f"`{str(value).lower()}`" if isinstance(value, bool) else f"{value:,.10g}"


def owner_of(table, key):
    return next(each for each in table.__mro__ if key in vars(each).get("__annotations__", ()))


def inner_table(table, key):
    found = (p for p in parts_of(table, key) if isinstance(p, type) and issubclass(p, Table))
    return next(found, None)


def container_of(table, key):
    return typing.get_origin(table.model_fields[key].annotation)


class Page:
    """Each table is listed where it is first used, and linked to from everywhere else."""

    def __init__(self):
        self.parts = [INTRODUCTION]
        self.headings = {}  # by table
        self.counts = {}  # of the keys under each heading
        self.listed = {}  # the heading under which the keys of a class stand

    def link(self, heading):
        return f"[{heading}](#{anchor(heading)})"

    def add(self, table, heading, path="", level="###", introduction=None):
        self.headings[table] = heading
        keys = [key for key in table.model_fields if key != "kind" or table is Case]
        elsewhere = {key: self.listed.get(owner_of(table, key)) for key in keys}
        own = [key for key in keys if not elsewhere[key]]
        self.listed |= {owner_of(table, key): heading for key in own}
        text = " ".join((introduction or table.__doc__).split())
        for other in dict.fromkeys(filter(None, elsewhere.values())):
            names = [key for key in keys if elsewhere[key] == other]
            which = ", ".join(f"`{key}`" for key in names)
            if len(names) == self.counts[other]:
                which = "all keys"
            text += f" It also takes {which} from {self.link(other)}."
        self.counts[heading] = len(set(own) - {"kind"})
        self.parts.append(f"\n{level} {heading}\n\n{text}\n")
        place = len(self.parts)
        for key in own:
            if (inner := inner_table(table, key)) and inner not in self.headings:
                name = f"{path}{key}{'.NAME' * (container_of(table, key) is dict)}"
                self.add(inner, self.heading_for(table, key, name), f"{name}.")
        rows = "".join(self.row(table, key) for key in own)
        self.parts.insert(place, rows and f"\n| Key | Meaning | Default |\n|---|---|---|\n{rows}")

    def heading_for(self, table, key, name):
        heading = f"`[[{name}]]`" if container_of(table, key) is tuple else f"`[{name}]`"
        is_taken = anchor(heading) in map(anchor, self.headings.values())
        return f"{heading} of {self.subject}" if is_taken else heading

    def row(self, table, key):
        field, inner = table.model_fields[key], inner_table(table, key)
        words = descriptions_of(table).get(key) or re.match(r".*?\.(?=\s|$)", inner.__doc__)[0]
        meaning, _, default = words.partition(" Default: ")
        name, parts = f"`{key}`", list(parts_of(table, key))
        if inner:
            name = f"[{name}](#{anchor(self.headings[inner])})"
        dimension = dimension_of(table, key)
        marks = [dimension and dimension.units[0].symbol]
        marks.append(any(isinstance(part, SignalOf) for part in parts) and "signal")
        if marked := ", ".join(filter(None, marks)):
            name += f" ({marked})"
        literals = [part for part in parts if typing.get_origin(part) is typing.Literal]
        if literals:
            *firsts, last = map(as_toml, typing.get_args(literals[0]))
            meaning += f" It is {', '.join(firsts)} or {last}." if firsts else f" It is {last}."
        if not default:
            default = "Required" if field.is_required() else "Optional" if inner else "Not set"
            if isinstance(field.default, Signal | str | int | float):
                default = as_toml(field.default)
        return f"| {name} | {meaning} | {default.removesuffix('.')} |\n"


def page():
    found = Page()
    found.parts.append("\n## Files and signals\n")
    found.add(TableFile, "Any data file")
    found.add(TraceFile, "Readings against time")
    for key, form in FORMS.items():
        found.add(form, f"Signal with `{key}`")
    about_files, found.parts = found.parts[1:], found.parts[:1]  # read last, but linked to first
    found.add(Case, "Every case", level="##", introduction="These stand at the top of any case.")
    kinds = {}
    for name in FOLDERS:
        kinds.setdefault(case_class(name), []).append(name)
    for case, names in kinds.items():
        found.subject = f"{'an' if names[0][0] in 'aeiou' else 'a'} {names[0].replace('-', ' ')}"
        listed = " or ".join(f'`"{name}"`' for name in names)
        heading = ", ".join(names).capitalize().replace("-", " ") + " cases"
        text = f"Such a case has `kind` = {listed}."
        stores = [
            " and ".join(f"`{key}`" for key in each.model_fields if key not in case.model_fields)
            for each in case.variants()
        ]
        if any(stores):
            text += f" Its store is described by {', or by '.join(stores)}, as above."
        found.add(case, heading, level="##", introduction=text)
    return "".join(found.parts + about_files)

"""What a table's source declares about its keys: their units and their descriptions."""

import ast
import inspect
import sys
import typing
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from tescli.case.schema import Table
from tescli.units import Dimension


def parts_of(table: type[Table], key: str) -> Iterator[Any]:
    """Every type and marker in a key's annotation."""
    field = table.model_fields[key]
    pending = [*field.metadata, field.annotation]
    while pending:
        yield (part := pending.pop())
        pending += typing.get_args(part)


def dimension_of(table: type[Table], key: str) -> Dimension | None:
    for part in parts_of(table, key):
        found = getattr(getattr(part, "quantity", part), "dimension", None)
        if isinstance(found, Dimension):
            return found
    return None


@cache
def _classes_in(module: str) -> dict[str, ast.ClassDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}


def descriptions_of(table: type[Table]) -> dict[str, str]:
    """The docstring under each key. Pydantic could read them too, but would at every start."""
    found = {}
    for owner in reversed(table.__mro__):
        node = issubclass(owner, Table) and _classes_in(owner.__module__).get(owner.__name__)
        for statement, following in pairwise(node.body if node else ()):
            match statement, following:
                case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = " ".join(text.split())
    return found

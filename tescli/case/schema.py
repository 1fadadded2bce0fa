"""The base of every table in a case file, and how its mistakes are gathered and worded."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from tescli.case.signals import Signal
from tescli.errors import CONTROL, InputError, describe, suggest

Key = tuple[str | int, ...]
Problem = tuple[Key, str]
_Item = TypeVar("_Item")


@dataclass
class Context:
    """What validators need beyond their own table."""

    folder: Path
    material_names: tuple[str, ...] = ()
    files: dict[Hashable, Any] = field(default_factory=dict)
    weather: Any = None  # the validated [weather] table, for the signals that follow it
    names_weather: bool = False

    def loaded(self, key: Hashable, load: Callable[[], _Item]) -> _Item:
        """Read a file once. Variants of a case share these, so they need no disk."""
        if key not in self.files:
            self.files[key] = load()
        item: _Item = self.files[key]
        return item


def context_of(info: ValidationInfo) -> Context:
    assert isinstance(info.context, Context)
    return info.context


def key_path(key: Key) -> str:
    """`("phase", 0, "duration")` as users write it: `phase[1].duration`."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
    return "".join(parts).removeprefix(".")


_EXPECTED = {
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}
_BOUNDS = {"greater_than_equal": "at least", "less_than_equal": "at most"}


def _worded(error: ErrorDetails) -> Iterator[str]:
    kind, details, found = error["type"], error.get("ctx", {}), describe(error["input"])
    if kind == "problem":
        yield error["msg"]
    elif kind == "value_error":
        cause = details["error"]
        yield from cause.problems if isinstance(cause, InputError) else [str(cause)]
    elif kind == "missing":
        yield "missing; it is required"
    elif kind == "literal_error":
        yield f"found {found}; expected " + details["expected"].replace("'", '"')
    elif kind in _EXPECTED:
        yield f"found {found}; expected {_EXPECTED[kind]}"
    elif kind in _BOUNDS:
        yield f"found {found}; expected {_BOUNDS[kind]} {next(iter(details.values())):,}"
    elif kind == "too_long":
        yield f"found {found}; expected at most {details['max_length']}"
    else:
        yield f"found {found}; {error['msg'].lower()}"


def problems_in(error: ValidationError) -> list[Problem]:
    return [(each["loc"], message) for each in error.errors() for message in _worded(each)]


def problem_lines(error: ValidationError) -> list[str]:
    """Each problem, after its key if it has one."""
    return [": ".join(filter(None, (key_path(key), text))) for key, text in problems_in(error)]


def as_error(problems: Iterable[Problem]) -> ValidationError:
    details = [
        InitErrorDetails(
            type=PydanticCustomError("problem", "{text}", {"text": text}), loc=key, input=None
        )
        for key, text in problems
    ]
    return ValidationError.from_exception_data("case", details)


class Table(BaseModel):
    """A frozen table. Unknown keys, bad values and contradictions are all reported together."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The table with any shorthand written out."""
        return data

    def problems(self) -> Iterable[Problem]:
        """Contradictions between keys that are each valid."""
        return ()

    def doubts(self) -> Iterable[Problem]:
        """Values that are valid, but probably not what was meant."""
        return ()

    def idle_keys(self) -> Iterable[Problem]:
        """Keys that were given and can have no effect, each with the reason."""
        return ()

    def changed_keys(self) -> set[str]:
        """The keys that differ from their default. A resolved case writes the others too."""
        fields = type(self).model_fields
        return {key for key in self.model_fields_set if getattr(self, key) != fields[key].default}

    def idle(self, reason: str, *keys: str) -> Iterator[Problem]:
        """A problem for each of these keys that was changed."""
        changed = self.changed_keys()
        return (((key,), f"has no effect {reason}") for key in keys if key in changed)

    def load(self, context: Context) -> None:
        """Read the files that this table names."""

    def one_of(self, *keys: str, required: bool = True) -> Iterator[Problem]:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            yield (given[1],), f"cannot go with {given[0]}; keep one of them"
        elif required and not given:
            yield (), "needs " + " or ".join(keys)

    def needs(self, key: str, *others: str) -> Iterator[Problem]:
        for other in others:
            if getattr(self, key) is not None and getattr(self, other) is None:
                yield (other,), f"missing; {key} needs it"

    @model_validator(mode="wrap")
    @classmethod
    def _gather(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if not isinstance(data, dict):
            return handler(data)
        known = cls.model_fields
        problems: list[Problem] = [
            ((key,), f"unknown key; {suggest(key, known)}") for key in data if key not in known
        ]
        try:
            table = handler(cls.prepared({key: data[key] for key in data if key in known}))
        except ValidationError as error:
            raise as_error(problems + problems_in(error)) from None
        contradictions = list(table.problems())
        if not contradictions:
            try:
                table.load(context_of(info))
            except InputError as error:
                problems += [((), problem) for problem in error.problems]
        if problems or contradictions:
            raise as_error(problems + contradictions)
        return table


def walk(node: object, key: Key = ()) -> Iterator[tuple[Key, object]]:
    """Every table and signal in a validated table, with its key."""
    children: Iterable[tuple[str | int, object]] = ()
    if isinstance(node, tuple | dict):
        children = enumerate(node) if isinstance(node, tuple) else node.items()
    elif isinstance(node, Table | Signal):
        yield key, node
        children = node.__dict__.items() if isinstance(node, Table) else ()
    for name, child in children:
        if child is not None and not isinstance(child, (str, float, int)):
            yield from walk(child, (*key, name))


def inside(table: str | Key, problems: Iterable[Problem]) -> Iterator[Problem]:
    """A table's problems, with their keys as seen from outside it."""
    place = (table,) if isinstance(table, str) else table
    return (((*place, *key), message) for key, message in problems)


def optional_table(**keys: object) -> Any:
    """The default of a table whose keys all have defaults."""
    return Field(default_factory=keys.copy, validate_default=True)


def _folded(value: object) -> object:
    return value.strip().casefold() if isinstance(value, str) else value


def _unquoted(value: object) -> object:
    return (
        int(value) if isinstance(value, str) and re.fullmatch(r" *[0-9]{1,18} *", value) else value
    )


def _listed(value: object) -> object:
    return [value] if isinstance(value, dict) else value


def _at_least_one(value: object) -> object:
    if value == []:
        raise InputError("is empty; expected at least one entry")
    return _listed(value)


def _file_path(value: object, info: ValidationInfo) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InputError(f"found {describe(value)}; expected a file name in quotes")
    if any(character < " " for character in value):
        raise InputError(f"{value!r} holds a control character; write paths with forward slashes")
    # Cases written on Windows should run anywhere.
    context = context_of(info)
    path = str(context.folder / value.replace("\\", "/"))
    context.files.setdefault("paths", set()).add(path)
    return path


def _label(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or CONTROL.search(value):
        raise InputError(f"found {describe(value)!r}; expected a name in quotes, on one line")
    return value.strip()


def unique_names(key: str, names: Iterable[str]) -> Iterator[Problem]:
    seen = set()
    for index, name in enumerate(names):
        if name.casefold() in seen:
            yield (key, index, "name"), f'"{name}" is used twice; choose another name'
        seen.add(name.casefold())


AnyCase = BeforeValidator(_folded)
Entries = BeforeValidator(_listed)
SomeEntries = BeforeValidator(_at_least_one)
Count = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(_unquoted)]
Switch = Annotated[bool, Field(strict=True)]
Label = Annotated[str, PlainValidator(_label, json_schema_input_type=str)]
FilePath = Annotated[str, PlainValidator(_file_path, json_schema_input_type=str)]

"""Key paths such as `phase[2].mass_flow`, and values set through them."""

import copy
import re
from collections.abc import Mapping, MutableMapping
from typing import Any

import tomli

from tescli.case.schema import Key, key_path
from tescli.errors import InputError, suggest
from tescli.limits import NESTING

_PART = re.compile(r'\.?(?:"([^"]+)"|\[([^\]]+)\]|([^.\[\]"]+))')


def split_assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals and value.strip()):
        raise InputError(f'found "{text}"; expected key.path=value')
    return key.strip(), value.strip()


def parse_value(text: str) -> object:
    """A TOML value, or else the text itself, so that `500 kg/h` needs no quotes."""
    try:
        return tomli.loads(f"value = {text.strip()}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def split_values(text: str) -> list[object]:
    """Split at the commas that lie outside brackets and quotes."""
    values, depth, start, quote = [], 0, 0, ""
    for position, character in enumerate(text + ","):
        if quote or character in "\"'":
            quote = "" if character == quote else quote or character
        elif character in "[{]}":
            depth += 1 if character in "[{" else -1
        elif character == "," and depth == 0:
            values.append(parse_value(text[start:position]))
            start = position + 1
    if start <= len(text) or "" in values:
        raise InputError(f'found "{text}"; expected values split by commas, as a,b,c')
    return values


def _parts(path: str) -> list[str]:
    matches = list(_PART.finditer(path))
    if not matches or "".join(match[0] for match in matches) != path:
        raise InputError(f'"{path}" is not a key path; expected one like phase[1].mass_flow')
    NESTING.check(len(matches), path[:60], "check the key path")
    return [match[1] or match[2] or match[3] for match in matches]


def _entries(entries: list[Any], part: str, place: Key) -> list[int] | None:
    """The list entries that a part picks: by number from 1, by name, or all with `*`."""
    if part == "*":
        return list(range(len(entries)))
    if re.fullmatch(r"[0-9]{1,9}", part):
        if not 1 <= int(part) <= len(entries):
            raise InputError(f"{key_path(place)} has entries 1 to {len(entries)}, not {part}")
        return [int(part) - 1]
    names = [str(e.get("name", "")) if isinstance(e, Mapping) else "" for e in entries]
    picked = [index for index, name in enumerate(names) if name.casefold() == part.casefold()]
    if not picked and len(entries) != 1:
        choices = [*filter(None, names), "[1]", "[*]"]
        raise InputError(f'{key_path(place)} has no entry "{part}"; {suggest(part, choices)}')
    return picked or None


def locate(document: Mapping[str, Any], path: str, defaults: Mapping[str, Any]) -> list[Key]:
    """Every place that a path names. `defaults` supplies the lists that the document leaves out."""

    def walk(node: Any, fallback: Any, parts: list[str], place: Key) -> list[Key]:
        if not parts:
            return [place]
        node = fallback if node is None else node
        if isinstance(node, list):
            picked = _entries(node, parts[0], place)
            # A list of one entry needs no index.
            picked, rest = ([0], parts) if picked is None else (picked, parts[1:])
            return [key for i in picked for key in walk(node[i], None, rest, (*place, i))]
        if node is not None and not isinstance(node, Mapping):
            raise InputError(f'{key_path(place)} is a single value, so it has no "{parts[0]}"')
        inner = fallback.get(parts[0]) if isinstance(fallback, Mapping) else None
        return walk((node or {}).get(parts[0]), inner, parts[1:], (*place, parts[0]))

    return walk(document, defaults, _parts(path), ())


def assign(
    document: MutableMapping[str, Any], path: str, value: object, defaults: Mapping[str, Any]
) -> None:
    """Set a value in a parsed document, in place. None removes the key."""
    for key in locate(document, path, defaults):
        node: Any = document
        fallback: Any = defaults
        for part in key[:-1]:
            fallback = fallback.get(part) if isinstance(fallback, Mapping) else None
            if isinstance(part, str) and part not in node:
                node[part] = copy.deepcopy(fallback) if isinstance(fallback, list) else {}
            node = node[part]
        if value is not None:
            node[key[-1]] = copy.deepcopy(value)
        elif isinstance(key[-1], str):
            node.pop(key[-1], None)

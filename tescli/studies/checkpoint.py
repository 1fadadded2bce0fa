"""Finished candidates on disk, so that an interrupted study goes on where it stopped."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from tescli.case.base import Case
from tescli.errors import InputError

CHECKPOINT_FORMAT = 1


def _text(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=str)


def fingerprint(case: Case) -> str:
    """Changes with anything that changes a candidate's result, including the files read."""
    document = {key: value for key, value in case.source.document.items() if key != "sweep"}
    digest = hashlib.sha256(_text(document).encode())
    for path in sorted(case.source.files.get("paths", ())):
        with suppress(OSError), Path(path).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]


class Checkpoint:
    """JSON lines beside the results folder: a header, then one finished task a line."""

    def __init__(self, out: Path, case: Case) -> None:
        out = out.resolve()
        self.path = out.with_name(f"{out.name}.{fingerprint(case)}.checkpoint")
        self.recalled = 0
        self._outcomes: dict[str, dict[str, Any]] = {}
        lines = self.path.read_text("utf-8", "replace").split("\n") if self.path.exists() else [""]
        self._lead = "\n" if lines[0] else _text({"tes_checkpoint": CHECKPOINT_FORMAT}) + "\n"
        if lines[0]:
            self._check_header(lines[0])
        for line in lines[1:]:
            with suppress(ValueError, LookupError, TypeError):  # a kill may cut the last line
                entry = json.loads(line)
                self._outcomes[_text(entry["task"])] = entry["outcome"]

    def _check_header(self, line: str) -> None:
        try:
            version = int(json.loads(line)["tes_checkpoint"])
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{self.path}: is not a checkpoint; move it away") from None
        if version > CHECKPOINT_FORMAT:
            raise InputError(f"{self.path}: has format {version}, from a newer tes; upgrade")

    def recall(self, task: dict[str, Any]) -> dict[str, Any] | None:
        outcome = self._outcomes.get(_text(task))
        self.recalled += outcome is not None
        return outcome

    def keep(self, task: dict[str, Any], outcome: dict[str, Any]) -> None:
        if self._lead:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", encoding="utf-8") as file:
            file.write(
                self._lead + json.dumps({"task": task, "outcome": outcome}, default=str) + "\n"
            )
        self._lead = ""

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

"""A results folder that appears whole or not at all, and never harms a file that is not its own.

Files are written to a hidden staging folder and then swapped in. A manifest lists what tes wrote,
with checksums, so that a file which the user added or edited is recognised and left alone.
"""

import json
import os
import re
import shutil
import signal
import socket
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from tescli import platforms
from tescli.errors import InputError

SUMMARY_FILE = "summary.json"
MANIFEST = ".tes-manifest.json"
MANIFEST_FORMAT = 1
_READY = ".tes-ready"  # marks staged files that are complete and partly moved into place
_OLD = ".tes-old"  # within the staging folder, the files that they replace
_abandoned: set[Path] = set()  # staging folders that this process could not finish


def _checksum(path: Path) -> int:
    total = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        version, files = int(manifest["format"]), dict(manifest["files"])
    except (OSError, ValueError, LookupError, TypeError):
        return {}
    if version > MANIFEST_FORMAT:
        raise InputError(f"{folder}: holds results from a newer tes; choose another --out")
    return files


def _own_files(folder: Path) -> dict[str, Any]:
    """The manifest's entries for files that are still as tes wrote them."""
    entries, own = _manifest(folder), {}
    for path in folder.iterdir() if entries else ():
        entry, status = entries.get(path.name), path.lstat()
        if isinstance(entry, dict) and path.is_file() and not path.is_symlink():
            untouched = status.st_mtime_ns == entry.get("mtime_ns")
            if status.st_size == entry.get("size") and (
                untouched or _checksum(path) == entry.get("crc32")
            ):
                own[path.name] = entry
    return own


@contextmanager
def _uninterrupted() -> Iterator[None]:
    previous = {}
    with suppress(ValueError):  # only the main thread has signals
        previous = {n: signal.signal(n, signal.SIG_IGN) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _prefix(out: Path) -> str:
    return f".{out.name}.tes-{zlib.crc32(socket.gethostname().encode()):x}-"


def _move_in(staging: Path, out: Path) -> None:
    """File by file, around the user's own. It can go on from wherever it was cut short.

    All old files leave before a new one comes, so the folder never mixes two runs. The summary
    leaves first and comes last, so a part of either run is not taken for the whole.
    """
    if not (staging / MANIFEST).exists():
        return
    wanted = _manifest(staging)
    coming = sorted((name for name in wanted if (staging / name).exists()), key=SUMMARY_FILE.__eq__)
    leaving = [name for name in _own_files(out) if name in coming or name not in wanted]
    (staging / _OLD).mkdir(exist_ok=True)
    for name in sorted(leaving, key=SUMMARY_FILE.__ne__):
        (out / name).replace(staging / _OLD / name)
    for name in coming:
        if not os.path.lexists(out / name):
            (staging / name).replace(out / name)
    (staging / MANIFEST).replace(out / MANIFEST)


def _move_back(staging: Path, out: Path, new: list[str]) -> None:
    for name in sorted(new, key=SUMMARY_FILE.__ne__):
        if not (staging / name).exists():
            (out / name).replace(staging / name)
    for path in sorted((staging / _OLD).glob("*"), key=lambda path: path.name == SUMMARY_FILE):
        path.replace(out / path.name)


def recover(out: Path) -> None:
    """Deal with the staging folders of runs that were killed."""
    out = out.resolve()
    pattern = re.compile(re.escape(_prefix(out)) + r"(\d{1,9})-[0-9a-f]{8}")
    for parent in (out.parent, out):
        try:
            found = [(path, pattern.fullmatch(path.name)) for path in parent.iterdir()]
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            continue
        for path, match in found:
            if match and (path in _abandoned or not platforms.is_running(int(match[1]))):
                if (path / _READY).exists() and out.is_dir():
                    with _naming_open_files(out, "the last results are waiting to replace it"):
                        _move_in(path, out)
                shutil.rmtree(path, ignore_errors=True)


@contextmanager
def _naming_open_files(out: Path, outcome: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        file = out / Path(error.filename or "").name
        raise InputError(
            f"{file}: is open in another program, or protected; close it and run again; {outcome}"
        ) from None


class ResultsFolder:
    """Write to `path(name)` inside a `with` block. Leaving it without an error publishes the files.

    They replace all earlier results, unless `adds` is set.
    """

    def __init__(self, out: Path, expected: Iterable[str] = (), adds: bool = False) -> None:
        self.shown, self.out, self._adds = out, out.resolve(), adds
        if self.out.exists() and not self.out.is_dir():
            raise InputError(f"{out}: is a file; --out needs a folder")
        # All of this is checked now too, rather than only after a long run.
        self._refuse_read_only()
        recover(out)
        self._own = _own_files(self.out)
        self._refuse_foreign(expected := list(expected))
        with _naming_open_files(out, "nothing has changed"):
            for name in self._own if platforms.locks_open_files() else ():
                if name in expected or not adds:
                    (self.out / name).open("rb+").close()

    def __enter__(self) -> Self:
        parent = self.out.parent
        parent.mkdir(parents=True, exist_ok=True)
        if self.out.exists() and (os.path.ismount(self.out) or not os.access(parent, os.W_OK)):
            parent = self.out
        self.staging = parent / f"{_prefix(self.out)}{os.getpid()}-{uuid.uuid4().hex[:8]}"
        self.staging.mkdir()
        return self

    def path(self, name: str) -> Path:
        self._refuse_foreign([name])
        return self.staging / name

    def keep(self, file: Path) -> None:
        """If this is one of the earlier results, it stays, unless a new file takes its name."""
        if file.resolve().parent == self.out and file.name in self._own:
            with suppress(FileExistsError), (self.staging / file.name).open("xb") as copy:
                copy.write(file.read_bytes())

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            if error is None:
                self._publish()
        finally:
            if self.staging not in _abandoned:
                shutil.rmtree(self.staging, ignore_errors=True)

    def _refuse_read_only(self) -> None:
        if self.out.exists() and not (
            self.out.stat().st_mode & 0o222 and os.access(self.out, os.W_OK)
        ):
            raise InputError(
                f"{self.shown}: is read-only; make it writable, or choose another --out"
            )

    def _raced(self) -> InputError:
        return InputError(f"{self.shown}: another run wrote there meanwhile; choose another --out")

    def _refuse_foreign(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._own and os.path.lexists(self.out / name):
                if name in _own_files(self.out):
                    raise self._raced()
                raise InputError(
                    f"{self.shown / name}: tes did not write this file, or it has been edited "
                    "since; move it away, or choose another --out"
                )

    def _publish(self) -> None:
        self._refuse_read_only()
        was_empty, self._own = not self._own, _own_files(self.out)
        if was_empty and self._own:
            raise self._raced()
        files, new = (
            dict(self._own) if self._adds else {},
            [path.name for path in self.staging.iterdir()],
        )
        self._refuse_foreign(new)
        for path in (self.staging / name for name in new):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
            status = path.stat()
            files[path.name] = {
                "size": status.st_size,
                "mtime_ns": status.st_mtime_ns,
                "crc32": _checksum(path),
            }
        (self.staging / MANIFEST).write_text(
            json.dumps({"format": MANIFEST_FORMAT, "files": files})
        )
        with _uninterrupted():
            if not self.out.exists():
                self._create()
                return
            is_all_ours = {path.name for path in self.out.iterdir()} <= {MANIFEST, *self._own}
            if is_all_ours and not self._adds and self.out != Path.cwd():
                shutil.copymode(self.out, self.staging)
                if platforms.exchange(self.staging, self.out):
                    return
            with _naming_open_files(self.shown, "nothing has changed"):
                self._replace_each(new)

    def _create(self) -> None:
        try:
            self.staging.rename(self.out)
        except OSError:
            if self.out.exists():
                raise self._raced() from None
            raise

    def _replace_each(self, new: list[str]) -> None:
        (self.staging / _READY).touch()
        try:
            _move_in(self.staging, self.out)
        except OSError as error:
            try:
                _move_back(self.staging, self.out, new)
                (self.staging / _READY).unlink()
            except OSError:
                _abandoned.add(self.staging)
                raise InputError(
                    f"{self.shown}: saving stopped halfway ({error.strerror}); the new results are "
                    "kept, and the next command on this folder puts them in place"
                ) from None
            raise

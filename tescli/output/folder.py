"""A results folder that appears whole or not at all, and never harms a file that is not its own.

Files are written to a hidden staging folder and then swapped in. A manifest lists what tes wrote,
with checksums, so that a file which the user added or edited is recognised and left alone.
"""

import ctypes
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

from tescli.errors import InputError

MANIFEST = ".tes-manifest.json"
MANIFEST_FORMAT = 1
_READY = ".tes-ready"  # marks staged files that are complete and partly moved into place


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


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    try:
        swap = ctypes.CDLL(None).renameat2
    except (OSError, AttributeError, TypeError):
        return False
    from_working_folder, exchange = -100, 2
    return bool(
        swap(from_working_folder, bytes(first), from_working_folder, bytes(second), exchange) == 0
    )


def _is_running(process: int) -> bool:
    if os.name != "posix":
        return True
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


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


class ResultsFolder:
    """Write to `path(name)` inside a `with` block. Leaving it without an error publishes the files.

    They replace all earlier results, unless `adds` is set.
    """

    def __init__(self, out: Path, expected: Iterable[str] = (), adds: bool = False) -> None:
        self.shown, self.out, self._adds = out, out.resolve(), adds
        host = zlib.crc32(socket.gethostname().encode())
        self._prefix = f".{self.out.name}.tes-{host:x}-"
        if self.out.exists() and not self.out.is_dir():
            raise InputError(f"{out}: is a file; --out needs a folder")
        self._recover()
        self._own = _own_files(self.out)
        self._refuse_foreign(expected)  # now, rather than after a long run

    def __enter__(self) -> Self:
        parent = self.out.parent
        parent.mkdir(parents=True, exist_ok=True)
        if self.out.exists() and (os.path.ismount(self.out) or not os.access(parent, os.W_OK)):
            parent = self.out
        self.staging = parent / f"{self._prefix}{os.getpid()}-{uuid.uuid4().hex[:8]}"
        self.staging.mkdir()
        return self

    def path(self, name: str) -> Path:
        self._refuse_foreign([name])
        return self.staging / name

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            if error is None:
                self._publish()
        finally:
            if not (self.staging / _READY).exists():
                shutil.rmtree(self.staging, ignore_errors=True)

    def _refuse_foreign(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._own and os.path.lexists(self.out / name):
                raise InputError(
                    f"{self.shown / name}: tes did not write this file, or it has been edited "
                    "since; move it away, or choose another --out"
                )

    def _publish(self) -> None:
        self._own = _own_files(self.out)
        files = dict(self._own) if self._adds else {}
        for path in list(self.staging.iterdir()):
            self._refuse_foreign([path.name])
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
                self.staging.rename(self.out)
                return
            is_all_ours = {path.name for path in self.out.iterdir()} <= {MANIFEST, *self._own}
            if is_all_ours and not self._adds and self.out != Path.cwd():
                shutil.copymode(self.out, self.staging)
                if _exchange(self.staging, self.out):
                    return
            (self.staging / _READY).touch()
            self._move_in(self.staging)

    def _move_in(self, staging: Path) -> None:
        """File by file, around the user's own. If this is cut short, `_recover` finishes it."""
        if (staging / MANIFEST).exists():
            own, wanted = _own_files(self.out), _manifest(staging)
            for name in own.keys() - wanted.keys():
                (self.out / name).unlink()
            for path in [path for path in staging.iterdir() if path.name in wanted]:
                if path.name in own or not os.path.lexists(self.out / path.name):
                    path.replace(self.out / path.name)
            (staging / MANIFEST).replace(self.out / MANIFEST)
        (staging / _READY).unlink()

    def _recover(self) -> None:
        """Deal with the staging folders of runs that were killed."""
        pattern = re.compile(re.escape(self._prefix) + r"(\d{1,9})-[0-9a-f]{8}")
        for parent in (self.out.parent, self.out):
            with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
                for path in list(parent.iterdir()):
                    match = pattern.fullmatch(path.name)
                    if match and not _is_running(int(match[1])):
                        if (path / _READY).exists() and self.out.is_dir():
                            self._move_in(path)
                        shutil.rmtree(path, ignore_errors=True)

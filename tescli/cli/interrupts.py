"""Ctrl-C, and a polite kill, end any command within a second."""

import os
import signal
import socket
import sys
import threading
import time
from typing import NoReturn

_GRACE = 0.7  # s to unwind and clear staged files away


def _unwind(number: int, _: object) -> NoReturn:
    for each in (signal.SIGINT, signal.SIGTERM):  # a second one must not cut the clearing short
        signal.signal(each, signal.SIG_IGN)
    os.write(2, b"\nStopped.\n")
    sys.unraisablehook = lambda _: None  # the compiler's callbacks would print the exit and go on
    raise SystemExit(128 + number)


def stop_on_signals() -> None:
    """Python handles a signal only between its own instructions, so a thread stands by in case
    compiled code holds on. Publishing results ignores signals, and so is never cut short."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def stand_by(_kept_open: socket.socket) -> None:
        number = reader.recv(1)[0]
        time.sleep(_GRACE)
        os._exit(128 + number)

    signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=stand_by, args=(writer,), daemon=True).start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _unwind)

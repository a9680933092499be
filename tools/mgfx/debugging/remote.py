# SPDX-License-Identifier: GPL-2.0-only
"""Lets the host's gdb attach to a process in the guest."""

import contextlib
import socket
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from ..machine.errors import Error
from ..process import Process, Sink


class GdbServer:
    """Serves one debugger after another, until close() or the end of a "with" block.

    Attributes:
        socket: a Unix socket on the host, for gdb's "target remote".
        command: the command line of a gdb that connects to it.
    """

    def __init__(self, start: Callable[[Sink], Process], on_attach: Callable[[], object],
                 gdb: list[str]) -> None:
        self._start, self._on_attach = start, on_attach
        # Whoever connects can run anything in the guest, so the directory is ours alone.
        self._directory = tempfile.TemporaryDirectory(prefix="mgfx-gdb-")
        self.socket = Path(self._directory.name, "socket")
        self.command = [*gdb, "-ex", f"target remote {self.socket}"]
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(self.socket))
        self._listener.listen()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError, Error):
            while True:
                with self._listener.accept()[0] as debugger:
                    self._serve(debugger)

    def _serve(self, debugger: socket.socket) -> None:
        has_answered = threading.Event()

        def answer(data: bytes) -> None:
            has_answered.set()
            with contextlib.suppress(OSError):
                debugger.sendall(data)

        def hang_up_at_end() -> None:
            with contextlib.suppress(Error):
                server.wait(None)
            with contextlib.suppress(OSError):
                debugger.shutdown(socket.SHUT_RDWR)

        server, is_attached = self._start(answer), False
        threading.Thread(target=hang_up_at_end, daemon=True).start()
        with contextlib.suppress(ConnectionError):
            while data := debugger.recv(1 << 16):
                if has_answered.is_set() and not is_attached:
                    is_attached = True
                    self._on_attach()
                server.write(data, None)
        server.close_input()

    def close(self) -> None:
        """A debugger that is connected stays so."""
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self._directory.cleanup()

    def __enter__(self) -> "GdbServer":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

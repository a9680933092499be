# SPDX-License-Identifier: GPL-2.0-only
"""A running guest: QEMU, and the streams of the command inside it."""

import contextlib
import ctypes
import dataclasses
import os
import secrets
import select
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from . import control
from .images import find_images
from .initramfs import write_initramfs
from .machine import LaunchError, Machine
from .profiles import with_profile
from .qemu import qemu_command
from .qmp import Qmp, QmpError

Sink = Callable[[bytes], object]
AnyGuest = TypeVar("AnyGuest", bound="Guest")
SUPERVISOR = "mgfx.supervisor"
STATUS_DIGITS = 3
PR_SET_PDEATHSIG = 1


class Stream:
    """Output of the command. The guest ends it with a marker and the exit status."""

    def __init__(self, marker: bytes, sink: Sink) -> None:
        self.status: int | None = None
        self._marker = marker
        self._sink = sink
        self._held = b""

    def feed(self, data: bytes) -> None:
        data = self._held + data
        end = data.find(self._marker)
        if end < 0:
            # The marker's one NUL is its first byte.
            end = data.rfind(b"\0")
            if end < 0 or not self._marker.startswith(data[end:]):
                end = len(data)
        self._held = data[end:]
        if end:
            self._sink(data[:end])
        if len(self._held) >= len(self._marker) + STATUS_DIGITS:
            self.status = int(self._held[len(self._marker):][:STATUS_DIGITS])


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Guest:
    """Boots on entry, and ends QEMU on exit."""

    def __init__(self, machine: Machine, stdout: Sink, stderr: Sink) -> None:
        self.cleanup = contextlib.ExitStack()
        self.machine = machine
        self._marker = secrets.token_hex(16)
        self._sinks = {"stdout": stdout, "stderr": stderr}
        if machine.terminal:
            self._sinks = {"terminal": stdout}
        self._sockets: dict[str, socket.socket] = {}
        self._streams: dict[socket.socket, Stream] = {}

    def __enter__(self: AnyGuest) -> AnyGuest:
        try:
            self._start()
        except BaseException:
            self.cleanup.close()
            raise
        return self

    def __exit__(self, *details: Any) -> None:
        self.cleanup.close()

    def _start(self) -> None:
        machine = self.machine
        images = find_images(machine)
        directory = Path(self.cleanup.enter_context(self.scratch_directory()))
        machine = dataclasses.replace(machine, devices=[
            with_profile(options, directory / f"profile{i}.json")
            for i, options in enumerate(machine.devices)])
        self.kernel_log = machine.kernel_log or directory / "kernel.log"
        self.initramfs = directory / "initramfs"
        write_initramfs(machine, images, self._marker, self.initramfs)

        names = ["monitor", *self._sinks]
        names += [] if machine.terminal else ["stdin"]
        names += [control.PORT] if machine.guest_control else []
        names += [SUPERVISOR] if machine.supervised else []
        with contextlib.ExitStack() as theirs:
            descriptors = {}
            for name in names:
                ours, other = socket.socketpair()
                self._sockets[name] = self.cleanup.enter_context(ours)
                descriptors[name] = theirs.enter_context(other).fileno()
            command = qemu_command(machine, images, self.initramfs, self.kernel_log, descriptors)
            self._qemu = self.spawn(command, descriptors)
        self.pid = self._qemu.pid
        self.cleanup.callback(self._stop)
        try:
            self.qmp = Qmp(self._sockets["monitor"])
        except (OSError, QmpError):
            raise LaunchError("QEMU did not start") from None

        for name, sink in self._sinks.items():
            marker = b"\0" + self._marker.encode()
            self._streams[self._sockets[name]] = Stream(marker, sink)
        self.input = self._sockets["terminal" if machine.terminal else "stdin"]
        self.supervisor = self._sockets.get(SUPERVISOR)
        if machine.guest_control:
            arguments = (self._sockets[control.PORT], self.qmp, machine.card_ids, directory)
            threading.Thread(target=control.serve, args=arguments, daemon=True).start()

    def scratch_directory(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="mgfx-")

    def spawn(self, command: list[str], sockets: dict[str, int]) -> subprocess.Popen[bytes]:
        # These are meant for the user's program, and get to it through the initramfs.
        environment = {name: value for name, value in os.environ.items()
                       if not (self.machine.root and name.startswith("LD_"))}
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=list(sockets.values()),
                                env=environment, start_new_session=True,
                                preexec_fn=_die_with_parent)

    def _stop(self) -> None:
        # Not a signal, of which QEMU would complain
        with contextlib.suppress(OSError):
            self._sockets["monitor"].sendall(b'{"execute": "quit"}\n')
        try:
            self._qemu.wait(5)
        except subprocess.TimeoutExpired:
            self._qemu.kill()
            self._qemu.wait()

    def forward_input(self, descriptor: int) -> None:
        """Copies a file descriptor to the command, from now on."""

        def copy() -> None:
            with contextlib.suppress(OSError):
                while data := os.read(descriptor, 65536):
                    self.input.sendall(data)
            with contextlib.suppress(OSError):
                self.input.shutdown(socket.SHUT_WR)

        threading.Thread(target=copy, daemon=True).start()

    def pump(self, timeout: float | None, until: Callable[[], object] = bool) -> int | None:
        """Passes output on. Returns the exit status, or None once until() holds."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while not until():
            pending = [sock for sock, s in self._streams.items() if s.status is None]
            if not pending:
                return next(iter(self._streams.values())).status
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeoutError(f"the guest was stopped after {timeout:g} s")
            for sock in select.select(pending, [], [], left)[0]:
                try:
                    data = sock.recv(65536)
                except ConnectionResetError:
                    data = b""
                if not data:
                    return self._ended_early()
                self._streams[sock].feed(data)
        return None

    def _ended_early(self) -> int:
        log = self.kernel_log.read_text(errors="replace")
        if self._qemu.wait() == 0 and self.machine.window and "Kernel panic" not in log:
            # The user closed the window.
            return 0
        lines = log.splitlines(keepends=True)
        # A call trace can be of any length, and must not push its cause out.
        panic = [line for line in lines[:-40] if "Kernel panic" in line]
        tail = "".join(panic[:1] + lines[-40:])
        raise LaunchError(f"the guest stopped before its command did\n{tail}".rstrip())

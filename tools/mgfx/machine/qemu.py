# SPDX-License-Identifier: GPL-2.0-only
"""A running QEMU, with its sockets and its scratch files."""

import contextlib
import ctypes
import dataclasses
import os
import re
import signal
import socket
import subprocess
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import control
from .command_line import MONITOR, qemu_command, socket_names
from .errors import GuestStopped, LaunchError
from .host import STDERR, open_standard_streams, write_all
from .images import find_images
from .initramfs import write_initramfs
from .options import Machine
from .profiles import with_imported_profile
from .qmp import Qmp

PR_SET_PDEATHSIG = 1
# Longer than a snapshot of a large guest takes
QMP_SECONDS = 600
QUIT_SECONDS = 5
MAPPING = re.compile(r"^\S+ rw-. [^\n]*\nSize: +(\d+).*?^Anonymous: +(\d+)",
                     re.MULTILINE | re.DOTALL)
# Looked up here, since a child of a program with threads must not load anything.
_prctl = ctypes.CDLL(None).prctl


class HeldMessages:
    """QEMU's standard error. If QEMU fails to start, its messages belong in the exception."""

    def __init__(self) -> None:
        source, self.descriptor = os.pipe()
        self._held: bytes | None = b""
        self._lock = threading.Lock()
        self._reader = threading.Thread(target=self._read, args=[source], daemon=True)
        self._reader.start()

    def _read(self, source: int) -> None:
        while data := os.read(source, 65536):
            with self._lock, contextlib.suppress(OSError):
                if self._held is None:
                    write_all(STDERR, data)
                else:
                    self._held += data
        os.close(source)

    def release(self) -> None:
        """Passes them on to our own standard error, from now on too."""
        with self._lock, contextlib.suppress(OSError):
            held, self._held = self._held, None
            write_all(STDERR, held or b"")

    def finish(self) -> str:
        """Once QEMU has ended. Returns the messages that were not released."""
        self._reader.join(1)
        return (self._held or b"").decode(errors="replace").strip()


class Qemu:
    """Runs from its construction until close(), and never outlives this process."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.sockets: dict[str, socket.socket] = {}
        self._cleanup = contextlib.ExitStack()
        try:
            self._start()
        except BaseException:
            self.close()
            raise

    def _start(self) -> None:
        open_standard_streams()
        images = find_images(self.machine)
        self.directory = Path(self._cleanup.enter_context(self.scratch_directory()))
        machine = dataclasses.replace(self.machine, devices=[
            with_imported_profile(options, self.directory / f"profile{i}.json")
            for i, options in enumerate(self.machine.devices)])
        self.kernel_log = self.directory / "kernel.log"
        self.kernel_log.touch()
        self.initramfs = self.directory / "initramfs"
        write_initramfs(machine, images, self.initramfs)

        messages = HeldMessages()
        with contextlib.ExitStack() as theirs:
            theirs.callback(os.close, messages.descriptor)
            descriptors = {}
            for name in socket_names(machine):
                ours, other = socket.socketpair()
                self.sockets[name] = self._cleanup.enter_context(ours)
                descriptors[name] = theirs.enter_context(other).fileno()
            command = qemu_command(machine, images, self.initramfs, self.kernel_log, descriptors)
            self.process = self.spawn(command, descriptors, messages.descriptor)
        after_quit = self._cleanup.enter_context(contextlib.ExitStack())
        after_quit.callback(messages.finish)
        self._cleanup.callback(self.quit)

        self.sockets[MONITOR].settimeout(QMP_SECONDS)
        try:
            self.qmp = Qmp(self.sockets[MONITOR])
        except GuestStopped:
            raise LaunchError(f"QEMU did not start\n{messages.finish()}".rstrip()) from None
        after_quit.callback(self.qmp.close)
        messages.release()
        if machine.guest_control:
            arguments = (self.sockets[control.PORT], self.qmp, machine.card_ids, self.directory)
            threading.Thread(target=control.serve_guest, args=arguments, daemon=True).start()

    def scratch_directory(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="mgfx-")

    def spawn(self, command: list[str], sockets: dict[str, int],
              stderr: int) -> subprocess.Popen[bytes]:
        # These are meant for the user's program, which gets them from the agent.
        environment = {name: value for name, value in os.environ.items()
                       if not (self.machine.root and name.startswith("LD_"))}
        # Linux sends the signal when the parent *thread* ends, so QEMU gets one that stays.
        parent = self._cleanup.enter_context(ThreadPoolExecutor(1))
        return parent.submit(lambda: subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stderr=stderr, pass_fds=list(sockets.values()),
            env=environment, start_new_session=True,
            preexec_fn=lambda: _prctl(PR_SET_PDEATHSIG, signal.SIGKILL))).result()

    def quit(self) -> int:
        """Ends QEMU if it still runs, and returns its exit status. Any thread may call this."""
        # Not a signal, of which QEMU would complain
        with contextlib.suppress(OSError):
            self.sockets[MONITOR].send(b'{"execute": "quit", "id": "quit"}\n')
        try:
            return self.process.wait(QUIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def close(self) -> None:
        self._cleanup.close()

    def host_kib(self) -> int:
        """QEMU's anonymous memory, without the large mappings, which grow as any guest runs.

        Those are the guest's RAM, the default VRAM and the translated code.
        """
        mappings = MAPPING.findall(Path(f"/proc/{self.process.pid}/smaps").read_text())
        return sum(int(used) for size, used in mappings if int(size) < 256 << 10)

# SPDX-License-Identifier: GPL-2.0-only
"""Runs one command in a guest, on this process's own standard streams."""

import contextlib
import fcntl
import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator

from .. import CannotStart, Error, Guest, GuestRestarted, Process, Timeout, Unit
from ..connection import WindowClosed
from ..machine.host import STDERR, STDIN, STDOUT, read_some, say, write_all
from ..machine.options import Machine
from ..machine.qemu import Qemu
from ..process import Sink
from .terminal import raw_mode, terminal_size
from .validating import FindingPrinter

# As timeout(1) has them
EXIT_TIMEOUT = 124
EXIT_LAUNCHER = 125


class ReaderGone(Error):
    """Nobody reads our output any more."""


def writer(descriptor: int) -> Sink:
    def write(data: bytes) -> None:
        try:
            write_all(descriptor, data)
        except BrokenPipeError:
            raise ReaderGone from None
        except OSError as error:
            raise Error(f"cannot write the command's output: {error.strerror}") from None

    return write


def forward_input(guest: Guest, process: Process) -> None:
    with contextlib.suppress(Error, BrokenPipeError):
        while True:
            try:
                data = read_some(STDIN, 65536)
            except OSError as error:
                # The command must not take this for the end of its input.
                guest.abort(Error(f"cannot read the command's input: {error.strerror}"))
                return
            if not data:
                break
            process.write(data, None)
        process.close_input()


def has_input() -> bool:
    """Reading a terminal would stop a launcher in the background. nohup leaves no input."""
    is_write_only = fcntl.fcntl(STDIN, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY
    return not os.isatty(STDIN) and not is_write_only


@contextlib.contextmanager
def raw_terminal(process: Process) -> Iterator[None]:
    def resize() -> None:
        with contextlib.suppress(Error, OSError):
            process.resize_terminal(*terminal_size())

    # In a thread, since the signal may interrupt a call of the library
    signal.signal(signal.SIGWINCH, lambda *_: threading.Thread(target=resize, daemon=True).start())
    with raw_mode():
        yield


@contextlib.contextmanager
def serving_gdb(guest: Guest, process: Process) -> Iterator[None]:
    with guest.debugger.serve(process) as server:
        say(f"mgfx-vm: {process.args[0]} waits for the debugger. In another terminal, run:\n"
            f"    {shlex.join(server.command)}")
        yield


def shell_status(returncode: int) -> int:
    return returncode if returncode >= 0 else 128 - returncode


def run_once(guest: Guest, command: list[str], on_terminal: bool, under_gdb: bool) -> int:
    if guest.connection.qemu.machine.unit:
        return shell_status(Unit(guest, stdout=writer(STDOUT), timeout=None).wait(None))
    process = guest.spawn(command, stdout=writer(STDOUT), stderr=writer(STDERR),
                          env={"TERM": os.environ.get("TERM") or "linux"} if on_terminal else {},
                          terminal=terminal_size() if on_terminal else None, stopped=under_gdb)
    with raw_terminal(process) if on_terminal else contextlib.nullcontext(), \
            serving_gdb(guest, process) if under_gdb else contextlib.nullcontext():
        if on_terminal or has_input():
            threading.Thread(target=forward_input, args=(guest, process), daemon=True).start()
        else:
            process.close_input()
        return shell_status(process.wait(None))


def run(machine: Machine, command: list[str], timeout: float | None, on_terminal: bool,
        under_gdb: bool, printer: FindingPrinter | None) -> int:
    with Guest(Qemu(machine), timeout) as guest, \
            printer.printing(guest) if printer else contextlib.nullcontext():
        # The agent's answers wait while nobody reads our output, and that may last for hours.
        guest.connection.patience = None
        try:
            while True:
                guest.await_boot(None)
                # After a kexec, or a reboot that QEMU was told to allow, the command runs again.
                with contextlib.suppress(GuestRestarted):
                    return run_once(guest, command, on_terminal, under_gdb)
        except SystemExit:
            guest.abort()
            raise


def complain(error: Exception) -> None:
    """Gives up after a moment, since standard error may be a pipe that nobody reads."""
    speaker = threading.Thread(target=say, args=[f"mgfx-vm: {error}"], daemon=True)
    speaker.start()
    speaker.join(1 if isinstance(error, Timeout) else None)


def run_in_foreground(machine: Machine, command: list[str], timeout: float | None = None,
                      on_terminal: bool = False, under_gdb: bool = False,
                      printer: FindingPrinter | None = None) -> int:
    """Returns the exit status for this process."""
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        status = run(machine, command, timeout, on_terminal, under_gdb, printer)
        return printer.exit_status(status) if printer else status
    except WindowClosed:
        return 0
    except ReaderGone:
        return 128 + signal.SIGPIPE
    except CannotStart as error:
        complain(error)
        return error.status
    except (Error, OSError) as error:
        complain(error)
        return EXIT_TIMEOUT if isinstance(error, Timeout) else EXIT_LAUNCHER

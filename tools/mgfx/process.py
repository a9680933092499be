# SPDX-License-Identifier: GPL-2.0-only
"""A program in the guest."""

import contextlib
import errno
import os
import signal
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from .connection import Connection
from .events import ProcessEnded
from .machine import agent
from .machine.agent import MessageType, RequestType, first_word, words
from .machine.errors import CannotStart, Error, GuestRestarted, Timeout
from .output import KeptOutput, OutputEvents

Sink = Callable[[bytes], object]
SHELL_STATUS = {errno.ENOENT: 127, errno.ENOEXEC: 126}


@dataclass
class Invocation:
    args: list[str]
    environment: Mapping[str, str]
    directory: str
    uid: int
    gid: int
    merge_stderr: bool
    # Rows and columns
    terminal: tuple[int, int] | None
    stopped: bool = False

    def encode(self) -> bytes:
        strings = [self.directory, *(f"{name}={value}" for name, value in self.environment.items()),
                   *self.args]
        if any("\0" in string for string in strings):
            raise ValueError("embedded null byte")
        flags = (agent.MERGE_OUTPUT * self.merge_stderr | agent.TERMINAL * bool(self.terminal)
                 | agent.STOPPED * self.stopped)
        return (words(self.uid, self.gid, flags, *self.terminal or (0, 0), len(self.environment))
                + b"".join(os.fsencode(string) + b"\0" for string in strings))


def program_name(args: list[str]) -> str:
    """Also of a command for the shell, which is one string"""
    first = "".join(args[:1])
    return os.path.basename(first if len(args) > 1 else "".join(first.split()[:1]))


class Process:
    """A program that Guest.spawn() has started. Leaving a "with" block stops it.

    Attributes:
        args: its command line.
        pid: its process id in the guest, which is also that of its session.
        returncode: None while it runs; then its exit status, or minus the signal that killed it.
    """

    def __init__(self, connection: Connection, args: list[str], stdout: Sink | None = None,
                 stderr: Sink | None = None, in_events: bool = True) -> None:
        self.args = args
        self.pid = 0
        self.returncode: int | None = None
        self._connection = connection
        self._id = agent.new_id()
        self._stdout, self._stderr = KeptOutput(), KeptOutput()
        self._sinks = {MessageType.STDOUT: stdout or self._stdout.take,
                       MessageType.STDERR: stderr or self._stderr.take}
        self._lines = {kind: OutputEvents(connection.events, program_name(args))
                       for kind in self._sinks if in_events}
        self._observers: list[agent.Listener] = []
        self._next_line = 0
        self._writing = threading.Lock()
        self._is_lost = False

    def _start(self, invocation: Invocation) -> None:
        connection, request = self._connection, invocation.encode()
        connection.agent.listeners[self._id] = self._take
        try:
            self.pid = first_word(connection.agent.call(RequestType.SPAWN, request,
                                                        connection.patience, self._id))
        except Error:
            raise
        except OSError as error:
            del connection.agent.listeners[self._id]
            status = SHELL_STATUS.get(error.errno or 0, 125)
            raise CannotStart(str(error.strerror), status) from None

    def _follow(self, other: "Process") -> None:
        self._id, self.pid = other._id, other.pid
        self._connection.agent.listeners[self._id] = self._take

    def _take(self, kind: MessageType, data: bytes) -> None:
        events = self._connection.events
        for observer in self._observers:
            observer(kind, data)
        if kind in self._lines:
            self._lines[kind].take(data)
        elif kind in (MessageType.EXITED, MessageType.CLOSED):
            for lines in self._lines.values():
                lines.flush()
        if kind in self._sinks:
            self._sinks[kind](data)
        elif kind == MessageType.EXITED:
            status = first_word(data) & 0xFFFF
            code = -os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status)
            events.add(ProcessEnded(events.now(), self.args, code))
            self.returncode = code
        # A program that was asked for while the guest booted has no process id yet, and lives.
        elif kind == MessageType.CLOSED or (kind == MessageType.BOOTED and self.pid):
            self._is_lost = self.returncode is None
            self._connection.agent.listeners.pop(self._id, None)
        events.wake()

    def _has_ended(self) -> bool:
        if self._is_lost:
            raise GuestRestarted(f"the guest has restarted while {self.args[0]} ran")
        return self.returncode is not None

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *details: object) -> None:
        if not self._connection.stopped and not self._is_lost:
            self.stop()

    def __repr__(self) -> str:
        return f"<Process {self.pid} {self.args}, returncode {self.returncode}>"

    @property
    def stdout(self) -> str:
        """All of its standard output so far"""
        return self._stdout.whole().decode(errors="replace")

    @property
    def stderr(self) -> str:
        """All of its standard error so far"""
        return self._stderr.whole().decode(errors="replace")

    def read_line(self, timeout: float | None = 60) -> str:
        """Returns the next line of its standard output, with the newline.

        Once the program has ended, that is the rest of its output, and then "". Raises Timeout.
        """
        output = self._stdout.whole()
        self._connection.wait_for(
            lambda: self._has_ended() or self._stdout.whole().find(b"\n", self._next_line) >= 0,
            f"a line from {self.args[0]}", timeout)
        start = self._next_line
        self._next_line = output.find(b"\n", start) + 1 or len(output)
        return output[start:self._next_line].decode(errors="replace")

    def write(self, data: str | bytes, timeout: float | None = 60) -> None:
        """Writes to its standard input.

        Raises BrokenPipeError if it has closed that, and Timeout if it takes nothing for so long.
        """
        data = data.encode() if isinstance(data, str) else data
        size = agent.MAX_CHUNK - 4
        with self._writing:
            for at in range(0, len(data), size):
                try:
                    self._connection.agent.call(RequestType.WRITE,
                                                words(self._id) + data[at:at + size], timeout)
                except Timeout:
                    raise self._connection.stopped or Timeout(
                        f"{self.args[0]} has read no input for {timeout:g} s") from None

    def close_input(self) -> None:
        """Ends its standard input, which otherwise stays open."""
        with contextlib.suppress(BrokenPipeError):
            self._connection.ask(RequestType.WRITE, words(self._id))

    def resize_terminal(self, rows: int, columns: int) -> None:
        """For a program that was started with a terminal"""
        self._connection.ask(RequestType.RESIZE, words(self._id, rows, columns))

    def send_signal(self, number: int, group: bool = False) -> None:
        """Signals the program, or its whole process group. It may have ended already."""
        with contextlib.suppress(ProcessLookupError):
            self._connection.ask(RequestType.SIGNAL, words(self._id, number, group))

    def wait(self, timeout: float | None = 120) -> int:
        """Waits for its end, and returns returncode. Raises Timeout, and leaves it running."""
        self._connection.wait_for(self._has_ended, f"{self.args[0]} to end", timeout)
        assert self.returncode is not None
        return self.returncode

    def stop(self, timeout: float = 20) -> int:
        """Sends SIGTERM, waits for its end, and returns returncode.

        It gets SIGKILL if it takes longer than the time-out, as does the rest of its process group.
        """
        self.send_signal(signal.SIGTERM)
        self._connection.poll(self._has_ended, timeout)
        self.send_signal(signal.SIGKILL, group=True)
        return self.wait()

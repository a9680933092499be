# SPDX-License-Identifier: GPL-2.0-only
"""Receives all that a guest sends, in a thread of its own, and lets others wait for it."""

import contextlib
import functools
import re
import selectors
import socket
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from .events import Action, Events, KernelMessage, Uevent, parse_trace_line
from .machine import agent
from .machine.agent import Agent, MessageType, RequestType
from .machine.command_line import trace_socket
from .machine.errors import Error, GuestStopped, Timeout
from .machine.qemu import Qemu
from .validator.facts import FACT, parse_fact

T = TypeVar("T")
KERNEL_TROUBLE = re.compile(r"WARNING:|BUG:|Oops|\*ERROR\*|Kernel panic")
LOG_POLL_SECONDS = 0.1
# A condition is tried after each event, but this far apart, so that flips do not keep us busy.
LEAST_PAUSE = 0.005
# Some changes bring no event, such as drawing into the buffer that is on screen.
LONGEST_PAUSE = 0.05
QUOTED_LOG_LINES = 40


class WindowClosed(GuestStopped):
    """The user has closed QEMU's window."""


class Connection:
    def __init__(self, qemu: Qemu) -> None:
        self.qemu = qemu
        self.events = Events()
        self.agent = Agent(qemu.sockets[agent.PORT], self._take_news)
        # How long the agent may take to answer
        self.patience: float | None = 120
        self.stopped: Error | None = None
        self.kernel_trouble = ""
        self._kernel_lines: list[str] = []
        self._kernel_log = qemu.kernel_log.open("rb", buffering=0)
        self._log_lock = threading.Lock()
        # By source, a line whose end has not yet come
        self._partial_lines: dict[str, bytes] = {}
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _whole_lines(self, source: str, data: bytes) -> list[bytes]:
        *lines, self._partial_lines[source] = (
            self._partial_lines.get(source, b"") + data).split(b"\n")
        return lines

    def _take_trace(self, card: int, data: bytes) -> None:
        for line in self._whole_lines(f"trace {card}", data):
            parse = parse_fact if line.startswith(FACT) else parse_trace_line
            if event := parse(line, card, self.events.now()):
                self.events.add(event)

    def _take_news(self, kind: MessageType, data: bytes) -> None:
        if kind == MessageType.UEVENT:
            pairs = (text.partition("=") for text in data.decode(errors="replace").split("\0"))
            variables = {name: value for name, equals, value in pairs if equals}
            self.events.add(Uevent(self.events.now(), variables))

    def read_kernel_log(self) -> list[str]:
        """Returns all lines so far."""
        with self._log_lock:
            data = b"" if self._kernel_log.closed else self._kernel_log.read()
            for line in self._whole_lines("kernel", data):
                text = line.decode(errors="replace").rstrip("\r")
                self._kernel_lines.append(text)
                if not self.kernel_trouble and KERNEL_TROUBLE.search(text):
                    self.kernel_trouble = text.strip()
                self.events.add(KernelMessage(self.events.now(), text))
            return self._kernel_lines

    def _receive_until_end(self, selector: selectors.BaseSelector) -> None:
        port = self.qemu.sockets[agent.PORT]
        selector.register(port, selectors.EVENT_READ, self.agent.feed)
        for i, card in enumerate(self.qemu.machine.card_ids):
            if trace := self.qemu.sockets.get(trace_socket(card)):
                selector.register(trace, selectors.EVENT_READ,
                                  functools.partial(self._take_trace, i))
        while not self.stopped:
            ready = [key for key, _ in selector.select(LOG_POLL_SECONDS)]
            self.read_kernel_log()
            # The agent's turn is last, so that an answer comes after all that preceded it.
            for key in sorted(ready, key=lambda key: key.fileobj is port):
                assert isinstance(key.fileobj, socket.socket)
                data = key.fileobj.recv(1 << 20)
                if not data and key.fileobj is port:
                    return
                if not data:
                    selector.unregister(key.fileobj)
                key.data(data)

    def _read(self) -> None:
        try:
            with selectors.DefaultSelector() as selector, contextlib.suppress(ConnectionError):
                self._receive_until_end(selector)
            reason = self.stopped or self._explain_end()
        except Error as error:
            reason = error
        except Exception as error:
            # From a function that takes a program's output. Whoever waits has to hear of it.
            reason = GuestStopped(f"the guest's output could not be handled: {error!r}")
            reason.__cause__ = error
        self.stop(reason)

    def _explain_end(self) -> GuestStopped:
        lines = self.read_kernel_log()
        panic = [line for line in lines if "Kernel panic" in line][:1]
        if self.qemu.machine.window and not panic and self.qemu.quit() == 0:
            return WindowClosed("the window was closed")
        # A call trace can be of any length, and must not push its cause out.
        tail = lines[-QUOTED_LOG_LINES:]
        quoted = [line for line in panic if line not in tail] + tail
        return GuestStopped("\n".join(["the guest stopped before its work was done", *quoted]))

    def stop(self, reason: Error) -> None:
        """Ends all waits with this exception. The first reason counts."""
        self.stopped = self.stopped or reason
        self.agent.stop(self.stopped)
        self.events.close()

    def close(self) -> None:
        self.stop(GuestStopped("the guest has been closed"))
        self.qemu.quit()
        # A function that takes a program's output may be blocked for good.
        self._reader.join(1)
        self.read_kernel_log()
        with self._log_lock:
            self._kernel_log.close()
        self.qemu.close()

    def ask(self, kind: RequestType, data: bytes = b"") -> bytes:
        return self.agent.call(kind, data, self.patience)

    def note(self, text: str) -> None:
        self.events.add(Action(self.events.now(), text))

    def poll(self, condition: Callable[[], T], timeout: float | None) -> T:
        """Returns the condition's last value. It is tried once more after the time-out."""
        began = time.monotonic()
        while True:
            is_late = timeout is not None and time.monotonic() >= began + timeout
            changes, stopped = self.events.changes(), self.stopped
            if (value := condition()) or is_late:
                return value
            if stopped:
                raise stopped
            time.sleep(LEAST_PAUSE)
            self.events.await_change(changes, LONGEST_PAUSE)

    def wait_for(self, condition: Callable[[], T | None], what: str, timeout: float | None) -> T:
        if value := self.poll(condition, timeout):
            return value
        raise Timeout(f"waited {timeout:g} s for {what}")

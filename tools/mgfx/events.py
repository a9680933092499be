# SPDX-License-Identifier: GPL-2.0-only
"""All that happens in a guest, as one stream of typed events on one clock."""

import bisect
import heapq
import json
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar, overload

from .decode import decode
from .machine.errors import Timeout
from .trace_text import decode_requests

KEPT_EVENTS = 50_000
# The kernel's own errors from here on only ask for the call to be repeated.
ERESTARTSYS = 512


def signal_name(number: int) -> str:
    return signal.Signals(number).name if number in list(signal.Signals) else f"signal {number}"


@dataclass(frozen=True)
class Event:
    """The base of all events. str() gives a line for people."""

    time: float  # seconds since QEMU started, as of when the host learned of it

    def __str__(self) -> str:
        return f"{self.time:9.3f} {self.describe()}"

    def describe(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class Request(Event):
    """A program has asked the driver for a commit, a test, a buffer or a legacy change."""

    card: int
    id: int
    call: str  # "commit", "test", or the ioctl's name, as "PageFlip"
    process: str
    pid: int
    arguments: dict[str, int]
    properties: list[tuple[str, str, int | str]]  # the object, the property and the value
    result: int  # 0, or a negative errno
    reason: str  # for a refusal
    time_ns: int  # on the guest's monotonic clock
    duration_ns: int
    truncated: bool  # not all properties fitted

    @property
    def is_refused(self) -> bool:
        return -ERESTARTSYS < self.result < 0

    @property
    def is_injected_fault(self) -> bool:
        return self.is_refused and "injected fault" in self.reason

    def as_trace_line(self) -> dict[str, object]:
        """Returns it as the driver has written it."""
        return {name.replace("_", "-"): value for name, value in vars(self).items()}

    def describe(self) -> str:
        """This runs mgfxctl. For many events, as_text() is faster than str()."""
        return str(decode_requests([self.as_trace_line()])[0])


@dataclass(frozen=True)
class Shown(Event):
    """A request has reached the screen. This can come before the Request or after it."""

    card: int
    request: int  # its id
    crtc: int
    frame: int  # the CRTC's count of vblanks

    def describe(self) -> str:
        return f"shown on frame {self.frame} of CRTC {self.crtc}"


@dataclass(frozen=True)
class Uevent(Event):
    """The kernel has told user space of a change to a DRM device, such as a hotplug."""

    variables: dict[str, str]

    def describe(self) -> str:
        return "uevent " + " ".join(f"{name}={value}" for name, value in self.variables.items())


@dataclass(frozen=True)
class Action(Event):
    """The host has changed a monitor, injected a fault or sent input."""

    text: str

    def describe(self) -> str:
        return f"host: {self.text}"


@dataclass(frozen=True)
class KernelMessage(Event):
    """A warning or an error on the kernel's console."""

    text: str

    def describe(self) -> str:
        return f"kernel: {self.text}"


@dataclass(frozen=True)
class Output(Event):
    """A program that spawn() started, or a child of it, has printed a line."""

    process: str  # the program's name, as "weston"
    text: str  # without the newline

    def describe(self) -> str:
        return f"{self.process}: {self.text}"


@dataclass(frozen=True)
class Crash(Event):
    """Any process of the guest has been killed by a signal that dumps core."""

    process: str
    pid: int
    thread: int  # the one that crashed
    signal: int
    executable: str
    directory: str  # its current one
    has_card: bool  # it had a card open
    session: int
    ancestors: list[int]  # from its parent upwards

    def describe(self) -> str:
        return f"{self.process} (process {self.pid}) was killed by {signal_name(self.signal)}"


@dataclass(frozen=True)
class ProcessEnded(Event):
    """A program that the host started has ended."""

    args: list[str]
    returncode: int

    def describe(self) -> str:
        return f"{' '.join(self.args)[:200]} ended with {self.returncode}"


def as_text(events: Iterable[Event]) -> str:
    """Returns what str() gives for each event, each with a newline."""
    events = list(events)
    texts = iter(decode_requests(line for event in events if isinstance(event, Request)
                                 for line in (None, event.as_trace_line())))
    return "".join(f"{event.time:9.3f} {next(texts)}\n" if isinstance(event, Request)
                   else f"{event}\n" for event in events)


def parse_trace_line(line: bytes, card: int, now: float) -> Event | None:
    """Returns None for what is not a whole line of the driver's trace."""
    try:
        members = json.loads(line) | {"time": now, "card": card}
        if "shown" in members:
            return decode(Shown, members | {"request": members["shown"]})
        return decode(Request, members)
    except (ValueError, TypeError, RecursionError):
        return None


E = TypeVar("E", bound=Event)


class Events:
    """A guest's events, oldest first. At least the last 50,000 are kept.

    As many lines of Output are kept besides, so that a flood of them pushes nothing else out.

    Attributes:
        dropped: how many older ones have been forgotten.
    """

    def __init__(self) -> None:
        self.dropped = 0
        self._began = time.monotonic()
        # Each with its place in the stream
        self._events: list[tuple[int, Event]] = []
        self._output: list[tuple[int, Event]] = []
        self._changed = threading.Condition()
        self._changes = 0
        self._is_closed = False

    def now(self) -> float:
        """Returns the time on the events' clock."""
        return time.monotonic() - self._began

    def mark(self) -> int:
        """Returns the present end of the stream, for since() and follow()."""
        with self._changed:
            return self.dropped + len(self._events) + len(self._output)

    def __iter__(self) -> Iterator[Event]:
        return iter(self.since(0))

    @overload
    def since(self, mark: int) -> list[Event]: ...

    @overload
    def since(self, mark: int, kind: type[E]) -> list[E]: ...

    def since(self, mark: int, kind: type[Event] = Event) -> list[E] | list[Event]:
        """Returns the events after a mark, or only those of one class. Mark 0 is the boot."""
        with self._changed:
            parts = [kept[bisect.bisect_left(kept, (mark,)):] for kept in (
                self._events, self._output if issubclass(Output, kind) else [])]
        return [event for _, event in heapq.merge(*parts) if isinstance(event, kind)]

    def follow(self, mark: int | None = None, timeout: float | None = 60) -> Iterator[Event]:
        """Yields the events after a mark, by default from now, as they come.

        It ends when the guest does, and raises Timeout once that many seconds have passed.
        """
        return self._follow(self.mark() if mark is None else mark, timeout)

    def _follow(self, mark: int, timeout: float | None) -> Iterator[Event]:
        began = self.now()
        while True:
            with self._changed:
                left = None if timeout is None else began + timeout - self.now()
                if mark == self.mark() and not self._is_closed:
                    self._changed.wait(left)
                events, mark, is_closed = self.since(mark), self.mark(), self._is_closed
            yield from events
            if is_closed:
                return
            if timeout is not None and self.now() > began + timeout:
                raise Timeout(f"followed the events for {timeout:g} s")

    # The rest is for the library itself.

    def add(self, event: Event) -> None:
        with self._changed:
            kept = self._output if isinstance(event, Output) else self._events
            kept.append((self.mark(), event))
            if len(kept) >= 2 * KEPT_EVENTS:
                del kept[:KEPT_EVENTS]
                self.dropped += KEPT_EVENTS
            self.wake()

    def take(self, mark: int) -> tuple[list[Event], int]:
        """Returns the events after a mark, and the mark that follows them."""
        with self._changed:
            return self.since(mark), self.mark()

    def wake(self) -> None:
        """Ends await_change(), also for a change that is no event, such as a program's output."""
        with self._changed:
            self._changes += 1
            self._changed.notify_all()

    def changes(self) -> int:
        return self._changes

    def await_change(self, changes: int, timeout: float) -> None:
        """Returns at once if something has changed since changes() gave that number."""
        with self._changed:
            self._changed.wait_for(lambda: self._changes != changes, timeout)

    def close(self) -> None:
        self._is_closed = True
        self.wake()

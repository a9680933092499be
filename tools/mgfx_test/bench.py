# SPDX-License-Identifier: GPL-2.0-only
"""A guest with the client in it, and all that can be observed of the two."""

import contextlib
import hashlib
import json
import re
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from mgfx_vm.guest import Guest
from mgfx_vm.machine import LaunchError, Machine

from .results import CannotTest, Screen

T = TypeVar("T")
CARD = "mgfx0"
CARD_PATH = f"/machine/peripheral/{CARD}"
DONE = re.compile(rb"\0done (\d+)\n\Z")
BOOT_SECONDS = 300
POLL_SECONDS = 0.2
QUIET_POLLS = 3
KEPT_OUTPUT = 1 << 16
KEPT_COMMITS = 20
# Panels, which have no cable to pull
BUILT_IN = ("eDP", "LVDS", "DSI", "DPI", "SPI")
CLIENT_ENDED = "client-ended"
# Ends every wait, after Ctrl-C.
stopping = threading.Event()


class Interrupted(Exception):
    pass


@dataclass
class Monitor:
    """A connector, as the device and the driver see it"""

    index: int
    name: str
    device: dict[str, Any]
    # Empty until the driver has made the connector
    driver: dict[str, Any]

    @property
    def wants_picture(self) -> bool:
        return bool(self.device["status"] == "connected" and not self.device["non-desktop"]
                    and self.device["monitor"] != "no modes")

    @property
    def has_signal(self) -> bool:
        return "signal" in self.device

    @property
    def shows_client(self) -> bool:
        return self.has_signal and self.driver.get("owner", "") not in ("", "[fbcon]")


@dataclass
class View:
    monitors: list[Monitor]
    crtcs: list[dict[str, Any]]
    # Buffers, framebuffers and blobs
    counts: dict[str, int]


def describe(request: dict[str, Any]) -> str:
    """A line of the driver's trace, for the report"""
    words = [f"{name}={value}" for name, value in request["arguments"].items()]
    last = None
    for target, name, value in request["properties"]:
        words += [f"{name}={value}"] if target == last else [f"\n    {target}: {name}={value}"]
        last = target
    outcome = f"error {-request['result']} {request['reason']}" if request["result"] else "ok"
    return (f"{request['time-ns'] / 1e9:.3f} {request['process']} {request['call']} ({outcome}) "
            + " ".join(words))


class Bench(Guest):
    def __init__(self, machine: Machine, directory: Path, deadline: float) -> None:
        self.directory, self.deadline = directory, deadline
        self.output = bytearray()
        self.exit_status: int | None = None
        self.crash = ""
        self.has_card = True
        self.commits: deque[dict[str, Any]] = deque(maxlen=KEPT_COMMITS)
        # Every refusal, with the faults that were asked for and the tests
        self.refusals: Counter[str] = Counter()
        # The host's times of those that a client should not keep getting
        self.refusal_times: dict[str, deque[float]] = {}
        super().__init__(machine, self._keep_output, self._keep_output)

    def _keep_output(self, data: bytes) -> None:
        self.output += data
        del self.output[:-KEPT_OUTPUT]

    def _follow_client(self) -> None:
        try:
            self.exit_status = self.pump(None)
        except (LaunchError, OSError, ValueError) as error:
            self.crash = str(error)

    def _start(self) -> None:
        super()._start()
        threading.Thread(target=self._follow_client, daemon=True).start()
        self.set("trace", True)
        if self.shell("true", BOOT_SECONDS) is None:
            raise CannotTest(self.crash or "the guest did not boot")

    def wait(self, condition: Callable[[], T], seconds: float | None = None) -> T:
        """Returns the condition's last value. It is tried once more after the deadline."""
        end = time.monotonic() + (self.deadline if seconds is None else seconds)
        while True:
            late = time.monotonic() > end
            if (value := condition()) or late:
                return value
            if stopping.wait(POLL_SECONDS):
                raise Interrupted

    def send(self, command: str) -> None:
        assert self.supervisor
        with contextlib.suppress(OSError):
            line = f"( {command}\n) </dev/null; printf '\\0done %d\\n' $?\n"
            self.supervisor.sendall(line.encode())

    def reply(self, seconds: float | None = None) -> tuple[int, str] | None:
        """The status and output of the command that was sent, or None if the guest is stuck."""
        assert self.supervisor
        end, data = time.monotonic() + (seconds or 4 * self.deadline), bytearray()
        self.supervisor.settimeout(POLL_SECONDS)
        while not (done := DONE.search(data[-16:])):
            if stopping.is_set():
                raise Interrupted
            try:
                more = self.supervisor.recv(65536)
            except TimeoutError:
                if time.monotonic() < end:
                    continue
                more = b""
            except OSError:
                more = b""
            if not more:
                self.wait(lambda: self.crash, 2)
                self.crash = self.crash or "the guest no longer answers"
                return None
            data += more
        return int(done[1]), data[:-len(done[0])].decode(errors="replace")

    def shell(self, command: str, seconds: float | None = None) -> tuple[int, str] | None:
        """As root, with Busybox's commands"""
        if self.crash:
            return None
        self.send(command)
        return self.reply(seconds)

    def text_of(self, command: str) -> str:
        return (self.shell(command) or (0, ""))[1].strip()

    def set(self, name: str, value: object) -> None:
        self.qmp.call("qom-set", path=CARD_PATH, property=name, value=value)

    def get(self, name: str) -> Any:
        return self.qmp.call("qom-get", path=CARD_PATH, property=name)

    def read_trace(self) -> None:
        for line in self.get("trace-lines")["lines"] if self.has_card else []:
            with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
                request = json.loads(line)
                describe(request)
                self._note(request)

    def _note(self, request: dict[str, Any]) -> None:
        if request["call"] != "test" or request["result"]:
            self.commits.append(request)
        if request["result"]:
            reason = request["reason"] or f"error {-request['result']}"
            reason = f"{request['call']}: {reason.removeprefix(request['call'] + ': ')}"
            self.refusals[reason] += 1
            # A test is a question, and -512 a signal that interrupted the call.
            if request["call"] != "test" and request["result"] > -512 and "injected" not in reason:
                self.refusal_times.setdefault(reason, deque(maxlen=1000)).append(time.monotonic())

    def look(self) -> View:
        if not self.has_card:
            return View([], [], {})
        self.read_trace()
        # Cards are numbered in the order of their slots, and ours is in the first.
        text = self.text_of("set -- /sys/kernel/debug/dri/0000:*/summary; cat $1; "
                            f"[ ! -e /run/ended ] || echo {CLIENT_ENDED}")
        if text.endswith(CLIENT_ENDED):
            # Its status is on the way, and belongs to this step and not to the next.
            self.wait(lambda: self.exit_status is not None or self.crash)
            text = text.removesuffix(CLIENT_ENDED)
        try:
            summary = json.loads(text)
            seen_by_driver = summary.pop("connectors")
        except (ValueError, KeyError):
            if not self.crash:
                raise CannotTest(f"the driver gives no summary: {text}") from None
            summary, seen_by_driver = {}, {}
        status = self.get("status")
        monitors = []
        for device in status["connectors"]:
            driver = seen_by_driver.get(str(device["index"]), {})
            name = driver.get("name", device["type"])
            monitors.append(Monitor(device["index"], name, device, driver))
        return View(monitors, status["crtcs"], summary)

    def lit_monitors(self) -> frozenset[tuple[int, str]]:
        """Those that show the client, each by its connector and its size"""
        return frozenset((monitor.index, monitor.device["monitor"])
                         for monitor in self.look().monitors if monitor.shows_client)

    def settle(self, seconds: float) -> None:
        """Until the guest is idle and has stopped drawing, which an animation never does"""
        quiet, last = 0, None

        def is_quiet() -> bool:
            nonlocal quiet, last
            self.read_trace()
            newest = self.commits[-1] if self.commits else None
            # The one process that runs is the one that looks.
            busy = int(self.text_of("grep procs_running /proc/stat")[14:] or 0) > 1
            quiet, last = 0 if busy or newest is not last else quiet + 1, newest
            return quiet >= QUIET_POLLS or self.exit_status is not None

        self.wait(is_quiet, seconds)

    def screendump(self, monitor: Monitor, kind: str) -> bytes:
        path = self.initramfs.with_name("screen")
        self.qmp.call("screendump", filename=str(path), device=CARD, head=monitor.index,
                      format=kind)
        return path.read_bytes()

    def screens(self) -> list[Screen]:
        view, screens = self.look(), []
        for monitor in view.monitors:
            if monitor.device["status"] == "disconnected":
                continue
            picture = self.screendump(monitor, "png")
            name = f"{hashlib.sha256(picture).hexdigest()[:16]}.png"
            (self.directory / name).write_bytes(picture)
            layers = view.crtcs[monitor.device["crtc"]]["layers"] if monitor.has_signal else []
            screens.append(Screen(monitor.name, name, int.from_bytes(picture[16:20], "big"),
                                  int.from_bytes(picture[20:24], "big"), layers))
        return screens

    def point(self, x: float, y: float) -> None:
        self.qmp.call("input-send-event", events=[
            {"type": "abs", "data": {"axis": axis, "value": round(at * 0x7FFF)}}
            for axis, at in (("x", x), ("y", y))])

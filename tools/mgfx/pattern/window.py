# SPDX-License-Identifier: GPL-2.0-only
"""The pattern's window, as the library offers it."""

import contextlib
from collections.abc import Iterator, Sequence

from ..guest import Guest
from ..machine.errors import Refused
from ..monitor import Monitor
from ..state import Plane
from ..validator.findings import Finding
from . import dragging
from .client import Client, Output
from .finder import Sighting
from .mover import Mover
from .planes import PlaneComparison, PlaneUse, planes_of
from .watcher import Watcher

TURNS = (0, 90, 180, 270)


class Pattern:
    """A window with the test pattern, on the Wayland compositor that runs in a guest.

    It starts paused. Leaving a "with" block closes it. The constructor and the methods raise
    Refused, with the reason, for what the compositor cannot be asked to do, and ClientFailed if it
    drops the client or does not answer it.

    Args:
        nv12: its buffers are NV12, not XRGB8888.
        dmabuf: they are dma-bufs, not shared memory.
        scaled: they keep their 384x288 pixels, which the compositor scales to a larger window.
        turn: they are turned by so many degrees, and the compositor turns them back.
        timeout: the seconds that the compositor may take for each step; three times as long
            if the guest is busy all the while.
        arguments: more for mgfx-pattern's command line.

    Attributes:
        findings: all that its methods have found so far, with each id at most once a monitor.
    """

    def __init__(self, guest: Guest, *, nv12: bool = False, dmabuf: bool = False,
                 scaled: bool = False, turn: int = 0, timeout: float = 60,
                 arguments: Sequence[str] = ()) -> None:
        if turn not in TURNS:
            raise ValueError(f"turn should be one of {TURNS}")
        flags = {"--nv12": nv12, "--dmabuf": dmabuf, "--scaled": scaled, f"--turn={turn}": turn}
        self._guest, self._timeout = guest, timeout
        self._client = Client(guest, [*filter(flags.get, flags), *arguments], timeout)
        self._watcher = Watcher(guest, self._client, nv12, timeout)
        self._mover = Mover(guest, self._client, self._watcher)
        self._is_playing = False
        self.findings = self._watcher.findings

    def __enter__(self) -> "Pattern":
        return self

    def __exit__(self, *details: object) -> None:
        self._client.process.__exit__()

    def close(self) -> None:
        """Ends the client."""
        self._client.process.stop()

    def play(self) -> None:
        """Draws a new frame whenever the compositor asks for one."""
        self._client.command("play on")
        self._is_playing = True

    def pause(self) -> int:
        """Stops drawing, and returns the number of the last frame."""
        self._client.command("play off")
        self._is_playing = False
        return self._client.frame

    @contextlib.contextmanager
    def _paused(self) -> Iterator[None]:
        was_playing = self._is_playing
        self.pause()
        try:
            yield
        finally:
            if was_playing and self._client.process.returncode is None:
                self.play()

    @property
    def sightings(self) -> dict[Monitor, Sighting]:
        """What each monitor shows of it now"""
        return {view.monitor: view.sighting for view in self._watcher.look()}

    @property
    def planes(self) -> list[Plane]:
        """The planes that show its own buffer now. There is none while it is composed."""
        return [plane for view in self._watcher.look() for plane in planes_of(view, self._client)
                if plane.type != "cursor"]

    @property
    def monitor(self) -> Monitor:
        """The one that shows most of it, once it has come to rest"""
        with self._paused():
            return self._mover.locate().view.monitor

    def check(self) -> list[Finding]:
        """Judges it at rest and in motion, and returns the new findings."""
        known = len(self.findings)
        with self._paused():
            if any(view.sighting.frames for view in self._watcher.check_still()):
                self._watcher.check_motion()
        return self.findings[known:]

    def compare_planes(self) -> list[PlaneUse]:
        """Compares its picture with the one without overlays and the cursor plane.

        It moves the pointer over the window. A difference is added to the findings.

        Returns:
            For each monitor that shows it, which planes were in use.
        """
        with self._paused():
            with contextlib.suppress(Refused):
                self._mover.point_at(self._mover.locate())
            return PlaneComparison(self._guest, self._client, self._watcher, self._timeout).run()

    def move_over(self, edge: str) -> bool:
        """Drags a quarter of it over its monitor's "left", "right", "top" or "bottom" edge.

        Returns False if the compositor has moved it, but keeps it from crossing that edge.
        """
        if edge not in dragging.EDGES:
            raise ValueError(f"an edge is one of {', '.join(dragging.EDGES)}")
        with self._paused():
            start = self._mover.locate()
            shift = dragging.shift_over_edge(start.window, start.screen, edge)
            end = self._mover.drag(start, shift, start.screen)
        return dragging.crosses(end.window, start.screen, edge)

    def _output_of(self, monitor: Monitor) -> Output:
        if output := self._watcher.output_of(monitor):
            return output
        raise Refused(f"the compositor has no output named {monitor.name}")

    def _require_on(self, monitor: Monitor, seen: Monitor) -> None:
        if seen != monitor:
            raise Refused(f"the compositor has put the pattern on {seen.name}, not {monitor.name}")

    def move_to(self, monitor: Monitor) -> None:
        """Drags it to the middle of a monitor, or as near as the pointer reaches."""
        with self._paused():
            start = self._mover.locate()
            is_there = start.view.monitor == monitor
            screen = start.screen if is_there else self._output_of(monitor).place
            if screen.width <= 0:
                raise Refused("the compositor has no xdg-output, to say where its outputs are")
            end = self._mover.drag(start, dragging.shift_to_center(start.window, screen), screen)
        self._require_on(monitor, end.view.monitor)

    def _change_shape(self, command: str, is_fullscreen: bool) -> Monitor:
        client = self._client
        with self._paused():
            client.command(command)
            self._guest.wait_until_idle(self._timeout,
                                        unless=lambda: client.is_fullscreen == is_fullscreen)
            self._watcher.settle()
            client.command("sync")
            if client.is_fullscreen != is_fullscreen:
                raise Refused("the compositor does not grant the full screen" if is_fullscreen
                              else "the compositor keeps the window on the full screen")
            # Only a new frame number tells the new shape from the old one.
            client.command(f"show {client.frame + 1}")
            return self._mover.locate().view.monitor

    def enter_fullscreen(self, monitor: Monitor) -> None:
        """Asks for the whole of a monitor."""
        command = f"fullscreen {self._output_of(monitor).name}"
        self._require_on(monitor, self._change_shape(command, True))

    def leave_fullscreen(self) -> None:
        """Asks to be a window again."""
        self._change_shape("window", False)

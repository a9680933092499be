# SPDX-License-Identifier: GPL-2.0-only
"""Watches the pattern on all monitors, and turns what is wrong with it into findings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ..guest import Guest
from ..machine.errors import Refused
from ..monitor import Monitor
from ..picture import Picture
from ..validator.findings import Finding
from . import checks
from .client import Client, Output
from .colors import Content, Problem, color_problem
from .finder import Sighting, find_pattern
from .layout import FRAMES, frames_between

# Frames that are shown one by one, so that none can escape the screenshots
SINGLE_FRAMES = 4
# It then plays freely for so many frames, but for at most so long.
FREE_FRAMES, FREE_SECONDS = 15, 1.5
# A wrong picture is no stage of an animation once it has stayed for so long.
STILL_SECONDS = 1


@dataclass(frozen=True)
class View:
    """The pattern on one monitor"""

    monitor: Monitor
    sighting: Sighting
    picture: Picture = field(compare=False)


class Watcher:
    def __init__(self, guest: Guest, client: Client, is_nv12: bool, timeout: float) -> None:
        self._guest, self._client, self._timeout = guest, client, timeout
        self._content = Content(is_nv12, client.declared_matrix)
        self._last: dict[Monitor, View] = {}
        # At most one for each id and monitor
        self.findings: list[Finding] = []

    def report(self, problem: Problem | None, view: View) -> None:
        if problem and not self._is_known(problem, view):
            self.findings.append(Finding(*problem, self._guest.events.now(),
                                         view.monitor.card.index, [view.monitor.name],
                                         picture=view.picture))

    def _is_known(self, problem: Problem, view: View) -> bool:
        return any((finding.id, finding.card, finding.objects)
                   == (problem[0], view.monitor.card.index, [view.monitor.name])
                   for finding in self.findings)

    def output_of(self, monitor: Monitor) -> Output | None:
        return self._client.output_named(monitor.name)

    def look(self) -> list[View]:
        self._client.check_alive()
        views = []
        for monitor in self._guest.monitors:
            if monitor.signal:
                picture, last = monitor.screenshot(), self._last.get(monitor)
                if last and last.picture == picture:
                    views.append(last)
                elif sighting := find_pattern(picture):
                    views.append(View(monitor, sighting, picture))
        self._last = {view.monitor: view for view in views}
        return views

    def look_in_motion(self) -> list[View]:
        """Also reports what is wrong even for a moment. The client must only count upwards."""
        before, views = self._last, self.look()
        for view in views:
            # A panel that is updated by hand tears whatever the program does.
            if not view.monitor.card.status.behavior.get("manual-update"):
                self.report(checks.tearing_problem(view.sighting), view)
            if last := before.get(view.monitor):
                self.report(checks.order_problem(last.sighting, view.sighting), view)
        return views

    def _still_problems(self, view: View) -> Iterator[Problem | None]:
        sighting, state = view.sighting, view.monitor.state
        output = self._client.output_named(state.name)
        transforms = [known.transform
                      for known in ([output] if output else self._client.outputs.values())]
        yield checks.shape_problem(
            sighting, checks.right_orientations(transforms, state.device.orientation))
        yield checks.tearing_problem(sighting)
        yield color_problem(sighting.greys, sighting.colors, self._content, state.device.signal)
        if self._client.is_fullscreen and not sighting.is_sheared:
            yield checks.full_screen_problem(sighting, view.picture.size)

    def _is_current(self, views: list[View]) -> bool:
        return bool(views) and not any(checks.age_problem(view.sighting, self._client.frame)
                                       for view in views)

    def await_frame(self, look: Callable[[], list[View]] | None = None) -> list[View]:
        """Waits until the paused client's frame is on screen. Returns nothing if it never is."""
        views: list[View] = []

        def is_shown() -> bool:
            views[:] = (look or self.look)()
            return self._is_current(views)

        if self._client.wait_for(is_shown):
            return views
        for view in views:
            self.report(checks.age_problem(view.sighting, self._client.frame), view)
        if not views:
            self._report_missing()
        return []

    def _report_missing(self) -> None:
        if not self._client.is_shown:
            raise Refused("the compositor does not put the pattern's window on any output")
        lit = [monitor for monitor in self._guest.monitors if monitor.signal]
        if all(finding.id != "pattern-missing" for finding in self.findings):
            self.findings.append(Finding(
                "pattern-missing", "no monitor shows the pattern's window",
                self._guest.events.now(), picture=lit[0].screenshot() if lit else None))

    def settle(self) -> None:
        """Gives the compositor time to finish an animation, or to take input."""
        self._guest.wait_until_idle(self._timeout / 10, quiet=0.05)

    def await_still(self) -> list[View]:
        """As await_frame(), but it also waits until the pattern has stopped changing."""
        end = self._guest.events.now() + self._timeout
        views = self.await_frame()
        while views and self._guest.events.now() < end:
            self.settle()
            before, views = views, self.await_frame()
            if views == before:
                break
        return views

    def check_still(self) -> list[View]:
        """Judges the paused pattern. One that fades in or unfolds is wrong only for a while."""
        end = self._guest.events.now() + self._timeout
        views = self.await_still()
        while problems := [(problem, view) for view in views
                           for problem in self._still_problems(view)
                           if problem and not self._is_known(problem, view)]:
            self._guest.connection.poll(bool, STILL_SECONDS)
            before, views = views, self.await_still()
            if views == before or self._guest.events.now() > end:
                for problem, view in problems:
                    self.report(problem, view)
                break
        return views

    def check_motion(self) -> None:
        """For a paused pattern that is on screen. It ends paused."""
        client = self._client
        for _ in range(SINGLE_FRAMES):
            client.command(f"show {(client.frame + 1) % FRAMES}")
            if not self.await_frame(self.look_in_motion):
                return
        first = client.frame
        client.command("play on")
        self._guest.connection.poll(lambda: any(
            frames_between(first, frame) >= FREE_FRAMES
            for view in self.look_in_motion() for frame in view.sighting.frames), FREE_SECONDS)
        client.command("play off")
        self.await_frame(self.look_in_motion)

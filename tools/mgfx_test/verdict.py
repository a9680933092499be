# SPDX-License-Identifier: GPL-2.0-only
"""What any KMS client should have done after a step. None of it needs a reference picture."""

import itertools
import re
import signal
import time
from collections.abc import Callable

from .bench import Bench, View
from .results import CannotTest, Failure

KERNEL_TROUBLE = re.compile(r"^.*(WARNING:|BUG:|Oops|\*ERROR\*|Kernel panic).*$", re.MULTILINE)
# mgfx-run's status and messages, if it cannot start the command
NOT_STARTED = re.compile(rb"^mgfx-vm: .*", re.MULTILINE)
POINTER_PLACES = ((0.2, 0.6), (0.4, 0.4), (0.3, 0.8), (0.1, 0.3))
# A refusal is endless if it has come so often in a step, and the last was less than a second ago.
MANY_REFUSALS = 10
QUIET_SECONDS = 1
# The first rounds may fill a swapchain or a cache.
WARM_UP_ROUNDS = 2


def ending(status: int) -> str:
    if status - 128 in list(signal.Signals):
        return f"it was killed by {signal.Signals(status - 128).name}"
    return f"it exited with status {status}"


class Judge:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.follows_pointer = False
        # Unless the user has configured a mode of their own
        self.uses_listed_modes = False
        self._places = itertools.cycle(POINTER_PLACES)

    def check_alive(self) -> None:
        """These never mend, so they end a wait at once."""
        bench = self.bench
        if trouble := KERNEL_TROUBLE.search(bench.kernel_log.read_text(errors="replace")):
            raise Failure("the kernel has not warned", trouble[0].strip())
        if bench.crash:
            raise Failure("the guest keeps running", bench.crash)
        if bench.exit_status in (125, 126, 127) and (found := NOT_STARTED.search(bench.output)):
            raise CannotTest(found[0].decode(errors="replace").removeprefix("mgfx-vm: "))
        # A client whose only card has gone may leave, but not crash.
        if bench.exit_status is not None and (bench.has_card or bench.exit_status >= 128):
            raise Failure("the client is alive", ending(bench.exit_status))

    def expect(self, find_fault: Callable[[], Failure | None],
               seconds: float | None = None) -> None:
        fault = None

        def holds() -> bool:
            nonlocal fault
            self.check_alive()
            fault = find_fault()
            return not fault

        self.bench.wait(holds, seconds)
        self.check_alive()
        if fault:
            raise fault

    def _bad_link(self, view: View) -> Failure | None:
        for monitor in view.monitors:
            if monitor.wants_picture and "bad" in (monitor.device["link"],
                                                   monitor.device["link-status"]):
                seen = "had no modeset" if monitor.device["link"] == "bad" else "is still Bad"
                # One that was dark for want of a CRTC need not be retrained.
                if monitor.device["crtc"] is not None:
                    return Failure("a bad link is retrained and set Good", f"{monitor.name} {seen}")
        return None

    def _dark_monitor(self, view: View) -> Failure | None:
        wanted = [monitor for monitor in view.monitors if monitor.wants_picture]
        dark = [monitor for monitor in wanted if not monitor.shows_client]
        if dark and len(wanted) - len(dark) < len(view.crtcs):
            shown = "the console" if dark[0].driver.get("owner") == "[fbcon]" else "nothing"
            return Failure("each connected desktop monitor shows the client's buffers",
                           f"{dark[0].name} shows {shown}")
        for monitor in wanted if self.uses_listed_modes else []:
            if monitor.shows_client and not monitor.driver["mode-listed"]:
                return Failure("each monitor gets a mode that it offers",
                               f"{monitor.name} has a size that it does not list")
        return None

    def _wrong_picture(self) -> Failure | None:
        view = self.bench.look()
        return self._bad_link(view) or self._dark_monitor(view)

    def _pictures(self) -> list[bytes]:
        return [self.bench.screendump(monitor, "ppm") for monitor in self.bench.look().monitors
                if monitor.shows_client]

    def _pointer_moves(self, seconds: float) -> bool:
        """It moves on at each try, since a client that is still resuming drops input."""
        before = self._pictures()

        def changed() -> bool:
            self.check_alive()
            if self._pictures() != before:
                return True
            self.bench.point(*next(self._places))
            return False

        return not before or self.bench.wait(changed, seconds)

    def _endless_refusal(self) -> Failure | None:
        self.bench.read_trace()
        for reason, times in self.bench.refusal_times.items():
            if time.monotonic() - times[-1] < QUIET_SECONDS:
                return Failure("no refusal repeats without end", reason)
        return None

    def check_refusals(self) -> None:
        try:
            self.expect(self._endless_refusal)
        except Failure as failure:
            times = self.bench.refusal_times.get(failure.seen)
            if times is None:
                raise
            if len(times) >= MANY_REFUSALS:
                raise Failure(failure.expected, f"{len(times)} times, {failure.seen}") from None
        self.bench.refusal_times.clear()

    def check_start(self) -> None:
        """A compositor takes longer to start than to follow a change."""
        def has_opened_the_card() -> Failure | None:
            if self.bench.text_of("tail -n +2 /sys/kernel/debug/dri/0000:*/clients | grep ' y '"):
                return None
            return Failure("the client opens the card", "it has no DRM master")

        self.expect(lambda: self._wrong_picture() or has_opened_the_card(), 3 * self.bench.deadline)
        self.bench.settle(self.bench.deadline / 2)
        shown = [monitor for monitor in self.bench.look().monitors if monitor.shows_client]
        self.uses_listed_modes = all(monitor.driver["mode-listed"] for monitor in shown)
        # Twice, so that a clock's tick does not pass for the pointer
        self.follows_pointer = bool(shown) and all(self._pointer_moves(self.bench.deadline / 4)
                                                   for _ in range(2))
        self.check_refusals()

    def check_all(self) -> None:
        self.expect(self._wrong_picture)
        if self.follows_pointer and not self._pointer_moves(self.bench.deadline):
            raise Failure("a moved pointer changes the picture", "the picture stands still")
        self.check_refusals()
        # The client may have seen the step only now, and then have dropped a picture.
        self.expect(self._wrong_picture)

    def check_growth(self, rounds: list[dict[str, int]]) -> None:
        """A leak adds at least one object in each round. What is freed late gets its time."""
        later = len(rounds) - WARM_UP_ROUNDS
        if later < 3:
            return

        def growth() -> Failure | None:
            for name, count in self.bench.look().counts.items():
                before = rounds[WARM_UP_ROUNDS - 1][name]
                if count - before >= later:
                    return Failure("buffers and blobs do not pile up",
                                   f"{name} grew from {before} to {count} in {later} rounds")
            return None

        self.expect(growth)

# SPDX-License-Identifier: GPL-2.0-only
"""What any KMS program should have done, as pure functions of what was observed.

None needs a reference picture, or a guest. Each returns the Failure, or None.
"""

import signal
from collections import defaultdict
from collections.abc import Container, Iterable

from ... import CardState
from ...events import Request
from ...state import CONSOLE, OTHER_MASTER
from ...trace_text import error_name
from ...validator.exit import CRASH_SIGNALS
from .outcomes import Failure

# A refusal is endless if it has come so often in a step, and the last was less than a second ago.
MANY_REFUSALS = 10
QUIET_SECONDS = 1
# By a buffer's owner
OTHERS_PICTURES = {CONSOLE: "the console", OTHER_MASTER: "the other master's picture"}


def fatal_signal(returncode: int) -> int | None:
    if returncode < 0:
        return -returncode
    return returncode - 128 if returncode - 128 in (*CRASH_SIGNALS, signal.SIGKILL) else None


def ending(returncode: int) -> str:
    if number := fatal_signal(returncode):
        name = signal.Signals(number).name if number in list(signal.Signals) else f"signal {number}"
        return f"it was killed by {name}"
    return f"it exited with status {returncode}"


def early_end(returncode: int | None, has_card: bool) -> Failure | None:
    """A program whose only card has gone may exit with any status, but must not crash."""
    if returncode is not None and (has_card or fatal_signal(returncode)):
        return Failure("the client is alive", ending(returncode))
    return None


def bad_link(state: CardState) -> Failure | None:
    for monitor in state.monitors:
        device = monitor.device
        # A monitor that was dark for want of a CRTC need not be retrained.
        if (monitor.wants_picture and "bad" in (device.link, device.link_status)
                and device.crtc is not None):
            seen = "had no modeset" if device.link == "bad" else "is still Bad"
            return Failure("a bad link is retrained and set Good", f"{monitor.label} {seen}")
    return None


def dark_monitor(state: CardState, excused: Container[tuple[int, int]] = ()) -> Failure | None:
    """The excused monitors, given by their addresses, may be dark."""
    dark = [monitor for monitor in state.monitors if monitor.wants_picture
            and not monitor.shows_program and monitor.address not in excused]
    driven = [monitor for monitor in state.monitors if monitor.gets_program
              and (monitor.wants_picture or monitor.address in excused)]
    if dark and len(driven) < len(state.status.crtcs):
        shown = OTHERS_PICTURES.get(dark[0].driver.owner, "nothing")
        return Failure("each connected desktop monitor shows the client's buffers",
                       f"{dark[0].label} shows {shown}")
    return None


def dark_backlight(state: CardState, excused: Container[tuple[int, int]] = ()) -> Failure | None:
    """The excused monitors, given by their addresses, may be dark."""
    for monitor in state.monitors:
        if (monitor.wants_picture and monitor.crtc and not monitor.is_lit
                and monitor.address not in excused):
            return Failure("a panel that gets a picture has its backlight on",
                           f"the backlight of {monitor.label} is off, so it shows nothing")
    return None


def unlisted_mode(state: CardState) -> Failure | None:
    for monitor in state.monitors:
        if monitor.wants_picture and monitor.shows_program and not monitor.driver.mode_listed:
            return Failure("each monitor gets a mode that it offers",
                           f"{monitor.label} has a size that it does not list")
    return None


def refusal_text(request: Request) -> str:
    reason = request.reason or error_name(request.result)
    return f"{request.call}: {reason.removeprefix(request.call + ': ')}"


def ongoing_refusals(requests: Iterable[Request], now: float) -> dict[str, int]:
    """Counts each refusal that is still coming. Tests are questions, and faults are our own."""
    times = defaultdict(list)
    for request in requests:
        if request.is_refused and request.call != "test" and not request.is_injected_fault:
            times[refusal_text(request)].append(request.time)
    return {text: len(moments) for text, moments in times.items()
            if now - moments[-1] < QUIET_SECONDS}


def endless_refusal(ongoing: dict[str, int]) -> Failure | None:
    for text, count in ongoing.items():
        if count >= MANY_REFUSALS:
            return Failure("no refusal repeats without end", f"{count} times, {text}")
    return None

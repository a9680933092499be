# SPDX-License-Identifier: GPL-2.0-only
"""Moves a mouse, so that the validator can tell which way a program's picture is turned."""

from collections.abc import Callable

from ..guest import Guest
from ..machine.errors import Refused
from ..picture import Picture
from ..validator.orientation import MouseTrial
from ..validator.validator import key_of
from .inputs import Mouse

# Far enough for the cursor to get clear of its last place, whatever the mouse's acceleration
MOUSE_STEP = 80
REACTION_SECONDS = 3


def try_mouse(guest: Guest, mouse: Mouse) -> list[MouseTrial]:
    shown = [monitor for monitor in guest.monitors if monitor.state.shows_program]

    def pictures() -> list[Picture]:
        return [monitor.screenshot() for monitor in shown]

    def after(move: Callable[[], object]) -> list[Picture]:
        before = pictures()
        move()
        guest.connection.poll(lambda: pictures() != before, REACTION_SECONDS)
        guest.wait_until_idle(REACTION_SECONDS)
        return pictures()

    # The middle of a lone screen is the same place, however that is turned.
    middle = 50 / max(len(shown), 1)
    x, further = f"{middle:g}%", f"{1.4 * middle:g}%"
    guest.wait_until_idle(REACTION_SECONDS)
    after(lambda: guest.pointer(x, "35%"))
    first = after(lambda: guest.pointer(x, "50%"))
    second = after(lambda: mouse.move(MOUSE_STEP, 0))
    if by_tablet := second == first:
        second = after(lambda: guest.pointer(further, "50%"))
    third = after(lambda: guest.pointer(further, "70%") if by_tablet else mouse.move(0, MOUSE_STEP))
    return [MouseTrial(monitor.state, (a, b, c),
                       (a.width // 2, a.height // 2) if len(shown) == 1 else None, by_tablet)
            for monitor, a, b, c in zip(shown, first, second, third, strict=True)]


def check_orientation(guest: Guest, mouse: Mouse | None = None) -> None:
    """Adds to Guest.findings if the cursor is turned or placed unlike the picture or the panel.

    It takes a mouse, since programs differ in whether they turn a tablet along with the screen.
    The tablet serves only for a program that ignores the mouse, and gives at most a warning.
    Raises Refused if no cursor can be seen to follow that, as on an animation.
    """
    validation, mouse = guest.validation, mouse or Mouse(guest)
    first = validation.judge_trials(try_mouse(guest, mouse))
    if first == []:
        return
    # A screenshot may have come before the program's reaction, but hardly twice in the same way.
    second = validation.judge_trials(try_mouse(guest, mouse))
    if second is None:
        raise Refused("no cursor could be seen to follow a mouse")
    if first is None and second:
        first = validation.judge_trials(try_mouse(guest, mouse))
    seen_before = {key_of(finding) for finding in first or []}
    validation.report([finding for finding in second if key_of(finding) in seen_before])

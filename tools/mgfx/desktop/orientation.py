# SPDX-License-Identifier: GPL-2.0-only
"""Moves a mouse, so that the validator can tell which way a program's picture is turned."""

from collections.abc import Callable

from ..guest import Guest
from ..machine.errors import Refused
from ..monitor import Monitor
from ..picture import Picture
from ..validator.orientation import MouseTrial, panel_turn
from ..validator.shapes import UPRIGHT
from ..validator.validator import key_of
from .inputs import Mouse

# Far enough for the cursor to get clear of its last place, whatever the mouse's acceleration
MOUSE_STEP = 80
REACTION_SECONDS = 3


def try_mouse(guest: Guest, mouse: Mouse, shown: list[Monitor], column: int) -> list[MouseTrial]:
    """It starts in the middle of that monitor's place, if they are in a row and of one size."""
    def pictures() -> list[Picture]:
        return [monitor.screenshot() for monitor in shown]

    def after(move: Callable[[], object]) -> list[Picture]:
        before = pictures()
        move()
        guest.connection.poll(lambda: pictures() != before, REACTION_SECONDS)
        guest.wait_until_idle(REACTION_SECONDS)
        return pictures()

    # The middle of a lone screen is the same place, however that is turned.
    x, further = (f"{100 * (column + part) / len(shown):g}%" for part in (0.5, 0.7))
    guest.wait_until_idle(REACTION_SECONDS)
    # The kernel reports only the axes that change.
    after(lambda: guest.pointer(further, "35%"))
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
    shown = [monitor for monitor in guest.monitors if monitor.state.shows_program]
    turned = {state.address for state in (monitor.state for monitor in shown)
              if panel_turn(state) != UPRIGHT}
    followed: set[tuple[int, int]] = set()
    for column in range(len(shown)):
        first = validation.judge_trials(try_mouse(guest, mouse, shown, column))
        followed |= first.keys()
        # A screenshot may have come before the program's reaction, but hardly twice alike.
        if not first or any(first.values()):
            second = validation.judge_trials(try_mouse(guest, mouse, shown, column))
            followed |= second.keys()
            seen = {key_of(finding) for findings in first.values() for finding in findings}
            validation.report([finding for findings in second.values() for finding in findings
                               if key_of(finding) in seen])
        # The cursor plane can be judged only while it is on that monitor.
        validation.settle()
        if turned and turned <= followed:
            break
    if not followed:
        raise Refused("no cursor could be seen to follow a mouse")

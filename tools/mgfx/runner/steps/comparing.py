# SPDX-License-Identifier: GPL-2.0-only
"""The actions that compare pictures."""

from ... import Picture
from .context import ScenarioContext
from .outcomes import CannotTest, Comparison, Failure

# In the bottom right corner, a cursor is off the screen but for its tip.
PARKING_PLACE = ("100%", "100%")
TIP_SIZE = 32


def without_corner(picture: Picture) -> Picture:
    """The parked cursor's tip is in one monitor's corner, and a hotplug changes in whose."""
    rgb, width = bytearray(picture.rgb), min(TIP_SIZE, picture.width)
    for y in range(max(picture.height - TIP_SIZE, 0), picture.height):
        end = 3 * picture.width * (y + 1)
        rgb[end - 3 * width:end] = bytes(3 * width)
    return Picture(picture.width, picture.height, bytes(rgb))


def snapshot(context: ScenarioContext, name: str) -> None:
    with context.borrowing_pointer():
        context.guest.pointer(*PARKING_PLACE)
        context.settle(context.deadline / 4)
        context.snapshots[name] = {state.address: context.handle(state).screenshot()
                                   for state in context.monitor_states() if state.crtc}


def reference_for(context: ScenarioContext, word: str, name: str) -> Picture:
    if name in context.snapshots:
        state = context.state_of(word)
        if state.address not in context.snapshots[name]:
            raise Failure(f"{state.name} looks like {name}", "it had no picture at that snapshot")
        return context.snapshots[name][state.address]
    try:
        return Picture.load(context.directory / name)
    except (OSError, ValueError) as error:
        raise CannotTest(f"{name} is no snapshot, and cannot be read: {error}") from None


def compare(context: ScenarioContext, word: str, name: str, tolerance: str | None,
            percent: str | None) -> None:
    def masked(picture: Picture) -> Picture:
        return without_corner(picture) if context.follows_pointer else picture

    def attempt() -> Failure | None:
        state = context.state_of(word)
        pair = Comparison(reference, masked(context.handle(state).screenshot()),
                          int(tolerance or 0), f"Expected: {name}", f"Seen on {state.name}")
        seen = pair.seen.difference(reference, pair.tolerance, float(percent or 0))
        return Failure(f"{state.name} looks like {name}", seen, pair) if seen else None

    reference = masked(reference_for(context, word, name))
    with context.borrowing_pointer():
        context.guest.pointer(*PARKING_PLACE)
        context.expect(attempt)

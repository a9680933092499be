# SPDX-License-Identifier: GPL-2.0-only
"""The actions of a panel: gestures on its touch screen, and what is expected of its backlight."""

from ...status import MAX_BACKLIGHT
from .context import ScenarioContext
from .outcomes import CannotTest, Failure, Skip

# on, off, a level, or a range of them
LEVELS = r"(on|off|\d{1,3}(?:-\d{1,3})?)"


def gesture(context: ScenarioContext, verb: str, numbers: str, upright: str | None) -> None:
    if not context.guest.connection.qemu.machine.touch:
        raise CannotTest("the scenario lacks the line 'needs touch'")
    context.state()
    context.card.mgfxctl(*["--upright"] * bool(upright), verb, *numbers.split())


def parse_levels(text: str) -> range:
    """Raises ValueError."""
    low, _, high = {"on": f"1-{MAX_BACKLIGHT}", "off": "0"}.get(text, text).partition("-")
    levels = range(int(low), int(high or low) + 1)
    if not levels or levels[-1] > MAX_BACKLIGHT:
        raise ValueError(f"levels go from 0 to {MAX_BACKLIGHT}")
    return levels


def expect_backlight(context: ScenarioContext, word: str, text: str) -> None:
    """A panel that is expected to be dark need not show a picture, until that is taken back."""
    state, levels = context.state_of(word), parse_levels(text)
    if state.device.backlight is None:
        raise Skip(f"{state.label} has no backlight")

    def attempt() -> Failure | None:
        level = context.handle(state).backlight
        if level in levels:
            return None
        return Failure(f"the backlight of {state.label} is {text}",
                       f"it is at {level} of {MAX_BACKLIGHT}")

    context.expect(attempt)
    if 0 in levels:
        context.unlit.add(state.address)
    else:
        context.unlit.discard(state.address)

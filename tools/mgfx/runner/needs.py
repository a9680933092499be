# SPDX-License-Identifier: GPL-2.0-only
"""The hardware that a scenario can ask for, with "needs" or "wants". Each is a row of NEEDS.

Any machine can get another card, a lid switch, a touch screen or other monitors. But a profile's
own card is changed only if it is one of the two that stand for no real hardware.
"""

import dataclasses
import functools
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from .. import Lid, Refused
from ..machine.options import Machine, escape, split_options
from ..machine.paths import PROFILES
from .arguments import DEFAULT_PROFILE
from .steps.context import ScenarioContext
from .steps.outcomes import Skip

# The properties of a card
Options = dict[str, str]
SECOND_CARD = "xres=640,yres=480,overlays=1,vram-size=64M,connector0.type=DP"
CRTC_PROPERTIES = ["DEGAMMA_LUT", "CTM", "GAMMA_LUT"]
SIGNAL_PROPERTIES = ["max bpc", "Colorspace", "HDR_OUTPUT_METADATA", "Broadcast RGB"]
PLANE_FIELDS = {"rotations": ["rotate-0", "rotate-180"], "properties": ["alpha"],
                "blend-modes": ["pre-multiplied", "coverage", "none"]}


@dataclass
class Plan:
    """A machine before its boot"""

    first_card: Options
    other_cards: list[str]
    # Whether the first card stands for no real hardware
    is_generic: bool
    # For a changed profile
    file: Path
    touch: bool


def add_second_card(plan: Plan) -> None:
    plan.other_cards = plan.other_cards or [SECOND_CARD]


def add_panel(plan: Plan) -> None:
    if plan.is_generic:
        plan.first_card.setdefault("connector0.type", "eDP")


def add_touch_screen(plan: Plan) -> None:
    plan.touch = True


def add_backlight(plan: Plan) -> None:
    if plan.is_generic:
        add_panel(plan)
        plan.first_card.setdefault("connector0.backlight", "on")


def add_to_profile(plan: Plan, additions: dict[str, dict[str, list[str]]]) -> None:
    """By the kind of object, and then by its field. A card without a profile has them all."""
    paths = {DEFAULT_PROFILE: PROFILES / f"{DEFAULT_PROFILE}.json", str(plan.file): plan.file}
    if not (path := paths.get(plan.first_card.get("profile", ""))):
        return
    profile = json.loads(path.read_bytes())
    for kind, fields in additions.items():
        for entry in profile[kind]:
            entry |= {name: list(dict.fromkeys([*entry.get(name, []), *values]))
                      for name, values in fields.items()}
    plan.file.write_text(json.dumps(profile), encoding="utf-8")
    plan.first_card["profile"] = str(plan.file)


def add_properties(plan: Plan) -> None:
    add_to_profile(plan, {"crtcs": {"properties": CRTC_PROPERTIES}, "planes": PLANE_FIELDS,
                          "connectors": {"properties": SIGNAL_PROPERTIES}})


def add_damage_clips(plan: Plan) -> None:
    add_to_profile(plan, {"planes": {"properties": ["FB_DAMAGE_CLIPS"]}})


def add_turned_panel(orientation: str, plan: Plan) -> None:
    if plan.is_generic:
        add_panel(plan)
        plan.first_card.setdefault("connector0.orientation", orientation)
        add_to_profile(plan, {"planes": {"rotations": PLANE_FIELDS["rotations"]}})


def require_second_card(context: ScenarioContext) -> None:
    if not any(card.index == 1 for card in context.cards):
        raise Skip("its second card has no display")


def provide_lid(context: ScenarioContext) -> None:
    if not any(state.is_built_in for state in context.state().monitors):
        raise Skip("it has no built-in panel")
    try:
        context.lid = Lid(context.guest)
    except Refused as error:
        raise Skip(str(error)) from None


def require_backlight(context: ScenarioContext) -> None:
    if all(state.device.backlight is None for state in context.at_boot):
        raise Skip("it has no backlight")


def provide_headset(context: ScenarioContext) -> None:
    context.headset = next((state for state in context.at_boot if state.device.non_desktop), None)
    if not context.headset:
        context.headset, context.second = context.state_of("second"), None
        context.handle(context.headset).set("non-desktop", True)
    context.handle(context.headset).plug()


def provide_hdr_monitor(context: ScenarioContext) -> None:
    monitor = context.monitor("first")
    if "HDR_OUTPUT_METADATA" not in monitor.properties:
        raise Skip(f"{context.first.name} cannot send HDR metadata")
    if context.first.device.monitor != "edid" and not monitor.get("hdr"):
        monitor.set("hdr", True)


def require_properties(context: ScenarioContext) -> None:
    kms = context.card.kms
    present = {name for each in (*kms.planes, *kms.crtcs, *kms.connectors)
               for name in each.properties}
    for name in ("rotation", "alpha", "pixel blend mode", *CRTC_PROPERTIES, *SIGNAL_PROPERTIES):
        if name not in present:
            raise Skip(f"it has no property '{name}'")


def require_damage_clips(context: ScenarioContext) -> None:
    if not any("FB_DAMAGE_CLIPS" in plane.properties for plane in context.card.kms.planes):
        raise Skip("its planes have no FB_DAMAGE_CLIPS")


def require_turned_panel(orientations: tuple[str, ...], context: ScenarioContext) -> None:
    if not any(state.device.orientation in orientations for state in context.at_boot):
        raise Skip(f"it has no panel that is {' or '.join(orientations)}")


def turned_panel(*orientations: str) -> "Need":
    return Need(functools.partial(add_turned_panel, orientations[0]),
                functools.partial(require_turned_panel, orientations))


@dataclass
class Need:
    # Changes the machine, as far as it may be changed.
    add: Callable[[Plan], None] | None
    # In the booted guest, before the program starts. Raises Skip.
    provide: Callable[[ScenarioContext], None]


NEEDS = {
    "second-card": Need(add_second_card, require_second_card),
    "lid": Need(add_panel, provide_lid),
    "touch": Need(add_touch_screen, lambda context: None),
    "backlight": Need(add_backlight, require_backlight),
    "headset": Need(None, provide_headset),
    "hdr-monitor": Need(add_properties, provide_hdr_monitor),
    "all-properties": Need(add_properties, require_properties),
    "damage-clips": Need(add_damage_clips, require_damage_clips),
    "upside-down-panel": turned_panel("upside-down"),
    "sideways-panel": turned_panel("left-up", "right-up"),
}


def parse_needs(text: str) -> list[str]:
    """Raises ValueError."""
    if not text.split() or set(text.split()) - NEEDS.keys():
        raise ValueError(f"a scenario can ask for {', '.join(NEEDS)}")
    return text.split()


def with_needs(machine: Machine, names: Iterable[str], file: Path) -> Machine:
    """The file is for a changed profile."""
    changes = [add for name in names if (add := NEEDS[name].add)]
    if not changes:
        return machine
    options = dict(split_options(machine.devices[0]))
    plan = Plan(options, machine.devices[1:],
                options.get("profile", DEFAULT_PROFILE) == DEFAULT_PROFILE, file, machine.touch)
    for change in changes:
        change(plan)
    first = ",".join(f"{name}={escape(value)}" for name, value in plan.first_card.items())
    return dataclasses.replace(machine, devices=[first, *plan.other_cards], touch=plan.touch)


def provide(context: ScenarioContext, needs: dict[str, bool]) -> None:
    """Raises Skip if the machine lacks one whose value is true."""
    for name, is_needed in needs.items():
        try:
            NEEDS[name].provide(context)
        except Skip:
            if is_needed:
                raise

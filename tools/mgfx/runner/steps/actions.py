# SPDX-License-Identifier: GPL-2.0-only
"""The words of a scenario. Each is a row of ACTIONS."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass

from . import (
    comparing,
    desktop,
    expectations,
    faults,
    interaction,
    lifetime,
    mishaps,
    panel,
    pattern,
    racing,
    validating,
)
from .context import ScenarioContext


@dataclass
class Action:
    usage: str
    # Its groups are the arguments.
    pattern: str
    # Returns true if it has left the machine as it was.
    perform: Callable[..., bool | None]
    # Raises ValueError if the last argument is wrong.
    check_last: Callable[[str], object] = str
    # Raises ValueError if any is.
    check_all: Callable[..., object] = lambda *arguments: None

    def apply(self, arguments: tuple[str | None, ...], context: ScenarioContext) -> bool | None:
        # What is on screen just after a change is not yet the program's reaction to it.
        only_looks = self.usage.startswith(("compare ", "expect ", "snapshot "))
        if only_looks and context.has_acted:
            context.await_driver()
            context.settle(context.deadline / 10)
        context.has_acted = not only_looks
        try:
            return self.perform(context, *arguments)
        except Exception:
            # Whoever reports this needs the guest.
            mishaps.wake(context)
            raise


def signal_pairs(text: str) -> object:
    return text == "none" or expectations.parse_pairs(text)


# A connector's number, after that of any card but the first
CONNECTOR = r"(?:\d{1,2}:)?\d{1,4}"
MONITOR = f"(first|second|new|headset|{CONNECTOR})"
CABLES = f"(first|second|new|headset|any|all|{CONNECTOR})"
CABLE = f"(first|second|new|headset|any|{CONNECTOR})"
NUMBER = r"(\d{1,7}(?:\.\d+)?)"
PLACE = r"(\d{1,7}(?:\.\d+)?%?)"


def gesture(verb: str, usage: str) -> Action:
    """Each word of the usage stands for a place or a distance."""
    numbers = rf"(?: \d{{1,7}}(?:\.\d+)?%?){{{len(usage.split())}}}(?: \d{{1,5}})?"
    return Action(f"{verb} {usage} [MS] [upright]", f"({verb})({numbers})( upright)?",
                  panel.gesture)


ACTIONS = [
    Action("plug MONITOR", f"plug {CABLES}", mishaps.plug),
    Action("unplug MONITOR", f"unplug {CABLES}", mishaps.unplug),
    Action("storm MONITOR COUNT", rf"storm {CABLE} (\d{{1,9}})", mishaps.storm),
    Action("resize MONITOR WxH", rf"resize {CABLE} (\d+x\d+)", mishaps.resize),
    Action("set MONITOR NAME VALUE", rf"set {CABLE} (\S+) (\S+)", mishaps.set_property),
    Action("link MONITOR good|bad", f"link {MONITOR} (good|bad)", mishaps.link),
    Action("lower-link MONITOR", f"lower-link {MONITOR}", mishaps.lower_link),
    Action("create", "create", mishaps.create),
    Action("destroy", "destroy", mishaps.destroy),
    Action("vt away|back", "vt (away|back)", mishaps.switch_vt),
    Action("suspend", "suspend", mishaps.suspend),
    Action("sleep", "sleep", mishaps.sleep),
    Action("wake", "wake", mishaps.wake),
    Action("handover", "handover", desktop.handover),
    Action("dpms off|on", "dpms (off|on)", desktop.dpms),
    Action("lid close|open", "lid (close|open)", desktop.lid),
    Action("lease MONITOR", f"lease {MONITOR}", desktop.start_lease),
    Action("lease end|kill", "lease (end|kill)", desktop.end_lease),
    Action("terminate", "(terminate)", lifetime.stop),
    Action("kill", "(kill)", lifetime.stop),
    Action("start", "start", lifetime.start),
    Action("await-dark", "await-dark", mishaps.await_dark),
    Action("eject [CARD]", r"eject(?: (\d{1,2}))?", mishaps.eject),
    Action("fault FAULT", "fault (.+)", faults.fault),
    Action("tighten-bandwidth", "tighten-bandwidth", faults.tighten_bandwidth),
    Action("await-refusal", "await-refusal", faults.await_refusal),
    Action("race ACTION with ACTION [at CALL]", racing.PATTERN,
           lambda *arguments: racing.perform(parse_action, *arguments),
           check_all=lambda *arguments: racing.check_words(parse_action, *arguments)),
    Action("run COMMAND", "run (.+)", interaction.run),
    Action("spawn COMMAND", "spawn (.+)", interaction.spawn),
    Action("key KEYS...", "key (.+)", interaction.key),
    Action("type TEXT", "type (.+)", interaction.type_text, interaction.typed_text),
    Action("pointer X Y", f"pointer {PLACE} {PLACE}", interaction.pointer),
    Action("click [BUTTON]", r"click(?: (\S+))?", interaction.click),
    Action("check-orientation", "check-orientation", validating.orientation),
    Action("press [BUTTON]", r"press(?: (\S+))?", interaction.press),
    Action("release [BUTTON]", r"release(?: (\S+))?", interaction.release),
    gesture("tap", "X Y"),
    gesture("drag", "X Y X Y"),
    gesture("pinch", "X Y A B"),
    Action("pattern show [nv12] [dmabuf|shm] [scaled] [turn=DEGREES]", "pattern show(?: (.+))?",
           pattern.show, pattern.parse_words),
    Action("pattern check", "pattern check", pattern.check),
    Action("pattern compare-planes", "pattern compare-planes", pattern.compare_planes),
    Action("pattern over left|right|top|bottom", "pattern over (left|right|top|bottom)",
           pattern.move_over),
    Action("pattern to MONITOR|next", f"pattern to (?:next|{MONITOR})", pattern.move_to),
    Action("pattern fullscreen MONITOR|next", f"pattern fullscreen (?:next|{MONITOR})",
           pattern.fullscreen),
    Action("pattern window|play|pause|close", "pattern (window|play|pause|close)", pattern.control),
    Action("snapshot NAME", r"snapshot (\S+)", comparing.snapshot),
    Action("compare MONITOR SNAPSHOT|FILE [TOLERANCE [PERCENT]]",
           rf"compare {MONITOR} (\S+)(?: (\d{{1,7}})(?: {NUMBER}%?)?)?", comparing.compare),
    Action("expect plane|no-plane MONITOR NAME=VALUE...", f"expect (no-)?plane {MONITOR} (.+)",
           expectations.expect_plane, expectations.parse_pairs),
    Action("expect planes MONITOR COUNT", rf"expect planes {MONITOR} (\d{{1,4}})",
           expectations.expect_planes),
    Action("expect property MONITOR NAME=VALUE...", f"expect property {MONITOR} (.+)",
           expectations.expect_property, expectations.parse_pairs),
    Action("expect signal MONITOR [NAME=VALUE...|none]", f"expect signal {MONITOR}(?: (.+))?",
           expectations.expect_signal, signal_pairs),
    Action("expect backlight MONITOR on|off|LEVEL[-LEVEL]",
           f"expect backlight {MONITOR} {panel.LEVELS}", panel.expect_backlight,
           panel.parse_levels),
    Action("expect lease shown|revoked", "expect lease (shown|revoked)", desktop.expect_lease),
    Action("expect fps MONITOR N", f"expect fps {MONITOR} {NUMBER}", expectations.expect_fps),
]


def parse_action(text: str) -> Callable[[ScenarioContext], bool | None]:
    """Raises ValueError with the usage."""
    for action in ACTIONS:
        if found := re.fullmatch(action.pattern, text, re.ASCII):
            arguments = found.groups()
            try:
                action.check_last(arguments[-1] or "" if arguments else "")
                action.check_all(*arguments)
            except ValueError as error:
                raise ValueError(f"'{text:.200}' should be: {action.usage} ({error})") from None
            return functools.partial(action.apply, arguments)
    usages = [action.usage for action in ACTIONS if action.usage.split()[:1] == text.split()[:1]]
    raise ValueError(f"'{text:.200}' should be: {', or '.join(usages)}" if usages else
                     f"'{text:.200}' is no action; mgfx-test --list shows them")

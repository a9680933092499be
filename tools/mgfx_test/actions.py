# SPDX-License-Identifier: GPL-2.0-only
"""The words of a scenario. Each is a row of ACTIONS."""

import re
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mgfx_vm.qmp import QmpError

from . import pictures
from .bench import BUILT_IN, CARD, Bench, Monitor
from .results import CannotTest, Failure, Skip
from .verdict import Judge

ACTIVE_VT = "cat /sys/class/tty/tty0/active"
SPARE_VT = 9
MONITOR = r"(first|second|\d+)"
SWITCHES = {"on": True, "off": False}


class Stage:
    """What the actions work on"""

    def __init__(self, bench: Bench, judge: Judge, directory: Path) -> None:
        self.bench, self.judge = bench, judge
        # The scenario's, where its pictures are
        self.directory = directory
        self.own_vt = ""
        self.refusals_seen = 0
        self.at_boot = monitors = bench.look().monitors
        self.first = next((m for m in monitors if m.wants_picture), monitors[0])
        others = [m for m in monitors if m is not self.first and not m.device["non-desktop"]
                  and m.device["type"] not in BUILT_IN and m.device["monitor"] != "no modes"]
        self.second = others[0] if others and len(bench.look().crtcs) > 1 else None

    def monitor(self, word: str) -> Monitor:
        if word == "second" and not self.second:
            raise Skip("it has no second monitor with a cable and a CRTC")
        roles = {"first": self.first, "second": self.second or self.first}
        index = roles[word].index if word in roles else int(word)
        for monitor in self.bench.look().monitors:
            if monitor.index == index:
                return monitor
        raise Skip(f"it has no connector {index}")

    def with_cables(self, word: str) -> list[Monitor]:
        """"all" are those that were connected at boot, and "any" the first that has a cable."""
        if word == "all":
            monitors = [m for m in self.at_boot if m.device["status"] == "connected"]
        elif word == "any":
            is_panel = self.first.device["type"] in BUILT_IN
            monitors = [self.monitor("second" if is_panel else "first")]
        else:
            monitors = [self.monitor(word)]
        for monitor in monitors:
            if monitor.device["type"] in BUILT_IN:
                raise Skip(f"{monitor.name} is a built-in panel")
        return monitors

    def give_time(self, condition: Callable[[], object]) -> None:
        """For what a client may do, but need not"""
        self.bench.wait(lambda: self.bench.exit_status is not None or condition(),
                        self.bench.deadline / 10)

    def await_driver(self) -> None:
        """Until the driver knows of each cable, and a client has let go of what was unplugged"""
        def driver_knows() -> bool:
            return all(m.driver.get("connected") == (m.device["status"] != "disconnected")
                       for m in self.bench.look().monitors)

        self.bench.wait(lambda: self.bench.crash or driver_knows())


def plug(stage: Stage, word: str) -> None:
    for monitor in stage.with_cables(word):
        stage.bench.set(f"connector{monitor.index}.connected", True)


def unplug(stage: Stage, word: str) -> None:
    for monitor in stage.with_cables(word):
        stage.bench.set(f"connector{monitor.index}.connected", False)


def storm(stage: Stage, word: str, count: str) -> None:
    (monitor,) = stage.with_cables(word)
    for i in range(2 * int(count)):
        stage.bench.set(f"connector{monitor.index}.connected", bool(i % 2))
        # From a contact's bounce to a time in which the client has begun to act
        time.sleep(0.002 * 3 ** (i % 5))


def resize(stage: Stage, word: str, size: str) -> None:
    (monitor,) = stage.with_cables(word)
    edid = f"cat /sys/class/drm/card*-{monitor.name}/edid | md5sum"
    was_same = monitor.device["monitor"] == size
    before = stage.bench.text_of(edid)
    stage.bench.set(f"connector{monitor.index}.size", size)
    if monitor.device["connected"] and not was_same:
        stage.give_time(lambda: stage.bench.text_of(edid) != before)


def set_property(stage: Stage, word: str, name: str, value: str) -> None:
    stage.bench.set(f"connector{stage.monitor(word).index}.{name}", SWITCHES.get(value, value))


def link(stage: Stage, word: str, state: str) -> None:
    set_property(stage, word, "link", state)


def lower_link(stage: Stage, word: str) -> None:
    """A failure halves the rate, to a little less than the present mode needs."""
    monitor = stage.monitor(word)
    if not monitor.has_signal:
        return
    set_property(stage, word, "link-rate", str(2 * (monitor.driver["clock"] * 24 // 1000 - 1)))
    link(stage, word, "bad")
    stage.give_time(
        lambda: int(stage.monitor(word).driver["modes"]) < int(monitor.driver["modes"]))
    if not stage.monitor(word).driver["modes"]:
        raise Skip(f"{monitor.name} has no slower mode")


def create(stage: Stage) -> None:
    taken = {monitor.index for monitor in stage.bench.look().monitors}
    try:
        stage.bench.set(f"connector{min(set(range(len(taken) + 1)) - taken)}.present", True)
    except QmpError as error:
        raise Skip(f"it has no MST: {error}") from None


def destroy(stage: Stage) -> None:
    for monitor in stage.bench.look().monitors:
        if monitor.device["dynamic"]:
            stage.bench.set(f"connector{monitor.index}.present", False)
            path = f"/sys/class/drm/card*-{monitor.name}"
            stage.bench.shell(f"while [ -e {path} ]; do usleep 50000; done")


def switch_vt(stage: Stage, where: str) -> None:
    if where == "away":
        stage.own_vt = stage.own_vt or stage.bench.text_of(ACTIVE_VT)
    wanted = f"tty{SPARE_VT}" if where == "away" else stage.own_vt
    if wanted:
        stage.bench.shell(f"chvt {wanted.removeprefix('tty')} >/dev/null 2>&1 &")
        stage.judge.expect(lambda: None if stage.bench.text_of(ACTIVE_VT) == wanted else
                           Failure("the client lets the VT be switched", f"{wanted} is not active"))
        # A person is never back before the client has heard that it was left.
        stage.bench.settle(stage.bench.deadline / 4)


def suspend(stage: Stage) -> None:
    bench = stage.bench
    if "deep" not in bench.text_of("cat /sys/power/mem_sleep"):
        raise Skip("this kernel cannot suspend to RAM")
    bench.send("echo mem >/sys/power/state")
    if bench.wait(lambda: bool(bench.qmp.call("query-status")["status"] == "suspended")):
        bench.qmp.call("system_wakeup")
    if (reply := bench.reply()) and reply[0]:
        raise Failure("the machine suspends", reply[1].strip())


def fault(stage: Stage, words: str) -> None:
    stage.bench.read_trace()
    stage.refusals_seen = stage.bench.refusals.total()
    stage.bench.set("fault", words)


def tighten_bandwidth(stage: Stage) -> None:
    crtcs = [crtc for crtc in stage.bench.look().crtcs if crtc["mode"] == "native"]
    needed = sum(4000 * crtc["width"] * crtc["height"] / crtc["period-ns"] for crtc in crtcs)
    fault(stage, f"bandwidth {int(1.1 * needed) + 1}")


def await_refusal(stage: Stage) -> None:
    def has_come() -> bool:
        stage.bench.read_trace()
        return stage.bench.refusals.total() > stage.refusals_seen

    stage.give_time(has_come)


def await_dark(stage: Stage) -> None:
    stage.await_driver()
    stage.give_time(lambda: all(m.device["status"] != "disconnected" or not m.driver.get("clock")
                                for m in stage.bench.look().monitors))


def eject(stage: Stage) -> None:
    bench = stage.bench
    bench.read_trace()
    bench.has_card = False
    bench.qmp.call("device_del", id=CARD)
    stage.judge.expect(lambda: Failure("the card goes", "the guest has not given it up") if any(
        child["name"] == CARD for child in bench.qmp.call("qom-list", path="/machine/peripheral")
    ) else None)
    # A client notices at its next commit, which the pointer may bring about.
    for place in ((0.2, 0.2), (0.6, 0.6)):
        bench.point(*place)
        stage.give_time(bool)


def run(stage: Stage, command: str) -> None:
    """With the client's user, directory and environment, until it succeeds"""
    def attempt() -> Failure | None:
        reply = stage.bench.shell(f"/run/mgfx/bin/as-client {shlex.quote(command)}")
        if not reply or not reply[0]:
            return None
        return Failure(f"'{command}' succeeds", f"status {reply[0]}: {reply[1][-500:].strip()}")

    stage.judge.expect(attempt)


def compare(stage: Stage, word: str, name: str, tolerance: str | None, percent: str | None) -> None:
    try:
        reference = pictures.from_png((stage.directory / name).read_bytes())
    except (OSError, ValueError) as error:
        raise CannotTest(f"cannot read {name}: {error}") from None

    def attempt() -> Failure | None:
        monitor = stage.monitor(word)
        seen = pictures.difference(pictures.from_ppm(stage.bench.screendump(monitor, "ppm")),
                                   reference, int(tolerance or 0), float(percent or 0))
        return Failure(f"{monitor.name} looks like {name}", seen) if seen else None

    stage.judge.expect(attempt)


@dataclass
class Action:
    usage: str
    # Its groups are the arguments.
    pattern: str
    perform: Callable[..., None]


CABLES = r"(first|second|any|all|\d+)"
CABLE = r"(first|second|any|\d+)"
ACTIONS = [
    Action("plug MONITOR", f"plug {CABLES}", plug),
    Action("unplug MONITOR", f"unplug {CABLES}", unplug),
    Action("storm MONITOR COUNT", rf"storm {CABLE} (\d{{1,4}})", storm),
    Action("resize MONITOR WxH", rf"resize {CABLE} (\d+x\d+)", resize),
    Action("set MONITOR NAME VALUE", rf"set {MONITOR} (\S+) (\S+)", set_property),
    Action("link MONITOR good|bad", f"link {MONITOR} (good|bad)", link),
    Action("lower-link MONITOR", f"lower-link {MONITOR}", lower_link),
    Action("create", "create", create),
    Action("destroy", "destroy", destroy),
    Action("vt away|back", "vt (away|back)", switch_vt),
    Action("suspend", "suspend", suspend),
    Action("fault FAULT", "fault (.+)", fault),
    Action("tighten-bandwidth", "tighten-bandwidth", tighten_bandwidth),
    Action("await-refusal", "await-refusal", await_refusal),
    Action("await-dark", "await-dark", await_dark),
    Action("eject", "eject", eject),
    Action("run COMMAND", "run (.+)", run),
    Action("compare MONITOR FILE [TOLERANCE [PERCENT]]",
           rf"compare {MONITOR} (\S+)(?: (\d+)(?: (\d+(?:\.\d+)?)%?)?)?", compare),
]


def parse_action(text: str) -> Callable[[Stage], None]:
    """Raises ValueError with the usage."""
    for action in ACTIONS:
        if found := re.fullmatch(action.pattern, text, re.ASCII):
            arguments, perform = found.groups(), action.perform
            return lambda stage: perform(stage, *arguments)
    usages = [action.usage for action in ACTIONS if action.usage.split()[:1] == text.split()[:1]]
    raise ValueError(f"'{text}' should be: {usages[0]}" if usages else
                     f"'{text}' is no action; mgfx-test --list shows them")

# SPDX-License-Identifier: GPL-2.0-only
"""The action "pattern": showing the test pattern, moving it, and judging what is on screen."""

import contextlib
import re
from collections.abc import Iterator

from ... import ClientFailed, Monitor, Pattern, Refused
from .context import ScenarioContext
from .mishaps import UNCHANGED
from .outcomes import CannotTest, Failure, Skip

# The last is for mgfx's own tests.
WORD = re.compile(r"nv12|dmabuf|shm|scaled|turn=(0|90|180|270)|mistake=[a-z]+")


def parse_words(text: str | None) -> dict[str, str]:
    """Raises ValueError."""
    words = (text or "").split()
    for word in words:
        if not WORD.fullmatch(word):
            raise ValueError(f"'{word:.50}' is none of these")
    if "dmabuf" in words and "shm" in words:
        raise ValueError("it cannot be both dmabuf and shm")
    return {name: value for name, _, value in (word.partition("=") for word in words)}


def say_not_exercised(context: ScenarioContext, reason: str) -> None:
    if reason not in context.not_exercised:
        context.not_exercised.append(reason)


@contextlib.contextmanager
def blaming_program(context: ScenarioContext) -> Iterator[None]:
    try:
        yield
    except ClientFailed as error:
        # A client that has lost its compositor often ends first.
        context.settle(context.deadline / 10)
        raise Failure("the program serves the pattern's Wayland client", str(error)) from None


@contextlib.contextmanager
def using_pattern(context: ScenarioContext) -> Iterator[Pattern]:
    """Passes its findings on. What the program refuses to do is not exercised."""
    pattern = context.pattern
    if not pattern:
        raise CannotTest("no 'pattern show' has come before this action")
    known = len(pattern.findings)
    try:
        with blaming_program(context), context.borrowing_pointer():
            yield pattern
    except Refused as error:
        say_not_exercised(context, str(error))
    finally:
        for finding in pattern.findings[known:]:
            context.report(finding)
    context.check_alive()


def open_best(context: ScenarioContext, words: dict[str, str]) -> Pattern:
    """Falls back from NV12 to RGB, and from dma-bufs to shared memory."""
    choices = [(nv12, dmabuf, scaled) for scaled in dict.fromkeys(["scaled" in words, False])
               for nv12 in dict.fromkeys(["nv12" in words, False])
               for dmabuf in dict.fromkeys(["shm" not in words, False])]
    reasons = []
    for nv12, dmabuf, scaled in choices:
        try:
            pattern = Pattern(context.guest, nv12=nv12, dmabuf=dmabuf, scaled=scaled,
                              turn=int(words.get("turn", 0)), timeout=context.deadline,
                              arguments=[f"--mistake={words.get('mistake', 'none')}"])
        except Refused as error:
            reasons.append(str(error))
            continue
        kind = f"{'NV12' if nv12 else 'RGB'} in {'dma-bufs' if dmabuf else 'shared memory'}"
        outcome = "; ".join([*dict.fromkeys(reasons), f"the pattern is {kind}"])
        got = {"nv12": nv12, "dmabuf": dmabuf, "scaled": scaled}
        if all(got.get(word, True) for word in words):
            context.notes.append(outcome)
        else:
            say_not_exercised(context, outcome)
        return pattern
    raise Skip(reasons[-1])


def show(context: ScenarioContext, text: str | None) -> None:
    def has_socket() -> bool:
        return "WAYLAND_DISPLAY" in context.guest.displays(0)

    if not context.program or not context.await_reaction(has_socket):
        raise Skip("the program has no Wayland socket")
    if context.pattern:
        control(context, "close")
    with blaming_program(context):
        context.pattern = open_best(context, parse_words(text))


def check(context: ScenarioContext) -> bool:
    with using_pattern(context) as pattern:
        pattern.check()
    return UNCHANGED


def compare_planes(context: ScenarioContext) -> bool:
    with using_pattern(context) as pattern:
        for use in pattern.compare_planes():
            context.notes += str(use).splitlines()
    return UNCHANGED


def move_over(context: ScenarioContext, edge: str) -> None:
    with using_pattern(context) as pattern:
        if not pattern.move_over(edge):
            context.notes.append(f"the program keeps the window from crossing the {edge} edge")


def target(context: ScenarioContext, pattern: Pattern, word: str | None) -> Monitor:
    """Without a word, the monitor that comes after the pattern's, or that one if it is alone"""
    if word:
        return context.monitor(word)
    lit = [context.handle(state) for state in context.monitor_states() if state.shows_program]
    present = pattern.monitor
    others = lit[lit.index(present) + 1:] + lit if present in lit else lit
    if len(lit) < 2:
        context.notes.append("there is no other monitor to take the pattern to")
    return others[0] if others else present


def move_to(context: ScenarioContext, word: str | None) -> None:
    with using_pattern(context) as pattern:
        pattern.move_to(target(context, pattern, word))


def fullscreen(context: ScenarioContext, word: str | None) -> None:
    with using_pattern(context) as pattern:
        pattern.enter_fullscreen(target(context, pattern, word))


def control(context: ScenarioContext, verb: str) -> None:
    with using_pattern(context) as pattern:
        {"window": pattern.leave_fullscreen, "play": pattern.play, "pause": pattern.pause,
         "close": pattern.close}[verb]()
    if verb == "close":
        context.pattern = None
        # A window that fades out must not be taken for the next one.
        context.settle(context.deadline / 4)

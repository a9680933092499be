# SPDX-License-Identifier: GPL-2.0-only
"""The actions of a compositor's surroundings: another master, an idle timer, a lid, a headset."""

import contextlib
from collections.abc import Iterator

from ... import Lease, MonitorState, Refused, Timeout, Unsupported, hand_over, set_power
from ...desktop.lease import LESSEE
from ...validator.findings import Finding
from .context import ScenarioContext
from .mishaps import UNCHANGED
from .outcomes import CannotTest, Failure, Skip

# A monitor with sleep=disconnects does so after one second.
SLEEP_SECONDS = 3


@contextlib.contextmanager
def asking(context: ScenarioContext, expected: str) -> Iterator[None]:
    """For a request to the program, which it need not understand, but must not fail"""
    try:
        yield
    except Unsupported as error:
        context.check_alive()
        raise Skip(str(error)) from None
    except (Refused, Timeout) as error:
        # A program that has crashed drops its clients first.
        context.settle(context.deadline / 10)
        raise Failure(expected, str(error)) from None


def handover(context: ScenarioContext) -> None:
    context.state()
    if not context.await_reaction(lambda: not any(card.has_master for card in context.cards)):
        raise Skip("the program stays DRM master, so no other can take over")
    try:
        hand_over(context.guest, 4 * context.deadline)
    except Refused as error:
        raise CannotTest(f"the other master has failed: {error}") from None


# DPMS

def turn_off(context: ScenarioContext) -> bool:
    def still_on() -> Failure | None:
        on = [state for state in context.monitor_states()
              if state.address in context.turned_off and state.crtc]
        if not on:
            return None
        return Failure("the monitors go off when asked", f"{on[0].label} still gets a signal")

    lit = [state for state in context.monitor_states() if state.gets_program
           and state.wants_picture]
    context.await_reaction(lambda: context.guest.displays(0))
    with asking(context, "the program can be asked to turn its monitors off"):
        set_power(context.guest, False, context.deadline)
    context.is_powered = False
    context.turned_off |= {state.address for state in lit}
    context.expect(still_on)

    # The program has to hear of a monitor that disconnects in its sleep. It may come back at once.
    awake = {state.address for state in lit if context.handle(state).get("sleep") != "stays"}

    def all_have_disconnected() -> bool:
        awake.difference_update(state.address for state in context.monitor_states()
                                if state.device.status == "disconnected")
        return not awake

    if awake:
        context.holds_within(all_have_disconnected, SLEEP_SECONDS)
    return not lit


def turn_on(context: ScenarioContext) -> bool:
    def still_asleep() -> Failure | None:
        for state in context.monitor_states():
            if (state.address in context.turned_off and state.device.status == "disconnected"
                    and context.handle(state).get("sleep") != "stays"):
                return Failure("a monitor that disconnects in its sleep gets a signal again",
                               f"{state.label} gets none, and so stays disconnected")
        return None

    was_powered = context.is_powered
    # Only a monitor that the program has announced can be asked for.
    context.await_driver()
    context.settle(context.deadline / 4)
    with asking(context, "the program can be asked to turn its monitors on"):
        set_power(context.guest, True, context.deadline)
    context.expect(still_asleep)
    context.is_powered, context.turned_off = True, set()
    return was_powered


def dpms(context: ScenarioContext, word: str) -> bool:
    context.state()
    return turn_on(context) if word == "on" else turn_off(context)


# The lid

def panels(context: ScenarioContext) -> list[MonitorState]:
    return [state for state in context.state().monitors if state.is_built_in]


def await_dark_panel(context: ScenarioContext) -> None:
    """With no other monitor, a program may keep the panel on."""
    def lit_panels() -> list[MonitorState]:
        others = [state for state in context.monitor_states()
                  if state.shows_program and state.wants_picture and not state.is_built_in]
        return [state for state in panels(context) if state.is_lit and others]

    if context.await_reaction(lambda: not lit_panels()) or not (lit := lit_panels()):
        return
    assert context.lid
    if not context.lid.is_read:
        raise Skip("the program does not read the lid switch")
    text = f"{lit[0].name} stays on under the closed lid, although another monitor is on"
    context.not_exercised.append(text)
    if not any(finding.id == "panel-on-under-lid" for finding in context.findings):
        context.report(Finding("panel-on-under-lid", text, context.guest.events.now(),
                               objects=[lit[0].name]))


def lid(context: ScenarioContext, word: str) -> None:
    if not context.lid:
        raise CannotTest("the scenario lacks the line 'needs lid'")
    if word == "open":
        context.lid.open()
        context.covered = set()
    else:
        context.lid.close()
        context.covered = {state.address for state in panels(context)}
        if context.program:
            await_dark_panel(context)


# Leases

def current_lease(context: ScenarioContext) -> Lease:
    if not context.lease:
        raise CannotTest("no monitor is leased")
    return context.lease


def expect_lease_shown(context: ScenarioContext) -> None:
    """The colour differs from the last one, so that a stale picture does not pass."""
    def wrong_color() -> Failure | None:
        picture = lease.monitor.screenshot()
        # The colour need not be exact, since the lessee gets the compositor's colour tables.
        if lease.monitor.state.driver.owner == LESSEE and picture != before:
            return None
        return Failure(expected, f"it shows {picture.pixel(0, 0)} in place of {color}")

    lease = current_lease(context)
    expected = f"{lease.monitor.state.label} shows its lessee's picture"
    before = lease.monitor.screenshot()
    was_red = before.pixel(0, 0)[0] > before.pixel(0, 0)[2]
    color = (32, 96, 224) if was_red else (224, 96, 32)
    with asking(context, expected):
        lease.show(*color)
    context.expect(wrong_color)


def expect_lease(context: ScenarioContext, word: str) -> None:
    if word == "shown":
        expect_lease_shown(context)
        return
    lease = current_lease(context)
    failure = Failure("the lease is revoked", "the lessee has not been told that it is finished")
    with asking(context, failure.expected):
        context.expect(lambda: None if lease.is_revoked else failure)


def end_lease(context: ScenarioContext, how: str) -> bool:
    if not (lease := context.lease):
        return UNCHANGED
    context.lease = None
    with asking(context, "the lease ends"):
        if how == "end":
            lease.end()
        else:
            lease.kill()
    return not UNCHANGED


def start_lease(context: ScenarioContext, word: str) -> None:
    def is_offered() -> bool:
        return Lease.is_offered(context.guest, monitor, context.deadline)

    end_lease(context, "end")
    context.await_driver()
    state, monitor = context.state_of(word), context.monitor(word)
    context.await_reaction(lambda: context.guest.displays(0))
    with asking(context, f"{state.label} can be leased"):
        # Which monitors of the desktop it offers, if any, is up to the program.
        if not state.device.non_desktop and not context.await_reaction(is_offered):
            raise Skip(f"the program does not offer {state.label} for lease")
        if not context.holds_within(is_offered, context.deadline):
            raise Refused("the compositor does not offer it")
        context.lease = Lease(context.guest, monitor, context.deadline)
    expect_lease_shown(context)

# SPDX-License-Identifier: GPL-2.0-only
"""The actions that change the machine under the program.

An action returns UNCHANGED if the machine was already as it should be.
"""

import contextlib
import time

from ... import Refused, Timeout
from .context import ScenarioContext
from .outcomes import CannotTest, Failure, Skip

UNCHANGED = True
SPARE_VT = 9
# A program that waits for a cable to stop bouncing has begun to act by then.
REACTION_SECONDS = 0.3


def set_cables(context: ScenarioContext, word: str, connected: bool) -> bool:
    states = context.with_cables(word)
    for state in states:
        context.handle(state).set("connected", connected)
        # If it stays disconnected after "dpms on", that is no longer because it sleeps.
        context.turned_off.discard(state.address)
    return all(state.device.connected == connected for state in states)


def plug(context: ScenarioContext, word: str) -> bool:
    return set_cables(context, word, True)


def unplug(context: ScenarioContext, word: str) -> bool:
    return set_cables(context, word, False)


def storm(context: ScenarioContext, word: str, count: str) -> None:
    (state,) = context.with_cables(word)
    for i in range(2 * int(count)):
        context.handle(state).set("connected", bool(i % 2))
        # From a contact's bounce to a time in which the program has begun to act
        time.sleep(0.002 * 3 ** (i % 5))


def resize(context: ScenarioContext, word: str, size: str) -> None:
    (state,) = context.with_cables(word)
    monitor = context.handle(state)
    if context.sleep:
        monitor.set("size", size)
        return
    before = monitor.properties.get("EDID")
    monitor.set("size", size)
    if state.device.connected and state.device.monitor != size:
        context.give_time(lambda: monitor.properties.get("EDID") != before)


def set_property(context: ScenarioContext, word: str, name: str, value: str) -> None:
    state = context.with_cables(word)[0] if word == "any" else context.state_of(word)
    context.handle(state).set(name, value)


def link(context: ScenarioContext, word: str, condition: str) -> None:
    state = context.state_of(word)
    context.handle(state).set("link", condition)
    if condition == "bad" and state.device.crtc is None:
        context.not_exercised.append(f"{state.name} was off, so its link carried nothing")


def lower_link(context: ScenarioContext, word: str) -> None:
    """A failure halves the rate, to a little less than the present mode needs."""
    before = context.state_of(word)
    if not before.crtc:
        context.not_exercised.append(f"{before.name} had no signal, so no mode to lose")
        return
    monitor = context.handle(before)
    monitor.set("link-rate", 2 * (before.driver.clock * 24 // 1000 - 1))
    monitor.break_link()
    if not context.await_reaction(lambda: monitor.state.driver.modes < before.driver.modes):
        context.not_exercised.append(f"{before.name} still lists all its modes")
    elif not monitor.state.driver.modes:
        raise Skip(f"{before.name} has no slower mode")


def create(context: ScenarioContext) -> None:
    try:
        context.card.create_connector()
    except Refused as error:
        raise Skip(f"it has no MST: {error}") from None


def destroy(context: ScenarioContext) -> bool:
    doomed = [state for state in context.monitor_states() if state.device.dynamic]
    for state in doomed:
        context.handle(state).destroy()
    if doomed and not context.holds_within(lambda: not any(
            state.index in context.guest.cards[state.card].state.summary.connectors
            for state in doomed),
            4 * context.deadline):
        raise CannotTest("the driver has not removed the connector")
    return not doomed


def switch_vt(context: ScenarioContext, where: str) -> bool:
    active = context.guest.vt
    if where == "away":
        context.own_vt = context.own_vt or active
    wanted = SPARE_VT if where == "away" else context.own_vt
    if not wanted or wanted == active:
        return UNCHANGED
    try:
        context.guest.switch_vt(wanted, context.deadline)
    except Timeout:
        context.check_alive()
        raise Failure("the client lets the VT be switched", f"tty{wanted} is not active") from None
    # A person is never back before the program has heard that it was left.
    context.settle(context.deadline / 4)
    return not UNCHANGED


def sleep(context: ScenarioContext) -> None:
    state = context.guest.connection.qemu.machine.architecture.sleep_state
    if state not in context.guest.run_builtin("cat /sys/power/mem_sleep").stdout:
        raise Skip("this kernel cannot suspend to RAM")
    context.before_sleep, stack = context.states(), contextlib.ExitStack()
    try:
        stack.enter_context(context.guest.asleep(5 * context.deadline))
    except (Refused, Timeout) as error:
        context.check_alive()
        raise Failure("the machine suspends", str(error)) from None
    context.sleep = stack


def wake(context: ScenarioContext) -> None:
    stack, context.sleep = context.sleep, None
    try:
        if stack:
            stack.close()
    except (Refused, Timeout) as error:
        context.check_alive()
        raise Failure("the machine suspends", str(error)) from None


def suspend(context: ScenarioContext) -> None:
    sleep(context)
    wake(context)


def await_dark(context: ScenarioContext) -> bool:
    def is_dark() -> bool:
        context.check_alive()
        return all(state.device.status != "disconnected" or not state.driver.clock
                   for state in context.monitor_states())

    context.await_driver()
    context.guest.wait_until_idle(context.deadline / 10, REACTION_SECONDS, unless=is_dark)
    return UNCHANGED


def eject(context: ScenarioContext, number: str | None) -> None:
    context.state()
    card = next((card for card in context.cards if card.index == int(number or 0)), None)
    if not card:
        raise Skip(f"it has no card {number} with a display")
    context.cards.remove(card)
    context.has_card = card is not context.card
    try:
        card.eject(context.deadline)
    except Timeout:
        context.check_alive()
        raise Failure("the card goes", "the guest has not given it up") from None
    # A program notices at its next commit, which the pointer may bring about.
    for place in ("20%", "60%"):
        context.guest.pointer(place, place)
        context.settle(context.deadline / 10)

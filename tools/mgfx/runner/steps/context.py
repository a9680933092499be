# SPDX-License-Identifier: GPL-2.0-only
"""What the actions of a scenario work on: a guest, with the program under test in it."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ... import (
    Card,
    CardState,
    Guest,
    Lease,
    Lid,
    Monitor,
    MonitorState,
    Pattern,
    Picture,
    Process,
    Race,
    Refused,
    Unit,
)
from ...validator.findings import Finding
from . import checks
from .log import Log
from .outcomes import CannotTest, Failure, Skip


@dataclass
class InjectedFault:
    words: str
    # The end of the events when it was injected
    mark: int


def first_and_second(state: CardState) -> tuple[MonitorState, MonitorState | None]:
    """The monitors that a scenario calls so"""
    first = next((m for m in state.monitors if m.wants_picture), state.monitors[0])
    others = [m for m in state.monitors if m.index != first.index and not m.device.non_desktop
              and not m.is_built_in and m.device.monitor != "no modes"]
    return first, others[0] if others and len(state.status.crtcs) > 1 else None


class ScenarioContext:
    def __init__(self, guest: Guest, deadline: float, directory: Path) -> None:
        self.guest, self.card = guest, guest.card
        # The seconds that an expectation may take
        self.deadline = deadline
        # The scenario's, where its pictures are
        self.directory = directory
        # That of the program under test, unless that is a unit
        self.command: list[str] = []
        self.program: Process | None = None
        # Whether the scenario has ended it
        self.is_stopped = False
        self.spawned: list[Process] = []
        # What it and those have printed
        self.output = Log()
        # Whether the first card is still there. Without it the program may exit.
        self.has_card = True
        # Those that are there and can have monitors
        self.cards = [card for card in guest.cards if card.has_display]
        # While the machine sleeps: what wakes it, and what the drivers knew before
        self.sleep: contextlib.ExitStack | None = None
        self.before_sleep: list[CardState] = []
        # False from "dpms off" to "dpms on", with the addresses of the monitors that went off
        self.is_powered = True
        self.turned_off: set[tuple[int, int]] = set()
        self.lid: Lid | None = None
        # The addresses of the panels under a closed lid
        self.covered: set[tuple[int, int]] = set()
        # And of those whose backlight the scenario has last expected to be off
        self.unlit: set[tuple[int, int]] = set()
        self.headset: MonitorState | None = None
        self.lease: Lease | None = None
        self.follows_pointer = False
        # Whether the last action did more than look
        self.has_acted = False
        # Where the scenario has put the pointer
        self.pointer_place: tuple[str, str] | None = None
        self.own_vt: int | None = None
        # By name, and then by the monitor's address
        self.snapshots: dict[str, dict[tuple[int, int], Picture]] = {}
        # By kind, those that are in force, with the latest one last
        self.faults: dict[str, InjectedFault] = {}
        # With only those calls that can notice its second action
        self.last_race: Race | None = None
        # The end of the events when the guest was last idle between races
        self.rested_at: int | None = None
        # Why the present step has not brought about its mishap
        self.not_exercised: list[str] = []
        # Those of the runner's own checks
        self.findings: list[Finding] = []
        # What the case has to say whatever its verdict, such as whether a plane was used
        self.notes: list[str] = []
        self.pattern: Pattern | None = None

        self.at_boot = self.monitor_states()
        self.first, self.second = first_and_second(self.card.state)

    def start_program(self) -> Process:
        if self.guest.connection.qemu.machine.unit:
            self.program = Unit(self.guest, stdout=self.keep_output)
        else:
            self.program = self.guest.spawn(self.command, stdout=self.keep_output,
                                            stderr=self.keep_output)
        self.is_stopped = False
        return self.program

    def keep_output(self, data: bytes) -> None:
        self.output.take(data)

    def report(self, finding: Finding) -> None:
        """The case goes on. It fails after this step, unless the finding is allowed."""
        self.findings.append(finding)

    # The monitors that a scenario names

    def state(self) -> CardState:
        """Of the first card"""
        if not self.has_card:
            raise Skip("its card has been ejected")
        return self._state_of(self.card)

    def _state_of(self, card: Card) -> CardState:
        for state in self.before_sleep if self.sleep else []:
            if state.card == card.index:
                return dataclasses.replace(state, status=card.status)
        return card.state

    def states(self) -> list[CardState]:
        return [self._state_of(card) for card in self.cards] if self.has_card else []

    def monitor_states(self) -> list[MonitorState]:
        """Of all cards"""
        return [monitor for state in self.states() for monitor in state.monitors]

    @property
    def excused(self) -> set[tuple[int, int]]:
        """The addresses of the monitors that need not show the program"""
        leased = [self.lease.monitor] if self.lease else []
        return self.covered | self.unlit | {(one.card.index, one.index) for one in leased}

    @property
    def should_show(self) -> bool:
        """False while the scenario has ended the program, or had it turn the monitors off"""
        return self.is_powered and not self.is_stopped

    def state_of(self, word: str) -> MonitorState:
        if word == "second" and not self.second:
            raise Skip("it has no second monitor with a cable and a CRTC")
        if word == "headset" and not self.headset:
            raise CannotTest("the scenario lacks the line 'needs headset'")
        roles = {"first": self.first, "second": self.second or self.first,
                 "headset": self.headset or self.first}
        if word == "new":
            created = [state for state in self.monitor_states() if state.device.dynamic]
            if not created:
                raise Skip("it has no MST connector")
            return created[-1]
        card, _, index = word.rpartition(":")
        address = roles[word].address if word in roles else (int(card or 0), int(index))
        for state in self.monitor_states():
            if state.address == address:
                return state
        raise Skip(f"it has no connector {address[1]}" + f" on card {card}" * bool(card))

    def handle(self, state: MonitorState) -> Monitor:
        return Monitor(self.guest.cards[state.card], state.index)

    def monitor(self, word: str) -> Monitor:
        return self.handle(self.state_of(word))

    def with_cables(self, word: str) -> list[MonitorState]:
        """"all" are those that were connected at boot, and "any" the first that has a cable."""
        words = [word]
        if word == "all":
            words = [f"{m.card}:{m.index}" for m in self.at_boot if m.device.status == "connected"
                     and self.guest.cards[m.card] in self.cards]
        elif word == "any":
            words = ["second" if self.first.is_built_in else "first"]
        states = [self.state_of(word) for word in words]
        for state in states:
            if state.is_built_in:
                raise Skip(f"{state.label} is a built-in panel")
        return states

    # Waiting

    def check_kernel_and_program(self) -> None:
        self.guest.debugger.await_cores()
        if trouble := self.guest.kernel_trouble:
            raise Failure("the kernel has not warned", trouble)
        if self.program and not self.is_stopped and (
                failure := checks.early_end(self.program.returncode, self.has_card)):
            raise failure

    def check_alive(self) -> None:
        """These failures never mend, so they end any wait at once."""
        self.check_kernel_and_program()
        for process in self.spawned if self.has_card else []:
            if process.returncode:
                # A client that has lost its compositor often ends first.
                self.spawned = []
                self.settle(self.deadline / 10)
                raise Failure(f"'{process.args[0]}' runs or succeeds",
                              checks.ending(process.returncode))

    def holds_within(self, condition: Callable[[], object], seconds: float) -> bool:
        def alive_and_holds() -> object:
            self.check_alive()
            return condition()

        holds = self.guest.connection.poll(alive_and_holds, seconds)
        self.check_alive()
        return bool(holds)

    def expect(self, find_failure: Callable[[], Failure | None],
               seconds: float | None = None) -> None:
        """Goes on as soon as there is no failure, and raises the last one at the deadline."""
        failure = None

        def holds() -> bool:
            nonlocal failure
            failure = find_failure()
            return not failure

        self.holds_within(holds, self.deadline if seconds is None else seconds)
        if failure:
            raise failure

    def give_time(self, condition: Callable[[], object]) -> bool:
        """For what the program may do, but need not. Returns whether it did."""
        return self.holds_within(condition, self.deadline / 10)

    def await_reaction(self, condition: Callable[[], object]) -> bool:
        """As give_time(), but it waits on for as long as the guest is busy, up to the deadline."""
        if not self.give_time(condition):
            self.guest.wait_until_idle(self.deadline,
                                       unless=lambda: self.holds_within(condition, 0))
        return self.holds_within(condition, 0)

    def settle(self, seconds: float) -> None:
        """Until the guest is idle and has stopped drawing, which an animation never does"""
        self.guest.wait_until_idle(seconds, unless=self.check_alive)
        self.check_alive()

    def await_driver(self) -> None:
        """Until the driver knows which monitors are plugged in"""
        self.holds_within(lambda: all(
            state.driver.id and state.driver.connected == (state.device.status != "disconnected")
            for state in self.monitor_states()), self.deadline)

    @contextlib.contextmanager
    def borrowing_pointer(self) -> Iterator[None]:
        """Puts the pointer back afterwards, so that a later click lands where it should."""
        yield
        if self.pointer_place:
            # The screen may have become too small for that place, or dark.
            with contextlib.suppress(Refused):
                self.guest.pointer(*self.pointer_place)

# SPDX-License-Identifier: GPL-2.0-only
"""Does one action, and a second one before each call of the program's reaction in turn."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..card import Card
from ..guest import Guest
from ..process import Process
from .calls import Call
from .hold import MAX_SECONDS, Hold

DEFAULT_LIMIT = 40
# Long enough for udev to have begun to pass an event on
DELIVERY_SECONDS = 0.06


@dataclass(frozen=True)
class Race:
    """What race() saw."""

    call: Call | None  # before which the second action came; None if it came after the last
    calls: list[Call]  # those of the program's reaction, up to that one


def _driver_has_followed(card: Card) -> bool:
    if not card.is_present:
        return True
    state = card.state
    return ({index: known.connected for index, known in state.summary.connectors.items()} ==
            {known.index: known.status != "disconnected" for known in state.status.connectors})


def race(guest: Guest, first: Callable[[], object], second: Callable[[], object],
         at: Call | str | int | None = None, *, program: Process | None = None,
         card: Card | None = None, done: Callable[[], object] | None = None, always: bool = True,
         timeout: float = 20) -> Race:
    """Does the first action, and the second just before one call of the program's reaction.

    The program goes on once the driver has followed the second action, and udev has told of it.
    Neither action may wait for the program: switch the VT with wait=False.

    Args:
        first, second: functions without arguments, such as monitor.plug and monitor.unplug.
        at, program, card: as for Hold.
        done, timeout: as for Hold.wait().
        always: if that call never comes, the second action is done after the reaction.
    """
    with Hold(guest, at, program=program, card=card, limit=MAX_SECONDS) as hold:
        first()
        if not hold.wait(timeout, done):
            hold.release()
        if hold.call or always:
            second()
            guest.connection.poll(lambda: _driver_has_followed(card or guest.card), timeout)
            guest.wait_until_idle(timeout / 10, DELIVERY_SECONDS)
    return Race(hold.call, hold.calls)


def choose(calls: list[Call], tried: list[Call], room: int) -> list[Call]:
    """Of those not yet tried. If not all fit, each label gets a place before any gets another."""
    ranks: dict[int, list[Call]] = defaultdict(list)
    seen: Counter[str] = Counter()
    for call in calls:
        seen[call.label] += 1
        if call not in tried:
            ranks[seen[call.label]].append(call)
    chosen: list[Call] = []
    for _, rank in sorted(ranks.items()):
        count = min(room - len(chosen), len(rank))
        chosen += [rank[(2 * i + 1) * len(rank) // (2 * count)] for i in range(count)]
    return sorted(chosen, key=calls.index)


class SweepPlan:
    """Decides where each race of a sweep holds the program, and needs no guest.

    The first race holds nowhere, and so lists the whole reaction. So does any whose call never
    comes. Its list then replaces the old one, since a program does more the first time.
    """

    def __init__(self, limit: int = DEFAULT_LIMIT) -> None:
        if limit < 1:
            raise ValueError("a sweep needs a limit of 1 or more")
        self._limit = limit
        self._tried: list[Call] = []
        # The latest whole list
        self.calls: list[Call] = []
        self.held: list[Call] = []

    @property
    def left_out(self) -> list[Call]:
        return [call for call in self.calls if call not in self._tried]

    def __iter__(self) -> Iterator[Call | None]:
        """Each race must be given to take() before the next is asked for."""
        yield None
        while chosen := choose(self.calls, self._tried, self._limit - len(self._tried)):
            self._tried.append(chosen[0])
            yield chosen[0]

    def take(self, seen: Race, only: Callable[[Call], object] = bool) -> None:
        if seen.call:
            self.held.append(seen.call)
        else:
            self.calls = list(filter(only, seen.calls))


def sweep(guest: Guest, first: Callable[[], object], second: Callable[[], object], *,
          only: Callable[[Call], object] = bool, limit: int = DEFAULT_LIMIT,
          program: Process | None = None, card: Card | None = None,
          done: Callable[[], object] | None = None, always: bool = True,
          timeout: float = 20) -> Iterator[Race]:
    """Runs race() at each call of the program's reaction in turn, and yields each Race.

    The body of the loop checks the program, and puts the machine back as it was. The first race
    only lists the calls, so its "call" is None.

    Args:
        only: says which calls can tell the difference, as Call.notices_hotplug() does.
        limit: the most calls to try. Each kind of call is tried before any is tried again.
        The others are those of race().
    """
    plan = SweepPlan(limit)
    for at in plan:
        guest.wait_until_idle(timeout / 10)
        seen = race(guest, first, second, at, program=program, card=card, done=done,
                    always=always, timeout=timeout)
        plan.take(seen, only)
        yield seen

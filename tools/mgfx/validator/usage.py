# SPDX-License-Identifier: GPL-2.0-only
"""Objects, descriptors and memory that keep growing, and programs that spin."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..events import Event
from .check import Check
from .display import Author, Commit, Display
from .facts import MonitorChanged, Sample
from .findings import Finding

KIB = 1024
# Counts are compared across at least so many commits.
LEAST_COMMITS = 5
# A count that has not risen for so many commits has stopped growing.
LEVEL_COMMITS = 300
# The first rounds of a scenario may fill a swapchain or a cache.
WARM_UP_ROUNDS, JUDGED_ROUNDS = 2, 3
SPIN_SECONDS, SPIN_SHARE = 4, 0.5
# Real work, such as compiling shaders, touches new memory.
SPIN_FAULTS = 20


@dataclass(frozen=True)
class Measure:
    finding: str
    # The least growth that counts: for one round of a scenario, and for one rise between samples
    per_round: int
    per_rise: int
    # Growth while frames are shown is a leak after so many rises, and once it is so large.
    rises: int
    total: int
    unit: str = ""


MEASURES = {
    "buffers": Measure("buffer-leak", 1, 1, 6, 64),
    "framebuffers": Measure("buffer-leak", 1, 1, 6, 64),
    "blobs": Measure("blob-leak", 1, 1, 6, 64),
    "descriptors": Measure("descriptor-leak", 1, 1, 6, 64),
    "memory": Measure("memory-leak", 512, 32, 16, 2 * KIB, " KiB"),
}
Counts = dict[str, int]


def counts_of(sample: Sample, card: int) -> Counts:
    summary, usage = sample.cards[card].summary, sample.usage.values()
    counts = {"buffers": summary.buffers, "framebuffers": summary.framebuffers,
              "blobs": summary.blobs}
    if usage:
        counts["descriptors"] = sum(process.descriptors for process in usage)
        counts["memory"] = sum(process.memory for process in usage) // KIB
    return counts


def grown(rounds: list[Counts]) -> list[str]:
    """What has grown by enough for each of these rounds, and not just in one of them"""
    return [name for name, measure in MEASURES.items() if all(name in counts for counts in rounds)
            and rounds[-1][name] - rounds[0][name] >= measure.per_round * (len(rounds) - 1)
            and sum(b[name] - a[name] >= measure.per_round
                    for a, b in zip(rounds, rounds[1:], strict=False)) >= len(rounds) / 2]


def needs_another_round(rounds: list[Counts]) -> bool:
    """A scenario with few rounds goes on for as long as something grows."""
    return 1 < len(rounds) < WARM_UP_ROUNDS + JUDGED_ROUNDS and bool(grown(rounds[-2:]))


def leaks_in_rounds(rounds: list[Counts], card: int, now: float) -> list[Finding]:
    """For the counts after each round of the same steps"""
    judged = rounds[WARM_UP_ROUNDS - 1:]
    return [Finding(MEASURES[name].finding, f"{name} grew from {judged[0][name]} to "
                    f"{judged[-1][name]}{MEASURES[name].unit} in {len(judged) - 1} rounds",
                    now, card)
            for name in (grown(judged) if len(judged) > JUDGED_ROUNDS else [])]


@dataclass
class Rise:
    """A count's growth since it last fell or stayed level"""

    highest: int
    # The card's commits when it began, and when it last rose
    first_commit: int
    last_commit: int
    steps: list[int] = field(default_factory=list)

    def is_leak(self, measure: Measure) -> bool:
        """A cache that fills grows less and less."""
        total, later = sum(self.steps), sum(self.steps[len(self.steps) // 2:])
        return len(self.steps) >= measure.rises and total >= measure.total and later >= total / 4


class Growth(Check):
    """Compares samples across which a program has only shown frames."""

    def __init__(self, card: int) -> None:
        super().__init__(card)
        self._commits = self._commits_at_sample = self._commits_at_baseline = 0
        self._baseline: Sample | None = None
        self._rises: dict[str, Rise] = {}
        self._rising = set(MEASURES)
        self._is_animated = False

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        self._commits += bool(commit.request)
        yield from ()

    def take_event(self, event: Event) -> Iterator[Finding]:
        if isinstance(event, MonitorChanged):
            self._baseline = None
        yield from ()

    def take_sample(self, sample: Sample, display: Display) -> Iterator[Finding]:
        owners = [owner for _, owner in display.shown_by_programs()]
        self._is_animated = (bool(owners) and not sample.idle_seconds
                             and self._commits > self._commits_at_sample)
        self._commits_at_sample, baseline = self._commits, self._baseline
        if baseline and owners and baseline.usage.keys() == sample.usage.keys():
            if self._commits - self._commits_at_baseline < LEAST_COMMITS:
                return
            yield from self._compare(baseline, sample, owners[0])
        else:
            self._rises, self._rising = {}, set(MEASURES)
        self._baseline, self._commits_at_baseline = sample, self._commits

    def _compare(self, baseline: Sample, sample: Sample, owner: Author) -> Iterator[Finding]:
        before, self._rising = counts_of(baseline, self.card), set()
        for name, count in counts_of(sample, self.card).items():
            measure, since = MEASURES[name], self._commits_at_baseline
            rise = self._rises.setdefault(name, Rise(before[name], since, since))
            step = count - rise.highest
            if step >= measure.per_rise:
                self._rising.add(name)
                rise.highest, rise.last_commit = count, self._commits
                # A new process may be a client of the compositor, which then needs more.
                rise.steps += [step] * (sample.processes <= baseline.processes)
            elif -step > sum(rise.steps) / 4 or self._commits - rise.last_commit > LEVEL_COMMITS:
                del self._rises[name]
            if rise.is_leak(measure):
                commits = self._commits - rise.first_commit
                yield self.finding(measure.finding, owner, f"keeps gaining {name}: "
                                   f"{sum(rise.steps)}{measure.unit} more in {commits} commits")

    def open_questions(self) -> list[str]:
        return [MEASURES[name].finding for name in self._rising if self._is_animated]


class Spinning(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        # The first sample since which nothing has changed
        self._first: Sample | None = None
        self._is_open = False

    def take_sample(self, sample: Sample, display: Display) -> Iterator[Finding]:
        first, owners = self._first, {owner for _, owner in display.shown_by_programs()}
        if sample.idle_seconds or not first or first.pictures != sample.pictures:
            # After a change, one more sample tells an animation from the start of a busy loop.
            self._is_open = bool(owners) and not sample.idle_seconds and not self._is_open
            self._first = sample
            return
        seconds, self._is_open = sample.time - first.time, False
        for owner in owners:
            then, now = first.usage.get(owner.pid), sample.usage.get(owner.pid)
            used = now.cpu_seconds - then.cpu_seconds if then and now else 0
            if then and now and used > SPIN_SHARE * seconds \
                    and now.page_faults - then.page_faults <= SPIN_FAULTS:
                self._is_open = True
                if seconds >= SPIN_SECONDS:
                    yield self.finding("busy-while-idle", owner, f"used {used:.1f} s of CPU time "
                                       f"in {seconds:.1f} s in which nothing changed on screen")
        if not self._is_open:
            self._first = sample

    def open_questions(self) -> list[str]:
        return ["busy-while-idle"] * self._is_open

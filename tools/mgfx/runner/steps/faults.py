# SPDX-License-Identifier: GPL-2.0-only
"""The actions that inject faults, and whether the program then met them."""

from collections.abc import Callable

from ...events import Request, Shown
from .context import InjectedFault, ScenarioContext
from .mishaps import UNCHANGED


def is_counted_fault(request: Request) -> bool:
    """Whether it failed for being the Nth, and not for a plane that it uses"""
    return request.is_injected_fault and not request.reason.startswith("plane ")


# By a fault's kind, how its refusals are known
REFUSALS: dict[str, Callable[[Request], bool]] = {
    "commit": lambda r: is_counted_fault(r) and r.call not in ("test", "CreateDumb"),
    "test": lambda r: is_counted_fault(r) and r.call == "test",
    "alloc": lambda r: r.is_injected_fault and r.call == "CreateDumb",
    "bandwidth": lambda r: r.is_refused and "bandwidth" in r.reason,
    "scalers": lambda r: r.is_refused and "scaler" in r.reason,
    "refuse": lambda r: r.is_injected_fault and not is_counted_fault(r),
}
# A program can keep within these without ever being refused.
LIMITS = ("bandwidth", "scalers")


def was_met(context: ScenarioContext, kind: str) -> bool:
    events, mark = context.guest.events, context.faults[kind].mark
    if kind in REFUSALS:
        return any(map(REFUSALS[kind], events.since(mark, Request)))
    return bool(events.since(mark, Shown))


def report_unmet(context: ScenarioContext, kind: str) -> None:
    reason = f"the program never met the fault '{context.faults[kind].words}'"
    if reason not in context.not_exercised:
        context.not_exercised.append(reason)


def retire_faults(context: ScenarioContext, kinds: list[str]) -> None:
    """For faults that are replaced or cleared, or still in force at the end"""
    for kind in filter(context.faults.__contains__, kinds):
        if kind not in LIMITS and not was_met(context, kind):
            report_unmet(context, kind)
        del context.faults[kind]


def fault(context: ScenarioContext, words: str) -> bool:
    kind, mark = words.split()[0], context.guest.events.mark()
    context.card.fault(words)
    retire_faults(context, list(context.faults) if kind == "clear" else [kind])
    if kind == "clear" or words in ("delay 0", "refuse none") or words.endswith(" unlimited"):
        return UNCHANGED
    context.faults[kind] = InjectedFault(words, mark)
    return not UNCHANGED


def tighten_bandwidth(context: ScenarioContext) -> None:
    crtcs = [crtc for crtc in context.state().status.crtcs if crtc.mode == "native"]
    needed = sum(4000 * crtc.width * crtc.height / crtc.period_ns for crtc in crtcs)
    fault(context, f"bandwidth {int(1.1 * needed) + 1}")


def await_refusal(context: ScenarioContext) -> bool:
    """For the latest fault that refuses requests. Without one, any refusal counts."""
    kinds = [kind for kind in context.faults if kind in REFUSALS]
    if kinds:
        if not context.await_reaction(lambda: was_met(context, kinds[-1])):
            report_unmet(context, kinds[-1])
    elif not context.await_reaction(lambda: any(
            request.is_refused for request in context.guest.events.since(0, Request))):
        context.not_exercised.append("the driver refused nothing")
    return UNCHANGED

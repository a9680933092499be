# SPDX-License-Identifier: GPL-2.0-only
"""The action "expect". A failure says what there was instead."""

import shlex
from collections.abc import Mapping

from ... import Crtc, Plane, PropertyValue, Signal
from .context import ScenarioContext
from .outcomes import CannotTest, Failure

Facts = Mapping[str, PropertyValue | float]
# How long one measurement of the frame rate takes
RATE_SECONDS = 2


def parse_pairs(text: str | None) -> dict[str, str]:
    """NAME=VALUE words, which may be in quotes. Raises ValueError."""
    pairs = [word.partition("=") for word in shlex.split(text or "")]
    for name, equals, _ in pairs:
        if not name or not equals:
            raise ValueError(f"'{name}' should be NAME=VALUE")
    return {name: value for name, _, value in pairs}


def text_of(value: PropertyValue | float) -> str:
    if value is None or isinstance(value, bytes):
        return "set" if value else "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def differing(facts: Facts, wanted: dict[str, str]) -> list[str]:
    """The facts that are not as wanted, in any case of letters"""
    return [f"{name}={text_of(facts[name])}" if name in facts else f"no {name}"
            for name, value in wanted.items()
            if name not in facts or text_of(facts[name]).casefold() != value.casefold()]


def plane_facts(plane: Plane) -> Facts:
    place, source = plane.destination, plane.source
    return plane.properties | {
        "type": plane.type, "format": plane.format, "modifier": plane.modifier,
        "size": f"{place.width}x{place.height}", "x": place.x, "y": place.y,
        "source-size": f"{source.width:g}x{source.height:g}", "z": plane.z,
        "turn": plane.rotation, "memory": plane.memory}


def signal_facts(crtc: Crtc, signal: Signal) -> Facts:
    facts: dict[str, PropertyValue | float] = {
        "size": f"{crtc.width}x{crtc.height}", "hertz": round(1e9 / crtc.period_ns),
        "vrr": "on" if crtc.vrr else "off", "depth": signal.depth, "colorspace": signal.colorspace,
        "range": signal.range, "transfer": signal.transfer, "content-type": signal.content_type,
        "metadata": "set" if signal.metadata else "none"}
    if data := signal.metadata:
        facts |= {"max-cll": data.max_cll, "max-fall": data.max_fall,
                  "max-luminance": data.max_luminance, "min-luminance": data.min_luminance}
    return facts


def describe_planes(planes: list[Plane], wanted: dict[str, str]) -> str:
    def describe(facts: Facts) -> str:
        more = [f"{name}={text_of(facts[name])}" for name in wanted
                if name in facts and name not in ("type", "format", "size", "x", "y")]
        return " ".join(["{type} {format} {size} at {x},{y}".format_map(facts), *more])

    return "it has " + ("; ".join(describe(plane_facts(plane)) for plane in planes) or "no planes")


def expect_plane(context: ScenarioContext, negation: str | None, word: str, text: str) -> None:
    name, monitor, wanted = context.state_of(word).name, context.monitor(word), parse_pairs(text)

    def attempt() -> Failure | None:
        planes = monitor.planes
        known = {fact for plane in planes for fact in plane_facts(plane)}
        known |= {fact for plane in monitor.card.kms.planes for fact in plane.properties}
        # A misspelt name would match no plane, and so pass for "no-plane".
        if planes and (unknown := wanted.keys() - known):
            raise CannotTest(f"no plane has '{min(unknown)}'; they have {', '.join(sorted(known))}")
        has_one = any(not differing(plane_facts(plane), wanted) for plane in planes)
        if planes and has_one != bool(negation):
            return None
        return Failure(f"{name} shows {'a picture, but no' if negation else 'a'} plane with {text}",
                       describe_planes(planes, wanted))

    context.expect(attempt)


def expect_planes(context: ScenarioContext, word: str, count: str) -> None:
    name, monitor = context.state_of(word).name, context.monitor(word)

    def attempt() -> Failure | None:
        planes = [plane for plane in monitor.planes if plane.type != "cursor"]
        if len(planes) == int(count):
            return None
        return Failure(f"{name} shows {count} planes beside the cursor",
                       describe_planes(planes, {}))

    context.expect(attempt)


def expect_property(context: ScenarioContext, word: str, text: str) -> None:
    name, monitor, wanted = context.state_of(word).name, context.monitor(word), parse_pairs(text)

    def attempt() -> Failure | None:
        properties = monitor.properties
        if not (seen := differing(properties, wanted)):
            return None
        if wanted.keys() - properties.keys():
            seen.append(f"but only {', '.join(properties)}")
        return Failure(f"{name} or its CRTC has {text}", f"it has {', '.join(seen)}")

    context.expect(attempt)


def expect_signal(context: ScenarioContext, word: str, text: str | None) -> None:
    wanted = {} if text == "none" else parse_pairs(text)

    def attempt() -> Failure | None:
        state = context.state_of(word)
        facts = state.crtc and state.device.signal and signal_facts(state.crtc, state.device.signal)
        seen = "it gets " + (" ".join(f"{name}={text_of(value)}" for name, value in facts.items())
                             if facts else "no signal")
        if text == "none":
            return Failure(f"{state.name} gets no signal", seen) if facts else None
        if facts and not differing(facts, wanted):
            return None
        return Failure(f"{state.name} gets a signal" + (f" with {text}" if text else ""), seen)

    context.expect(attempt)


def expect_fps(context: ScenarioContext, word: str, least: str) -> None:
    name, monitor, best = context.state_of(word).name, context.monitor(word), 0.0

    def attempt() -> Failure | None:
        nonlocal best
        # A mode of 60 Hz has 59.94, or thereabouts.
        best = max(best, round(monitor.frame_rate(RATE_SECONDS), 2))
        if best * 1.002 >= float(least):
            return None
        return Failure(f"{name} gets at least {least} new frames a second",
                       f"it got at most {best:.1f}")

    context.expect(attempt)

# SPDX-License-Identifier: GPL-2.0-only
"""Asks mgfxctl what the numbers in requests mean, so that the project has one decoder."""

import functools
import json
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .machine.paths import MGFXCTL

# A line of the driver's trace. None makes the next request list all the properties that it sets.
TraceLine = Mapping[str, object] | None


@dataclass(frozen=True)
class RequestText:
    """A request as "mgfxctl trace" prints it"""

    summary: str  # as "weston[214] test TEST_ONLY: EINVAL, plane 4: lacks format RG16"
    result: str  # "ok", or an errno's name
    flags: list[str]
    arguments: dict[str, str]
    # By object and name, those that differ from what the earlier lines have committed
    properties: dict[str, dict[str, str]]
    is_truncated: bool

    def __str__(self) -> str:
        lines = [f"{target}: " + " ".join(f"{name}={value}" for name, value in values.items())
                 for target, values in self.properties.items()]
        more = ["and more than the trace has room for"] * self.is_truncated
        return "\n    ".join([self.summary, *lines, *more])


def decode_requests(lines: Iterable[TraceLine]) -> list[RequestText]:
    """Returns a text for each request among the lines.

    This never raises, since it serves messages about other trouble. If mgfxctl cannot be run,
    each text says so.
    """
    lines = list(lines)
    requests = [line for line in lines if line and "call" in line]
    if not requests:
        return []
    data = "".join(json.dumps(line) + "\n" if line else "\n" for line in lines)
    try:
        result = subprocess.run([MGFXCTL, "--json", "decode", "-"], input=data, capture_output=True,
                                encoding="utf-8", errors="replace")
        entries = [json.loads(line) for line in result.stdout.split("\n") if line]
        if not result.returncode and len(entries) == len(requests):
            return [RequestText(entry["text"], entry["result"], entry["flags"],
                                entry["decoded"]["arguments"], entry["decoded"]["properties"],
                                entry["truncated"]) for entry in entries]
        trouble = result.stderr.strip()
    except (OSError, ValueError, KeyError) as error:
        trouble = str(error)
    return [RequestText(f"{request['call']}: {request['result']} (not decoded: {trouble})",
                        str(request["result"]), [], {}, {}, False) for request in requests]


@functools.lru_cache(maxsize=256)
def error_name(result: int) -> str:
    """Returns "EINVAL" for -22."""
    return decode_requests([{"call": "", "result": result, "truncated": False}])[0].result

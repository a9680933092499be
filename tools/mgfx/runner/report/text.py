# SPDX-License-Identifier: GPL-2.0-only
"""The words for verdicts, and the guest's text in a form that is safe to show."""

import html
import re
from collections import Counter
from typing import NamedTuple

from ..results import ERROR, FAILED, KNOWN, NOT_EXERCISED, NOT_RUN, PASSED, SKIPPED, Result

# XML cannot hold these at all, a terminal would act on some, and some reverse the text after them.
UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
COLOR_CODES = re.compile(r"\x1b\[[0-9;]*m")


class VerdictStyle(NamedTuple):
    junit_tag: str
    css_class: str
    in_tally: str
    # For the matrix, so that it does not depend on colour
    sign: str


# In the order of the tally
VERDICTS = {
    PASSED: VerdictStyle("", "passed", PASSED, "✓"),
    FAILED: VerdictStyle("failure", "failed", FAILED, "✗"),
    KNOWN: VerdictStyle("skipped", "known", "known to fail", "✗"),
    SKIPPED: VerdictStyle("skipped", "skipped", SKIPPED, "–"),
    NOT_EXERCISED: VerdictStyle("skipped", "known", NOT_EXERCISED, "?"),
    ERROR: VerdictStyle("error", "failed", "not tested", "!"),
    NOT_RUN: VerdictStyle("error", "failed", NOT_RUN, "…"),
}


def plain(value: object) -> str:
    return UNPRINTABLE.sub("\ufffd", COLOR_CODES.sub("", str(value)).replace("\r\n", "\n"))


def escaped(value: object) -> str:
    return html.escape(plain(value))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def tally(results: list[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{counts[verdict]} {style.in_tally}" for verdict, style in VERDICTS.items()
                     if counts[verdict] or verdict in (PASSED, FAILED))

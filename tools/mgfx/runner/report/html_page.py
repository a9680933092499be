# SPDX-License-Identifier: GPL-2.0-only
"""Makes index.html: one file, with the matrix and a section for each case."""

import base64
import hashlib
from collections.abc import Iterator
from pathlib import Path

from ..results import ERROR, FAILED, KNOWN, Result
from .section import Reader, Section
from .text import VERDICTS, escaped, tally

SOURCES = Path(__file__).parent
# Each uses only those before it.
SCRIPTS = ("dom.js", "timeline.js", "axis.js", "events.js", "moment.js", "viewer.js", "main.js")
# This follows the first case, which so opens while the browser is still reading the others.
OPEN_EARLY = "openEarly()"
# The bytes that the cases which went wrong share, and those that all others share
WRONG_CASES_BYTES = 30_000_000
OTHER_CASES_BYTES = 16_000_000
# These come first, and the page opens at the first.
URGENCY = {FAILED: 0, ERROR: 1, KNOWN: 2}


def matrix(results: list[Result]) -> str:
    cells = {}
    for number, result in enumerate(results):
        style, count = VERDICTS[result.verdict], len(result.findings)
        label = escaped(f"{result.name}: {result.verdict}" + ", with findings" * bool(count))
        cells[result.profile, result.scenario] = (
            f'<td class="{style.css_class}{" has-findings" * bool(count)}">'
            f'<a href="#case{number}" title="{label}" data-sign="{style.sign}">{result.verdict}</a>'
            "</td>")
    profiles = list(dict.fromkeys(result.profile for result in results))
    rows = ["<td></td>" + "".join(f'<th scope="col"><span>{escaped(profile)}</span></th>'
                                  for profile in profiles)]
    for scenario in dict.fromkeys(result.scenario for result in results):
        rows.append(f'<th scope="row">{escaped(scenario)}</th>'
                    + "".join(cells.get((profile, scenario), "<td></td>") for profile in profiles))
    return (f'<nav aria-label="Cases"><table class="matrix{" dense" * (len(profiles) > 2)}">'
            + "".join(f"<tr>{row}</tr>" for row in rows) + "</table></nav>")


class Sections:
    """Gives each case as much detail as its share of the bytes allows."""

    def __init__(self, read: Reader) -> None:
        self._read = read
        self._in_page: set[str] = set()

    def fit(self, cases: list[tuple[int, Result]], budget: int) -> Iterator[str]:
        """What one case leaves of its share goes to the later ones."""
        for done, (number, result) in enumerate(cases):
            draft = Section(number, result, self._read).fit(budget / (len(cases) - done),
                                                            self._in_page)
            budget -= draft.size(self._in_page)
            self._in_page |= draft.inlined
            pictures = "".join(f'<script type="image/png" data-picture="{escaped(name)}">{png}'
                               "</script>" for name, png in sorted(draft.stored.items())
                               if name not in self._in_page)
            self._in_page |= draft.stored.keys()
            yield pictures + draft.html


def policy(*scripts: str) -> str:
    """Only these may run, so even a mistake in escaping would not let the guest's text run."""
    hashes = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
              for script in scripts)
    return ("default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src "
            + " ".join(f"'sha256-{text}'" for text in hashes))


def page(command: str, results: list[Result], read: Reader) -> bytes:
    """The function reads a file of the output folder."""
    cases = sorted(enumerate(results), key=lambda case: URGENCY.get(case[1].verdict, len(URGENCY)))
    sections = Sections(read)
    style = (SOURCES / "page.css").read_text(encoding="utf-8")
    script = '"use strict";\n' + "".join((SOURCES / name).read_text(encoding="utf-8")
                                         for name in SCRIPTS)
    parts = [*sections.fit([case for case in cases if case[1].went_wrong], WRONG_CASES_BYTES),
             *sections.fit([case for case in cases if not case[1].went_wrong], OTHER_CASES_BYTES)]
    return "".join([
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        f"<title>mgfx-test: {tally(results)}</title>"
        '<meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy(script, OPEN_EARLY)}">'
        f"<style>{style}</style><script>{script}</script></head><body>"
        f"<header><h1>mgfx-test</h1><strong>{tally(results)}</strong>"
        f"<code>{escaped(command)}</code></header>", matrix(results), "<main>",
        *parts[:1], f"<script>{OPEN_EARLY}</script>", *parts[1:],
        "</main></body></html>\n"]).encode()

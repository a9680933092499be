# SPDX-License-Identifier: GPL-2.0-only
"""Makes a case's part of the page: plain HTML for any reader, and the timeline for the script."""

import base64
import functools
import itertools
from collections.abc import Callable, Container
from dataclasses import dataclass, field

from ... import Picture
from ..results import FindingRecord, Result
from ..timeline import pixels
from ..timeline.model import Frame, Row, empty_timeline, pack, unpack_timeline
from . import moments, thinning
from .text import VERDICTS, counted, escaped
from .thinning import Detail

# Reads a file of the output folder
Reader = Callable[[str], bytes | None]
# Without the script, the page lists so many events around a failure, and so many steps.
LISTED_EVENTS = 300
LISTED_STEPS = 60
LISTED_FINDINGS = 40


@dataclass
class Draft:
    """A section at one level of detail. Pictures are PNG files in base64, by name."""

    html: str = ""
    # Those that only the script shows. The page has each of them once, whichever cases use it.
    stored: dict[str, str] = field(default_factory=dict)
    # Those that the HTML itself has. The script takes them from there.
    inlined: set[str] = field(default_factory=set)

    def size(self, in_page: Container[str]) -> int:
        return len(self.html.encode()) + sum(len(png) for name, png in self.stored.items()
                                             if name not in self.inlined and name not in in_page)

    def figure(self, name: str, png: str, caption: str) -> str:
        if not png:
            return ""
        self.inlined.add(name)
        return (f'<figure><img loading="lazy" data-picture="{escaped(name)}" '
                f'alt="{escaped(caption)}" src="data:image/png;base64,{png}">'
                f"<figcaption>{escaped(caption)}</figcaption></figure>")


def event_lines(row: Row) -> list[str]:
    settings = [f"{target}: " + " ".join(f"{name}={value}" for _, name, value in group)
                for target, group in itertools.groupby(row.get("settings", []), lambda s: s[0])]
    more = [*settings * ("left_out" not in row and not row.get("is_legacy")), *row.get("notes", [])]
    return [f"{row['time']:9.3f} {row['lane']:8}{row['text']}", *(" " * 20 + line for line in more)]


def folded(title: str, text: str) -> str:
    """A preformatted text drops its first newline, so it is given one."""
    return f"<details><summary>{title}</summary><pre>\n{escaped(text)}</pre></details>" * bool(text)


class Section:
    def __init__(self, number: int, result: Result, read: Reader) -> None:
        self.number, self.result = number, result
        self._read = functools.cache(lambda name: read(f"{result.directory}/{name}") or b"")
        recorded = unpack_timeline(self._read(result.timeline)) if result.timeline else None
        self._is_recorded = recorded is not None
        self._timeline = recorded or empty_timeline()
        self._rows, self._failure = moments.all_rows(result, self._timeline["rows"])
        self._around_failure = moments.around_failure(result, self._rows, self._failure)
        self._first_seen = moments.opening_frames(result, self._timeline["frames"])

    def _png(self, name: str) -> str:
        return base64.b64encode(self._read(name)).decode() if name else ""

    def _outcome(self) -> str:
        result = self.result
        if not result.expected:
            return f'<p class="reason">{escaped(result.seen)}</p>' * bool(result.seen)
        return '<dl class="outcome">' + "".join(
            f'<dt>{label}</dt><dd class="{label}">{escaped(text)}</dd>'
            for label, text in result.facts()) + "</dl>"

    def _comparison(self, draft: Draft) -> str:
        if not self.result.comparison:
            return ""
        figures = (draft.figure(name, self._png(name), title)
                   for title, name in self.result.comparison.pictures)
        return f'<div class="pictures comparison">{"".join(figures)}</div>'

    def _finding_picture(self, draft: Draft, finding: FindingRecord, detail: Detail) -> str:
        name, png = finding.picture, self._png(finding.picture)
        if png and not (finding.fails or detail.whole_pictures):
            if not detail.thumbnails:
                return ""
            small = pixels.thumbnail(Picture.from_png(self._read(name)))
            name, png = f"small-{name}", base64.b64encode(small.to_png()).decode()
        return draft.figure(name, png, f"The picture of {finding.id}")

    def _findings(self, draft: Draft, detail: Detail) -> str:
        findings = sorted(enumerate(self.result.findings), key=lambda pair: not pair[1].fails)
        items = [f'<li class="{"failed" if finding.fails else "known"}" data-finding="{number}">'
                 f"<p><time>{finding.time:.3f} s</time> {escaped(finding.text)}</p>"
                 f"{self._finding_picture(draft, finding, detail)}</li>"
                 for number, finding in findings[:LISTED_FINDINGS]]
        if more := len(findings) - len(items):
            items.append(f"<li><p>and {more} more, which junit.xml lists</p></li>")
        return f'<ul class="findings" aria-label="Findings">{"".join(items)}</ul>' * bool(items)

    def _screens(self, draft: Draft, thumbnails: dict[str, str]) -> str:
        if (step := moments.failed_step(self.result)) and step.screens:
            figures = [draft.figure(screen.picture, self._png(screen.picture),
                                    f"{screen.name} at the failure") for screen in step.screens]
        else:
            figures = [draft.figure(frame["thumbnail"], thumbnails.get(frame["thumbnail"], ""),
                                    f"{frame['name']} at {frame['time']:.1f} s")
                       for frame in self._first_seen]
        return f'<div class="pictures">{"".join(figures)}</div>'

    def _steps(self, detail: Detail) -> str:
        rows = [row for row in self._rows if row["lane"] == "step"]
        listed = thinning.both_ends(rows, min(LISTED_STEPS, detail.events))
        lines = [f"{row['time']:9.3f} {row['text']} ({row['end'] - row['time']:.1f} s)"
                 + "".join(f"\n{'':10}{note}" for note in row["notes"]) for row in listed]
        if len(listed) < len(rows):
            lines.insert(len(listed) // 2, f"{'':10}{len(rows) - len(listed)} steps left out")
        return f"<h3>Steps</h3><pre>\n{escaped(chr(10).join(lines))}</pre>" * bool(lines)

    def _events_around_failure(self, detail: Detail) -> str:
        if not (step := moments.failed_step(self.result)):
            return ""
        rows = [row for row in self._rows if row["time"] >= step.began]
        listing = Detail(0, 0, thinning.ALL, min(LISTED_EVENTS, detail.events))
        lines = [line for row in thinning.thin_rows(rows, listing, []) for line in event_lines(row)]
        return f"<h3>Events of the failed step</h3><pre>\n{escaped(chr(10).join(lines))}</pre>"

    def _logs(self, detail: Detail) -> str:
        result = self.result
        refusals = "\n".join(f"{count:6} x {reason}" for reason, count in result.refusals.items())
        has_output = result.went_wrong or detail.whole_pictures
        return (folded(counted(sum(result.refusals.values()), "refused call"), refusals)
                + folded("The end of the program's output", result.output if has_output else ""))

    def _left_out(self, rows: list[Row], frames: list[Frame]) -> str:
        if not self.result.steps:
            return ""
        before = self._timeline["frames"]
        counts = {
            "event": sum(row.get("left_out", 0) for row in rows),
            "thumbnail": sum(old["thumbnail"] != new["thumbnail"]
                             for old, new in zip(before, frames, strict=True)),
            "full-size picture": len({frame["picture"] for frame in before}
                                     - {frame["picture"] for frame in frames} - {""}),
        }
        notes = ["Its timeline is missing from the folder."] * (not self._is_recorded)
        if parts := [counted(count, noun) for noun, count in counts.items() if count]:
            notes.append(f"Left out to keep this page small: {', '.join(parts)}.")
        if forgotten := self._timeline["forgotten"]:
            notes.append(f"The oldest {forgotten:,} events were not recorded.")
        return (f'<p class="note">{" ".join(notes)} Its logs, pictures and whole timeline are in '
                f"<code>{escaped(self.result.directory)}</code>.</p>")

    def _frames(self, draft: Draft, detail: Detail, in_page: Container[str]) -> list[Frame]:
        """Stores the pictures that are kept. Any frame keeps its planes."""
        frames = self._timeline["frames"]
        for key in thinning.choose_thumbnails(frames, self._first_seen, detail.thumbnails, in_page):
            draft.stored[key] = self._timeline["thumbnails"][key]
        step = moments.failed_step(self.result)
        at_failure = {screen.picture for screen in step.screens} if step else set()
        for name in thinning.choose_pictures(frames, detail.whole_pictures) | at_failure:
            if png := self._png(name):
                draft.stored[name] = png
        copies = [frame.copy() for frame in frames]
        for frame in copies:
            frame["thumbnail"] *= frame["thumbnail"] in draft.stored
            frame["picture"] *= frame["picture"] in draft.stored
        return copies

    def _write(self, draft: Draft, detail: Detail, frames: list[Frame]) -> None:
        result = self.result
        rows = thinning.thin_rows(self._rows, detail, self._around_failure)
        data = pack({
            "rows": rows, "objects": self._timeline["objects"],
            "frames": thinning.thin_frames(frames, detail.events),
            "failure": next((i for i, row in enumerate(rows) if row is self._failure), None)})
        draft.html = "".join([
            f'<section class="case" id="case{self.number}" tabindex="-1">'
            f"<h2>{escaped(result.name)} "
            f'<span class="badge {VERDICTS[result.verdict].css_class}">{result.verdict}</span> '
            f"<small>{result.seconds:.0f} s</small></h2>",
            self._outcome(), self._comparison(draft), self._findings(draft, detail),
            *(f'<p class="reason">{escaped(note)}</p>' for note in result.notes),
            '<div class="without-script">', self._screens(draft, draft.stored),
            self._steps(detail), self._events_around_failure(detail), "</div>",
            f'<script type="application/gzip">{base64.b64encode(data).decode()}</script>'
            * bool(result.steps),
            self._logs(detail), self._left_out(rows, frames), "</section>\n"])

    def fit(self, size: float, in_page: Container[str]) -> Draft:
        """With the most detail that takes so many bytes, given what the page already has"""
        for detail in thinning.DETAILS:
            draft = Draft()
            frames = self._frames(draft, detail, in_page)
            # The pictures alone are often too large, and are much quicker to measure.
            if draft.size(in_page) <= size or detail is thinning.DETAILS[-1]:
                self._write(draft, detail, frames)
                if draft.size(in_page) <= size:
                    break
        return draft

# SPDX-License-Identifier: GPL-2.0-only
"""Makes junit.xml and index.html. Any text may be the guest's, so all of it is escaped."""

import base64
import dataclasses
import html
import re
from collections import Counter
from collections.abc import Callable
from xml.etree import ElementTree

from .results import ERROR, FAILED, KNOWN, NOT_EXERCISED, NOT_RUN, PASSED, SKIPPED, Result, Screen

# XML cannot hold these at all, and a terminal would act on some.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
COLOR_CODES = re.compile(r"\x1b\[[0-9;]*m")
# By verdict, in the order of the tally: its tag in JUnit, its class in the page, and its name
VERDICTS = {
    PASSED: ("", "passed", PASSED),
    FAILED: ("failure", "failed", FAILED),
    KNOWN: ("skipped", "known", "known to fail"),
    SKIPPED: ("skipped", "skipped", SKIPPED),
    NOT_EXERCISED: ("skipped", "known", NOT_EXERCISED),
    ERROR: ("error", "failed", "not tested"),
    NOT_RUN: ("error", "failed", NOT_RUN),
}
PLANE_COLORS = ("#2563eb", "#d97706", "#059669", "#c026d3", "#dc2626", "#0891b2")
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; margin: 2em auto; max-width: 74em; padding: 0 1em;
       color: #1f2937; background: white }
h1 { margin-bottom: .2em } h2 { font-size: 1.1em; display: inline; margin-right: .5em }
h3 { font-size: 1em; margin: 1em 0 .3em } a { color: inherit }
table { border-collapse: collapse; margin: 1em 0 } th { text-align: left }
th, td { border: 1px solid #d1d5db; padding: .2em .8em }
.passed { background: #dcfce7 } .failed { background: #fecaca }
.known { background: #fef3c7 } .skipped { background: #f3f4f6 }
summary { cursor: pointer } summary span { padding: .1em .5em; border-radius: .3em }
.case { border-top: 1px solid #d1d5db; padding: .5em 0 }
pre { background: #f3f4f6; padding: .6em; white-space: pre-wrap; overflow-wrap: anywhere;
      max-height: 30em; overflow-y: auto; font-size: 13px }
.screens { display: flex; flex-wrap: wrap; gap: 1em } figure { margin: 0; font-size: 13px }
figure svg { width: 16em; max-height: 16em; border: 1px solid #9ca3af; margin-right: .3em }
"""


def plain(value: object) -> str:
    return UNPRINTABLE.sub("\ufffd", COLOR_CODES.sub("", str(value)).replace("\r\n", "\n"))


def text(value: object) -> str:
    return html.escape(plain(value))


def tally(results: list[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{counts[verdict]} {name}" for verdict, (_, _, name) in VERDICTS.items()
                     if counts[verdict] or verdict in (PASSED, FAILED))


def junit(results: list[Result]) -> bytes:
    counts = Counter(VERDICTS[result.verdict][0] for result in results)
    totals = {"name": "mgfx-test", "tests": str(len(results)), "failures": str(counts["failure"]),
              "errors": str(counts["error"]),
              "time": f"{sum(result.seconds for result in results):.1f}"}
    root = ElementTree.Element("testsuites", totals)
    # Jenkins's schema allows this attribute only here.
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped=str(counts["skipped"]))
    for result in results:
        case = ElementTree.SubElement(suite, "testcase", classname=plain(result.profile),
                                      name=plain(result.scenario), time=f"{result.seconds:.1f}")
        if name := VERDICTS[result.verdict][0]:
            message = result.seen
            if result.verdict in (NOT_EXERCISED, NOT_RUN):
                message = f"{result.verdict}: {result.seen}"
            if result.expected:
                message = f"{result.verdict} at {result.step}: expected that {result.expected}, " \
                          f"but {result.seen}"
            tag = ElementTree.SubElement(case, name, message=plain(message))
            tag.text = plain("\n".join(result.details()))
        ElementTree.SubElement(case, "system-out").text = plain(result.output)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def matrix(results: list[Result]) -> str:
    profiles = list(dict.fromkeys(result.profile for result in results))
    cells = {(result.profile, result.scenario):
             f'<td class="{VERDICTS[result.verdict][1]}"><a href="#case{i}">{result.verdict}</a>'
             "</td>"
             for i, result in enumerate(results)}
    rows = ["<th>Scenario</th>" + "".join(f"<th>{text(profile)}</th>" for profile in profiles)]
    for scenario in dict.fromkeys(result.scenario for result in results):
        rows.append(f"<th>{text(scenario)}</th>"
                    + "".join(cells.get((profile, scenario), "<td></td>") for profile in profiles))
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def figure(screen: Screen) -> str:
    """The screenshot, and beside it where the planes lay"""
    frame = f'<svg viewBox="0 0 {screen.width} {screen.height}">'
    unit, boxes = screen.width / 260, []
    for z, layer in enumerate(screen.layers):
        x, y, width, height = dataclasses.astuple(layer.destination)
        color = PLANE_COLORS[z % len(PLANE_COLORS)]
        label = text(f"{layer.format} {width}x{height}")
        left = min(max(x, 0) + 4 * unit, screen.width - 7 * unit * len(label))
        boxes.append(
            f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{color}" '
            f'fill-opacity=".15" stroke="{color}" stroke-width="{2 * unit:.1f}"><title>plane '
            f'{layer.plane}</title></rect><text x="{left:.0f}" '
            f'y="{max(y, 0) + 14 * unit:.0f}" font-size="{11 * unit:.0f}" fill="{color}">'
            f"{label}</text>")
    caption = f"{screen.width}x{screen.height}" if boxes else "no picture"
    return (f'<figure>{frame}<use href="#p{screen.picture}"/></svg>{frame}{"".join(boxes)}</svg>'
            f"<figcaption>{text(screen.name)}: {caption}</figcaption></figure>")


def section(number: int, result: Result) -> str:
    opened = " open" if result.verdict in (FAILED, ERROR) else ""
    parts = [f'<details class="case"{opened}><summary>'
             f'<h2>{text(result.name)}</h2><span class="{VERDICTS[result.verdict][1]}">'
             f'{result.verdict}</span> {result.seconds:.0f} s</summary><div id="case{number}">']
    if result.details():
        parts.append(f"<pre>{text(chr(10).join(result.details()))}</pre>")
    for step in result.steps:
        figures = "".join(map(figure, step.screens)) or "No monitor"
        notes = "".join(f"<p>Not exercised: {text(reason)}</p>" for reason in step.not_exercised)
        parts.append(f"<h3>{text(step.text)} <small>({step.seconds:.1f} s)</small></h3>{notes}"
                     f'<div class="screens">{figures}</div>')
    refusals = [f"{count:6} x {reason}" for reason, count in result.refusals.items()]
    for title, body in (
        ("Refusals", "\n".join(refusals)),
        ("The last commits", "\n".join(result.commits)), ("The client's output", result.output),
    ):
        parts.append(f"<h3>{title}</h3><pre>{text(body or 'None')}</pre>")
    return "".join(parts) + "</div></details>"


def page(command: str, results: list[Result], read: Callable[[str], bytes | None]) -> bytes:
    """The function reads a file of the output folder."""
    # Each picture is in the page once, however many steps show it.
    pictures = {screen.picture: (f"{result.directory}/{screen.picture}", screen)
                for result in results for step in result.steps for screen in step.screens}
    images = "".join(
        f'<image id="p{name}" width="{screen.width}" height="{screen.height}" '
        f'href="data:image/png;base64,{base64.b64encode(data).decode()}"/>'
        for name, (path, screen) in pictures.items() if (data := read(path)))
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
        f"<title>mgfx-test: {tally(results)}</title><style>{STYLE}</style></head><body>"
        f"<h1>mgfx-test</h1><p><code>{text(command)}</code>: {tally(results)}</p>{matrix(results)}"
        + "".join(section(i, result) for i, result in enumerate(results))
        + f'<svg width="0" height="0"><defs>{images}</defs></svg></body></html>\n').encode()

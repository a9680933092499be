# SPDX-License-Identifier: GPL-2.0-only
"""index.html as a reader without JavaScript gets it, and junit.xml."""

import base64
import dataclasses
import gzip
import html.parser
import json
import re
from xml.etree import ElementTree

import pytest
from made_up_cases import HOSTILE, Run, flips, request

from mgfx import Picture, events
from mgfx.runner import report
from mgfx.runner.report import html_page, thinning
from mgfx.runner.results import FAILED, PASSED, Result, StepRecord, parse_result
from mgfx.runner.timeline.frames import Frames
from mgfx.runner.timeline.rows import rows_of


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.timelines, self._script = [], "", [], None
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._script = dict(attributes).get("type", "") if tag in ("script", "style") else None

    def handle_endtag(self, tag):
        self._script = None

    def handle_data(self, data):
        if self._script == "application/gzip":
            self.timelines.append(json.loads(gzip.decompress(base64.b64decode(data))))
        self.text += data * (self._script is None)

    def colors(self):
        return {attributes["alt"]: Picture.from_png(base64.b64decode(
            attributes["src"].partition(",")[2])).pixel(0, 0)
                for tag, attributes in self.tags if tag == "img"}


def state_after(rows):
    return {(row["card"], *setting[:2]): setting[2] for row in rows if row.get("acts")
            for setting in row["settings"]}


def test_a_failure_comes_first_and_is_legible_without_a_script():
    run = Run()
    run.results.append(Result("board", "start", "", ""))
    run.add_failed()
    page = Page(run.page())
    assert [attributes["id"] for tag, attributes in page.tags if tag == "section"] == [
        "case1", "case0"]
    for text in ("it crashed", "#0 main too wide\n#1 start", "warning some-id: too wide",
                 "5.000 hotplug host: mgfx0 connector0.connected=False", "ended with -11"):
        assert text in page.text
    assert page.colors() == {
        "Expected too wide": (255, 0, 0), "Seen": (0, 255, 0), "Difference": (9, 9, 9),
        "The picture of too wide": (0, 0, 255), "DP-1 too wide at the failure": (0, 255, 0)}


def test_the_guests_text_changes_no_tag_and_the_page_needs_no_other_file():
    def page(text):
        run = Run()
        run.add_failed(text, scenario=text)
        return Page(run.page(text))

    def outline(page):
        return [(tag, list(attributes)) for tag, attributes in page.tags]

    hostile = page(HOSTILE + "\0\x1b[31m\udcff\u202e")
    assert outline(hostile) == outline(page("harmless"))
    assert f"it crashed {HOSTILE}\ufffd\ufffd\ufffd" in hostile.text
    links = [value for _, attributes in hostile.tags for name, value in attributes.items()
             if name in ("href", "src")]
    assert links and all(link.startswith(("#", "data:")) for link in links)


def test_junit_has_the_cause_and_the_findings_in_the_order_of_jenkins_schema():
    run = Run()
    run.add_failed(HOSTILE + "\1")
    run.add_failed(scenario="other").verdict = PASSED
    failed, passed = ElementTree.fromstring(report.junit(run.results)).iter("testcase")
    assert [child.tag for child in failed] == ["failure", "system-out", "system-err"]
    assert f"cause:    #0 main {HOSTILE}\ufffd\n          #1 start\n" in failed[0].text
    assert passed.find("system-err").text == "warning some-id: too wide\n"


def test_a_resumed_result_gives_the_same_page_and_one_without_files_gives_a_page():
    run = Run()
    run.add_failed()
    first = run.page()
    run.results = [parse_result(result.to_json()) for result in run.results]
    assert run.page() == first
    run.files = {}
    assert "timeline is missing" in run.page() and "it crashed" in Page(run.page()).text


def test_a_case_that_a_finding_has_failed_opens_at_that_finding():
    run = Run()
    result = run.add_failed()
    result.findings[0].fails, result.seen = True, result.findings[0].text
    (timeline,) = Page(run.page()).timelines
    assert timeline["rows"][timeline["failure"]]["time"] == 3.15


def test_a_crash_is_the_failure_although_its_step_went_on():
    run = Run()
    facts = dict.fromkeys((field.name for field in dataclasses.fields(events.Crash)), 11)
    crashes = [events.Crash(**facts | {"time": time}) for time in (1, 12, 13)]
    steps = [StepRecord("start", 10, [], [], 0), StepRecord("storm", 10, [], [], 10)]
    run.add(Result("p", "s", "", "", FAILED, 20, "storm", "a", "b", steps=steps), crashes, Frames())
    (timeline,) = Page(run.page()).timelines
    assert timeline["rows"][timeline["failure"]]["time"] == 12


@pytest.mark.parametrize("detail", thinning.DETAILS)
def test_leaving_events_out_keeps_the_state_and_the_count(detail):
    stream = flips(900)
    stream[::7] = [request(old.time, old.id, properties=[("CRTC 0", "MODE_ID", old.id)],
                           card=old.id % 2, result=-22 * (old.id % 3 == 0)) for old in stream[::7]]
    rows = rows_of(stream)
    thinned = thinning.thin_rows(rows, detail, [])
    assert sum(row.get("left_out", 1) for row in thinned) == len(rows)
    for at in range(0, len(thinned), 37):
        if "left_out" not in thinned[at]:
            assert state_after(thinned[:at]) == state_after(rows[:rows.index(thinned[at])])


def test_the_events_around_a_failure_stay_whole_when_others_go(monkeypatch):
    monkeypatch.setattr(html_page, "WRONG_CASES_BYTES", 1)
    run = Run()
    steps = [StepRecord(f"step {i}", 10, [], [], 10 * i) for i in range(4)]
    run.add(Result("p", "s", "", "", FAILED, 40, "step 3", "a", "b", steps=steps), flips(2400, 0),
            Frames())
    page = Page(run.page())
    calls = [row["call"] for row in page.timelines[0]["rows"] if row["lane"] == "call"]
    assert calls == list(range(1201, 2401))
    assert "Left out to keep this page small: 1,200 events." in page.text


def test_passing_cases_keep_to_their_bytes_and_say_what_is_left_out(monkeypatch):
    """A thirtieth of a full matrix, with a thirtieth of its bytes"""
    assert html_page.OTHER_CASES_BYTES < 19_000_000
    monkeypatch.setattr(html_page, "OTHER_CASES_BYTES", html_page.OTHER_CASES_BYTES // 30)
    run = Run()
    empty = len(run.page())
    run.add_matrix(11, 1)
    source = run.page()
    assert len(source) - empty < 1.01 * html_page.OTHER_CASES_BYTES
    assert len(re.findall(r"small: [\d,]+ events, \d+ thumbnails\.", source)) == 11
    for timeline in Page(source).timelines:
        assert sum(row["lane"] == "hotplug" for row in timeline["rows"]) == 15
        assert timeline["frames"][0]["thumbnail"]

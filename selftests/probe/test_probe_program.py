# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-probe in a guest, and the guest that its file makes."""

import base64
import json
import re
import subprocess

import measure
import pytest
from measure import BOARD, PROBE
from random_commits import canonical, random_commits

import mgfx
from ctl import import_dump
from dumps import edid_of
from mgfx.events import Request
from mgfx.machine.paths import TOP

TEST_ONLY = 0x100
# No shipped set has these. They test the facts that take most work to find.
RULES = [
    {"when": ["visible-src-x % 4", "yuv"], "error": "E2BIG"},
    {"when": ["upscale-y > 2.5"], "at": "plane", "error": "ERANGE"},
    {"when": ["type = cursor", "not uniform-below"]},
    {"when": ["turned-src-height < 10"]},
    {"when": ["offset % 512"], "at": "AddFB2"},
    {"when": ["card-memory-load > 3000000000"], "at": "CRTC", "error": "ENOSPC"},
]
EDID = edid_of(b"WXYZ", b"SECRET123456\n")
# drm_info has these members twice, or always as 0.
REDUNDANT = re.compile(r"planes/(crtc_)?[xy]|planes/properties/(FB_ID|SRC_.)/data")


def only_card(text):
    (card,) = json.loads(text).values()
    return card


def answers_of(card):
    return [line for lines in card["probe"]["answers"].values() for line in lines]


def lacking(wanted, found, path=""):
    """The places at which a value of drm_info's is missing or different"""
    if isinstance(wanted, dict) and isinstance(found, dict):
        return [place for key, value in wanted.items()
                for place in lacking(value, found.get(key), f"{path}/{key}".lstrip("/"))]
    if isinstance(wanted, list) and isinstance(found, list) and len(wanted) == len(found):
        return [place for pair in zip(wanted, found, strict=True) for place in lacking(*pair, path)]
    return [] if wanted in (None, found) or REDUNDANT.fullmatch(path) else [path]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("probe")


@pytest.fixture(scope="module")
def guest(folder):
    board = json.loads(BOARD.read_text()) | {"rules": [rule | {"reason": "no"} for rule in RULES]}
    board["connectors"][0]["edid"] = EDID.hex()
    (folder / "board.json").write_text(json.dumps(board))
    with mgfx.boot(folder / "board.json", share=[PROBE.parent, folder], timeout=900,
                   append="vt.global_cursor_default=0") as booted:
        yield booted
        assert not booted.kernel_trouble


@pytest.fixture(scope="module")
def brief(guest):
    """A run that stops early: its file, its requests, and the screen before and after it"""
    before, start = guest.monitors[0].screenshot(), guest.events.mark()
    result = guest.run([PROBE, "--seconds", "0.5"], check=True)
    requests = guest.events.since(start, Request)
    return only_card(result.stdout), requests, (before, guest.monitors[0].screenshot())


def test_it_only_asks(brief):
    _, requests, (before, after) = brief
    assert {request.call for request in requests} - {"RmFB"} == {"test", "AddFB2", "CreateDumb"}
    assert all(r.arguments["flags"] & TEST_ONLY for r in requests if r.call == "test")
    assert before == after


def test_it_says_when_its_time_has_run_out(brief):
    assert brief[0]["probe"]["not_asked"] == ["the rest of the questions, for lack of time"]


def test_its_file_has_all_that_drm_info_has(guest, brief):
    assert lacking(only_card(guest.run(["drm_info", "-j"], check=True).stdout), brief[0]) == []


def test_its_edid_has_no_serial_numbers(brief):
    edid = base64.b64decode(brief[0]["connectors"][0]["properties"]["EDID"]["data"])
    assert edid == edid_of(bytes(4), b"0\n".ljust(13))


def test_without_master_it_says_what_to_do_and_writes_the_rest(guest):
    """The first to open a card becomes its master."""
    result = guest.run(["sh", "-c", f"exec 3<>/dev/dri/card0; {PROBE} -s 0.5"], check=True)
    card = only_card(result.stdout)
    assert "cannot become its DRM master" in result.stderr and "text console" in result.stderr
    assert len(card["planes"]) == 7 and "could not become DRM master" in str(card["probe"])
    assert answers_of(card) and all(": buffer " in line for line in answers_of(card))


def test_it_answers_the_questions_that_it_is_given(guest):
    start = "crtc 0 connector 0 mode 0; plane 2 XRGB8888 64x64"
    lines = [f"ok: {start} dst 0,0,64x160", f"ERANGE: {start} dst 0,0,64x161",
             f"EINVAL: {start} dst 0,-55,64x64", f"AddFB2 EINVAL: {start} offset 256"]
    questions = "".join(line.partition(": ")[2] + "\n" for line in lines)
    assert guest.run([PROBE, "--ask", "-"], input=questions).stdout.splitlines() == lines


@pytest.mark.parametrize("arguments, text, status, message", [
    (["/dev/null"], "", 1, "/dev/null is no DRM node"),
    (["/dev/dri/card9"], "", 1, "No such file"),
    (["-o", "/nowhere/file"], "", 1, "name another file with -o"),
    (["-s", "soon"], "", 2, "takes a number above 0"),
    (["--ask", "-"], "\ncrtc 9 connector 0 mode 0", 1, "line 2: the card has no such CRTC"),
    (["--ask", "-"], "crtc 0", 1, "line 1: a word or a sign is missing"),
])
def test_a_mistake_gets_a_message(guest, arguments, text, status, message):
    result = guest.run([PROBE, *arguments], input=text)
    assert (result.returncode, message in result.stderr) == (status, True), result.stderr


def test_it_needs_no_library():
    assert b"INTERP" not in subprocess.check_output(["readelf", "-l", PROBE])


def assert_that_the_import_names_each_difference(card, file):
    """The file names the driver i915, whose set would refuse much that this card accepts."""
    file.write_text(json.dumps({"card": card | {"driver": card["driver"] | {"name": "i915"}}}))
    profile, messages = import_dump(file.read_text())
    assert profile["rule-set"].startswith("i915")

    lines = answers_of(card)
    with mgfx.boot(file, share=PROBE.parent, trace=False, timeout=300) as copy:
        again = copy.run([PROBE, "--ask", "-"], input="\n".join(lines), check=True, timeout=300)
    differing = [f"{ours.partition(':')[0]}, not {theirs}"
                 for theirs, ours in zip(lines, again.stdout.splitlines(), strict=True)
                 if theirs != ours]
    assert differing == re.findall("the guest answers (.*)", messages)
    assert len(differing) < len(lines) / 20


@pytest.mark.broad
def test_the_copy_differs_in_just_the_answers_that_the_import_names(guest, brief, folder):
    card = brief[0] | {"probe": {"version": 1, "answers": {}}}
    result = guest.run([PROBE, "--ask", "-"], input="\n".join(random_commits(card, 1, 1000)),
                       check=True, timeout=300)
    card["probe"]["answers"]["random"] = result.stdout.splitlines()
    assert_that_the_import_names_each_difference(card, folder / "random.json")


@pytest.mark.long
def test_so_does_the_copy_from_a_whole_run(guest, folder):
    with mgfx.boot(folder / "board.json", share=PROBE.parent, trace=False, timeout=300) as original:
        card = only_card(original.run([PROBE, "-s", "200"], check=True, timeout=300).stdout)
    assert all(card["probe"]["answers"].values()) and not card["probe"]["not_asked"]
    assert_that_the_import_names_each_difference(card, folder / "whole.json")


def test_the_measurement_leaves_out_what_the_probe_has_asked(brief):
    card = brief[0] | {"probe": {"answers": {}}}
    first, second = random_commits(card, 1, 2)
    card["probe"]["answers"]["all"] = [f"ok: {first}"]
    assert random_commits(card, 1, 1) == [second]
    start = "crtc 0 connector 0 mode 0; plane 0 RGB565 8x4"
    assert canonical(start) == canonical(f"{start} pitch 16 src 0,0,8x4 dst 0,0,8x4")
    assert canonical(start) != canonical(f"{start} pitch 32")


@pytest.mark.long
def test_colour_pipelines_come_along_on_a_kernel_that_has_them():
    with mgfx.boot("set-top-box", share=PROBE.parent, kernel="latest", timeout=300) as guest:
        profile, _ = import_dump(guest.run([PROBE, "-s", "0.1"], check=True).stdout)
    shipped = json.loads((TOP / "profiles/set-top-box.json").read_text())

    def offers(profile):
        return sorted((plane, [operation["type"] for operation in pipeline["operations"]])
                      for pipeline in profile["color-pipelines"] for plane in pipeline["planes"])

    assert offers(profile) == offers(shipped)


@pytest.mark.long
def test_the_measurement_meets_its_goals(tmp_path):
    assert measure.main(["bochs", "i915-gen9", "--commits=2000", f"--folder={tmp_path}"]) == 0

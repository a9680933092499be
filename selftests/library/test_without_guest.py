# SPDX-License-Identifier: GPL-2.0-only
"""The parts of the library that need no guest."""

import argparse
import dataclasses
import inspect
import io
import json
import os
import re
import socket
import struct
import threading
import zlib

import numpy as np
import PIL.Image
import pytest

import mgfx
from json_edits import ABSENT, edited, paths
from mgfx import events
from mgfx.decode import decode
from mgfx.frames import new_frames
from mgfx.launcher.arguments import add_machine_options
from mgfx.machine import agent, host
from mgfx.machine.paths import TOP

TRACE_LINE = {"id": 7, "time-ns": 1, "duration-ns": 2, "pid": 3, "call": "commit", "result": 0,
              "crtcs": 1, "process": "p", "reason": "", "arguments": {"flags": 1},
              "properties": [["plane 0", "FB_ID", 40]], "truncated": False}


def test_boot_has_every_option_of_the_launcher():
    parser = argparse.ArgumentParser()
    add_machine_options(parser)
    options = vars(parser.parse_args([])).keys() - {"command"} | {"validate"}
    assert options == inspect.signature(mgfx.boot).parameters.keys() - {"profile", "trace"}
    assert all(f"{name}: " in mgfx.boot.__doc__ for name in options)


@pytest.mark.parametrize("kind", [mgfx.Guest, mgfx.Card, mgfx.Monitor, mgfx.Process, mgfx.Picture,
                                  mgfx.Debugger])
def test_each_public_name_is_in_the_manual(kind):
    manual = (TOP / "Documentation/python.rst").read_text()
    names = [name for name in vars(kind) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"``(\w+\.)?{name}\b", manual)] == []


def test_the_two_sides_of_the_agents_protocol_agree():
    header = (TOP / "tools/guest/agent/agent.h").read_text()
    assert re.findall(r"^\tREQUEST_(\w+)", header, re.MULTILINE) == [
        *agent.RequestType.__members__, "TYPES"]
    assert re.findall(r"^\tMESSAGE_(\w+)", header, re.MULTILINE) == [*agent.MessageType.__members__]


def test_the_agents_messages_may_arrive_in_any_pieces(rng):
    messages = [(agent.MessageType.STDOUT, rng.randbytes(rng.randrange(50))) for _ in range(50)]
    data = b"".join(struct.pack("<III", kind, 9, len(text)) + text for kind, text in messages)
    with socket.socket(socket.AF_UNIX) as sock:
        for size in (1, 5, 12, 13, len(data)):
            seen, client = [], agent.Agent(sock, print)
            client.listeners[9] = lambda *message, seen=seen: seen.append(message)
            for at in range(0, len(data), size):
                client.feed(data[at:at + size])
            assert seen == messages
        for header in ((0, 1, 0), (99, 1, 0), (5, 1, 1 << 31)):
            with pytest.raises(mgfx.GuestStopped):
                agent.Agent(sock, print).feed(struct.pack("<III", *header))


def test_a_damaged_line_of_the_trace_gives_a_whole_event_or_none():
    whole = events.parse_trace_line(json.dumps(TRACE_LINE).encode(), 0, 1.5)
    assert str(whole) == "    1.500 p[3] commit EVENT: ok\n    plane 0: FB_ID=40"
    lines = [json.dumps(edited(path, value, TRACE_LINE)).encode() for path in paths(TRACE_LINE)
             for value in (ABSENT, None, -1, 0.5, "x", [], [[]], {}, {"hex": 1}, True)]
    parsed = [events.parse_trace_line(line, 0, 0) for line in [*lines, b"[" * 99999, b"\xff", b"1"]]
    assert parsed.count(None) > 100
    assert all(str(event) and event.is_refused in (True, False) for event in parsed if event)
    assert events.as_text(filter(None, parsed)) == "".join(f"{e}\n" for e in parsed if e)


def test_the_status_decodes_whole(start):
    """No member that the device reports may be missing from the dataclasses."""
    def names(value):
        if isinstance(value, list):
            return set().union(*map(names, value))
        members = value if isinstance(value, dict) else {}
        return {name.replace("-", "_") for name in members}.union(*map(names, members.values()))

    for profile in mgfx.shipped_profiles():
        status = start(f"profile={profile}").get("status")
        assert names(status) <= names(dataclasses.asdict(decode(mgfx.Status, status)))


def test_only_a_new_buffer_or_damage_is_a_new_frame():
    def commit(number, frame, *properties, call="commit", **arguments):
        return [events.Shown(0, 0, number, 0, frame),
                events.Request(0, 0, number, call, "", 1, arguments, list(properties), 0, "", 0, 0,
                               False)]

    stream = [
        *commit(1, 10, ("plane 0", "FB_ID", 40)), *commit(2, 11, ("plane 0", "FB_ID", 40)),
        *commit(3, 12, ("plane 0", "FB_ID", 40), ("plane 2", "FB_ID", 50)),
        *commit(4, 13, ("plane 1", "FB_ID", 41)), *commit(5, 13, ("plane 1", "FB_ID", 42)),
        *commit(6, 14, ("plane 0", "FB_ID", 40), ("plane 0", "FB_DAMAGE_CLIPS", 9)),
        *commit(7, 15, call="Cursor", handle=3), *commit(8, 16, call="PageFlip", fb_id=43),
        *commit(9, 17, call="PageFlip", fb_id=43), commit(10, 0, call="RmFB", fb_id=43)[1],
        *commit(11, 18, call="PageFlip", fb_id=43), *commit(12, 19, ("plane 1", "FB_ID", 0))]
    assert new_frames(stream, 0, 0, {"plane 2"}) == {10, 13, 14, 16, 18}
    assert new_frames(stream, 0, 1, set()) == new_frames(stream, 1, 0, set()) == set()


def test_following_events_loses_none_and_old_ones_are_counted():
    stream = events.Events()
    followed = stream.follow()

    def produce():
        for i in range(1000):
            stream.add(events.Action(0, str(i)))
        stream.close()

    threading.Thread(target=produce).start()
    assert [event.text for event in followed] == list(map(str, range(1000)))
    for _ in range(2 * events.KEPT_EVENTS):
        stream.add(events.Action(0, ""))
    assert stream.dropped + len(list(stream)) == stream.mark() == 1000 + 2 * events.KEPT_EVENTS
    with pytest.raises(mgfx.Timeout):
        list(events.Events().follow(timeout=0.01))


@pytest.mark.parametrize("channels", [3, 4])
def test_png_is_read_and_written_as_pillow_has_it(rng, channels):
    noise = np.frombuffer(rng.randbytes(40 * 31 * channels), np.uint8).reshape(40, 31, channels)
    pixels = (np.cumsum(np.cumsum(noise // 64, 0), 1) * (np.arange(40) % 7 > 0)[:, None, None]
              ).astype(np.uint8)
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "png")
    picture = mgfx.Picture.from_png(file.getvalue())
    assert picture == mgfx.Picture(31, 40, pixels[..., :3].tobytes())
    assert picture.pixel(30, 2) == tuple(pixels[2, 30, :3])
    assert PIL.Image.open(io.BytesIO(picture.to_png())).tobytes() == picture.rgb
    for length in range(0, 200, 7):
        with pytest.raises(ValueError):
            mgfx.Picture.from_png(file.getvalue()[:length])


def test_a_png_that_unpacks_to_more_than_its_size_is_refused():
    data = mgfx.Picture(1, 1, bytes(3)).to_png()
    bomb = zlib.compress(bytes(1 << 24))
    with pytest.raises(ValueError, match="not a whole PNG"):
        mgfx.Picture.from_png(data[:33] + struct.pack(">I", len(bomb)) + b"IDAT" + bomb + bytes(4))


def test_the_difference_of_two_pictures():
    black = mgfx.Picture(5, 2, bytes(30))
    spotted = mgfx.Picture(5, 2, bytes(22) + b"\3" + bytes(7))
    assert spotted.difference(black) == ("10.00% of its pixels differ by more than 0, the first at "
                                         "2,1: (0, 3, 0) in place of (0, 0, 0)")
    assert spotted.difference(black, tolerance=3) == spotted.difference(black, percent=10) == ""
    assert "5x2 pixels, not 2x5" in spotted.difference(mgfx.Picture(2, 5, bytes(30)))
    for place in ((5, 0), (-1, 0), (0, 2)):
        with pytest.raises(IndexError):
            black.pixel(*place)


def test_kvm_without_permission_is_said_once(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(host, "KVM", tmp_path / "kvm")
    monkeypatch.setattr(host, "_said_of_kvm", threading.Lock())
    assert not host.has_kvm() and capfd.readouterr() == ("", "")
    host.KVM.touch()
    # Root may open any file.
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert not host.has_kvm() and not host.has_kvm()
    out, err = capfd.readouterr()
    assert out == "" and err.count("\n") == 1 and "no permission" in err

# SPDX-License-Identifier: GPL-2.0-only
"""mgfxctl trace, and the reasons for what DRM's core refuses."""

import contextlib
import errno
import json
import re
import signal
import subprocess

import pytest

from client import ASYNC, add_fb, card, put, solid
from ctl import MGFXCTL, ctl
from vm import ALLOW_MODESET, EACH_KERNEL, TEST_ONLY, mode_bytes
from waiting import eventually

EVENT, NONBLOCK = 0x1, 0x200
X_TILED = 1 << 56 | 1


@contextlib.contextmanager
def tracing(vm, *options):
    """Gives a list, which has the lines afterwards."""
    lines, path = [], vm.directory / "trace"
    command = [MGFXCTL, "--qmp", vm.socket, "trace", *options]
    with path.open("w") as output, subprocess.Popen(command, stdout=output) as process:
        try:
            eventually(lambda: vm.qmp.call("qom-get", path="/machine/peripheral/mgfx0",
                                           property="trace"), "the trace")
            yield lines
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    lines += path.read_text().splitlines()


def check_framebuffers(vm, kms):
    """Each is 128x100, in a buffer of 65,536 bytes."""
    refused = [
        (0, "XRGB8888", [508, 0], "pitches[0] is 508, but a row takes 512 bytes"),
        (0, "XRGB8888", [1024, 0], "plane 0 ends at byte 101888, but its buffer has 65536"),
        (0, "XRGB8888", [1 << 30, 0], "pitches[0] and offsets[0] reach beyond 4 GiB"),
        (0, "XRGB8888", [512, 0, 512, 0], "the format has no plane 1, so all its fields must be 0"),
        (0, "NV12", [128, 0], "handles[1] is 0, but the framebuffer has 2 planes"),
        (0, "NV12", [128, 0, 128, 60000], "plane 1 ends at byte 66400, but its buffer has 65536"),
        (0, "YUV411", [128, 0, 32, 0, 32, 0], "no plane has format YU11"),
        (0, 0x41414141, [512, 0],
         "the kernel does not know format AAAA little-endian (0x41414141)"),
        (X_TILED, "XRGB8888", [512, 0], "no plane has modifier 0x100000000000001 for this format"),
    ]
    with tracing(vm) as lines:
        made = add_fb(kms, 0, "NV12", 65536, 128, 0, 128, 12800)
        for modifier, name, planes, _ in refused:
            assert add_fb(kms, modifier, name, 65536, *planes) < 0
    first, *others = [line.split("] ", 1)[1] for line in lines if "] AddFB2" in line]
    assert re.fullmatch(
        r"AddFB2 MODIFIERS width=128 height=100 pixel_format=NV12 modifier=LINEAR handles\[0]=\d+ "
        rf"pitches\[0]=128 handles\[1]=\d+ pitches\[1]=128 offsets\[1]=12800 fb_id={made}: ok",
        first)
    assert [line.partition(", AddFB2: ")[2] for line in others] == [row[-1] for row in refused]
    assert "modifier=INTEL_X_TILED" in others[-1] and "fb_id" not in others[-1]


@pytest.mark.parametrize("kernel", EACH_KERNEL)
def test_the_trace_and_the_cores_reasons(tmp_path, kernel):
    with card(tmp_path, "profile=two-heads", kernel) as (vm, kms):
        (primary, other), overlay, crtc = kms.primaries, kms.overlays[0], kms.crtcs[0]
        image = solid(0, 64, 64)
        kms.light(64, 64, hertz=2, planes=put(kms, primary, image))
        shown = put(kms, overlay, image)
        with tracing(vm, "--json", "--perfetto", tmp_path / "events.json") as lines:
            kms.commit(shown)
            frame = vm.status()["crtcs"][0]["frame"]
            kms.commit({overlay: shown[overlay] | {"CRTC_X": 5}})
            kms.call("commit", TEST_ONLY, *kms.request({overlay: {"CRTC_Y": -3}}))
            kms.call("setcrtc", crtc, kms.framebuffer(image)[1], kms.connectors[0])
            ctl(vm, "fault", "commit", "1", "EIO")
            assert kms.attempt("commit", 0, *kms.request(shown)) == -errno.EIO
        entries = list(map(json.loads, lines))
        first, moved, tested, *_, legacy, failed = entries
        assert {entry["process"] for entry in entries} == {"kmsshell"}
        assert (first["call"], first["flags"], first["result"]) == (
            "commit", ["ALLOW_MODESET"], "ok")
        assert first["properties"]["plane 4"]["FB_ID"] == shown[overlay]["FB_ID"]
        assert first["shown"][0]["crtc"] == 0 and frame - 1 <= first["shown"][0]["frame"] <= frame
        assert moved["properties"] == {"plane 4": {"CRTC_X": 5}}
        assert moved["shown"][0]["frame"] > first["shown"][0]["frame"]
        assert (tested["call"], tested["shown"]) == ("test", [])
        assert tested["properties"] == {"plane 4": {"CRTC_Y": -3}}
        assert (legacy["call"], legacy["arguments"]["crtc_id"], len(legacy["shown"])) == (
            "SetCrtc", crtc, 1)
        assert (failed["result"], failed["reason"]) == ("EIO", "commit: injected fault -EIO")
        events = json.loads((tmp_path / "events.json").read_text())
        assert [event["args"] for event in events if event["ph"] == "X"] == entries

        def reason(values, flags=0):
            assert kms.attempt("commit", flags, *kms.request(values)) < 0
            return vm.status()["refusals"][-1]

        mode = kms.blob(mode_bytes(64, 64, 60))
        for values, flags, expected in (
            (put(kms, overlay, solid(0, 64, 64, "RGB565")), 0, "plane 4: lacks format RG16"),
            (put(kms, other, image), 0, "plane 2: cannot be on CRTC 0"),
            ({overlay: {"SRC_X": 1}}, 0,
             "plane 4: the source ends at 65,64, outside its 64x64 buffer"),
            ({overlay: {"FB_ID": 0}}, 0, "plane 4: FB_ID and CRTC_ID must be set together"),
            ({overlay: {"FB_ID": 9999}}, 0, "plane 4: FB_ID is 9999, which does not exist"),
            ({crtc: {"ACTIVE": 2}}, 0, "CRTC 0: ACTIVE is 2, outside its range of 0 to 1"),
            ({crtc: {"MODE_ID": mode}}, 0, "CRTC 0: this is a modeset, without ALLOW_MODESET"),
            ({kms.crtcs[1]: {"MODE_ID": mode}}, ALLOW_MODESET,
             "CRTC 1: has a mode, but no connector"),
            ({kms.crtcs[1]: {"ACTIVE": 1}}, ALLOW_MODESET, "CRTC 1: has no mode, but is active"),
            ({primary: {"CRTC_X": 1}}, ASYNC, "plane 0: an async flip cannot change CRTC_X"),
            ({other: {"FB_ID": 0}}, EVENT, "an event is asked for, but the commit has no CRTC"),
        ):
            assert reason(values, flags) == expected
        kms.call("commit", NONBLOCK, *kms.request(shown))
        assert reason(shown, NONBLOCK) == "CRTC 0: its last commit is still pending"
        assert kms.attempt("setcrtc", crtc, kms.framebuffer(solid(0, 32, 64))[1],
                           kms.connectors[0]) == -errno.ENOSPC
        assert "outside its 32x64 buffer" in vm.status()["refusals"][-1]

        assert kms.attempt("flip", kms.crtcs[1], shown[overlay]["FB_ID"], 0, 0) == -errno.EBUSY
        assert "needs a CRTC that shows a framebuffer" in vm.status()["refusals"][-1]

        with tracing(vm) as lines:
            reason({overlay: {"SRC_X": 1}}, TEST_ONLY)
        assert "test TEST_ONLY: ENOSPC, plane 4: the source ends" in lines[0]
        assert lines[1].split() == ["plane", "4:", "SRC_X=0.00002"]

        check_framebuffers(vm, kms)

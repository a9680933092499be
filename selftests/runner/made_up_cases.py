# SPDX-License-Identifier: GPL-2.0-only
"""Cases for the tests of the report, recorded from made-up events and pictures."""

import base64
import errno
import gzip
import itertools
import json

import numpy as np

from mgfx import Crtc, Layer, Picture, Rect, events
from mgfx.runner import report
from mgfx.runner.folder import digest
from mgfx.runner.results import (
    FAILED,
    ComparisonRecord,
    FindingRecord,
    Result,
    Screen,
    StepRecord,
)
from mgfx.runner.timeline import model
from mgfx.runner.timeline.frames import Frames
from mgfx.runner.timeline.rows import rows_of

HOSTILE = ("</script></pre></noscript><!--\"'><img src=x onerror=document.title='run'>"
           "<script>document.title='run'</script>]]>&lt;")
WIDTH, HEIGHT = 640, 480


def picture_of(array):
    return Picture(array.shape[1], array.shape[0], array.astype(np.uint8).tobytes())


def array_of(picture):
    return np.frombuffer(picture.rgb, np.uint8).reshape(picture.height, picture.width, 3)


def flat(*rgb):
    return Picture(WIDTH, HEIGHT, bytes(rgb) * WIDTH * HEIGHT)


def request(time, number, call="commit", properties=(), result=0, reason="", process="comp",
            card=0, **arguments):
    return events.Request(time, card, number, call, process, 7, arguments, list(properties), result,
                          reason, 0, 0, False)


def crtc_with(*boxes):
    layers = [Layer(z, 40 + z, "XRGB8888", Rect(0, 0, *box[2:]), Rect(*box), "0", 255,
                    "premultiplied", "bilinear", "vram", "LINEAR", False, [])
              for z, box in enumerate([(0, 0, WIDTH, HEIGHT), *boxes])]
    return Crtc(0, "native", "commands", WIDTH, HEIGHT, 16_666_667, False, False, 0, "", layers)


class Run:
    """Has the files of an output folder, and the results."""

    def __init__(self):
        self.files, self.results = {}, []

    def save(self, result, picture):
        name = f"{digest(picture.rgb)[:16]}.png"
        self.files[f"{result.directory}/{name}"] = picture.to_png()
        return name

    def add(self, result, stream, frames, name="DP-1"):
        frames.name("0:0", name)
        result.timeline = "timeline"
        self.files[f"{result.directory}/timeline"] = model.pack(model.empty_timeline() | {
            "rows": rows_of(stream), "frames": frames.frames, "thumbnails": frames.thumbnails,
            "objects": {"0:40": "plane 0 (primary)", "0:45": "CRTC 0"}})
        self.results.append(result)
        return result

    def page(self, command="comp"):
        return report.page(command, self.results, self.files.get).decode()

    def add_failed(self, text="too wide", scenario="hotplug"):
        """Red from 1.2 s, green with an overlay from 3.2 s, unplugged from 5.2 s. It fails at 6."""
        result = Result("board", scenario, f"repeat {text}", "", FAILED, 6, f"unplug {text}",
                        f"all is well {text}", f"it crashed {text}",
                        [f"#0 main {text}", "#1 start"], output=text, refusals={text: 1})
        stream = [
            request(1.0, 1, "AddFB2", flags=2, width=WIDTH, height=HEIGHT, fb_id=60, modifier=0,
                    pixel_format=int.from_bytes(b"XR24", "little")),
            request(1.1, 2, flags=0x400, properties=[
                ("plane 0", "FB_ID", 60), ("plane 0", "CRTC_ID", 45),
                ("plane 0", "SRC_W", WIDTH << 16), (text, text, text)]),
            events.Output(1.5, text, text),
            events.Action(2.5, f"mgfxctl type -- {text}"),
            request(3.0, 3, "test", [("plane 0", "SRC_W", 5)], -errno.ERANGE, text, flags=0x100),
            request(3.1, 4, flags=0x201, properties=[("plane 0", "FB_ID", 60),
                                                     ("plane 0", "SRC_W", 0x140_8000)]),
            events.Action(5.0, "mgfx0 connector0.connected=False"),
            events.Uevent(5.1, {"HOTPLUG": "1", text: text}),
            events.KernelMessage(5.5, text),
            events.ProcessEnded(5.9, [text], -11),
        ]
        frames, red, green = Frames(), flat(255, 0, 0), flat(0, 255, 0)
        frames.add_picture(1.2, "0:0", crtc_with(), red)
        frames.add_picture(3.2, "0:0", crtc_with((10, 20, 100, 50)), green)
        frames.add_absence(5.2, "0:0", "unplugged")
        frames.save_held(lambda picture: self.save(result, picture))
        name = f"DP-1 {text}"
        screen = Screen(name, self.save(result, green), WIDTH, HEIGHT, [])
        result.steps = [StepRecord("start", 3.0, [], [text], 0.9),
                        StepRecord(result.step, 2.0, [screen], [], 4.0)]
        result.findings = [FindingRecord(text, "warning", f"warning some-id: {text}", 3.15, 0,
                                         [text], 4, self.save(result, flat(0, 0, 255)), False)]
        result.comparison = ComparisonRecord([(f"Expected {text}", self.save(result, red)),
                                              ("Seen", self.save(result, green)),
                                              ("Difference", self.save(result, flat(9, 9, 9)))])
        return self.add(result, stream, frames, name)

    def add_matrix(self, profiles, scenarios):
        """Passing cases at their worst: an animation of noise, and no picture in two cases"""
        noise = np.random.default_rng(1)
        stream = flips(1500)
        stream[::100] = [events.Action(event.time, "mgfx0 connector0.connected=True")
                         for event in stream[::100]]
        rows, frames = rows_of(stream), Frames()
        for i in range(12):
            frames.add_picture(1 + 2 * i, "0:0", crtc_with(), flat(i, 0, 0))
        frames.name("0:0", "DP-1")
        for profile, scenario in itertools.product(range(profiles), range(scenarios)):
            result = Result(f"profile-{profile}", f"scenario-{scenario}", "", "", seconds=26,
                            output="x" * 65536, timeline="timeline")
            result.steps = [StepRecord(f"step {i}", 2, [], [], 2 * i) for i in range(13)]
            own = [frame | {"thumbnail": f"{result.name}/{i}"}
                   for i, frame in enumerate(frames.frames)]
            thumbnails = {frame["thumbnail"]: base64.b64encode(picture_of(
                noise.integers(0, 256, (48, 64, 3))).to_png()).decode() for frame in own}
            timeline = model.empty_timeline() | {"rows": rows, "frames": own,
                                                 "thumbnails": thumbnails}
            self.files[f"{result.directory}/timeline"] = gzip.compress(
                json.dumps(timeline).encode(), 0)
            self.results.append(result)


def flips(count, began=0.5):
    """At 60 Hz, each with a plane at a new place"""
    return [request(began + i / 60, i + 1, flags=0x201, properties=[
        ("plane 0", "FB_ID", 60 + i % 2), ("plane 1", "CRTC_X", i)]) for i in range(count)]

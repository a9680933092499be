# SPDX-License-Identifier: GPL-2.0-only
"""A card with no limits of its own, and a client that asks it for scenes."""

import contextlib
import json
import struct

import scenes as s

from client import ASYNC
from reference import fourcc, plane_shapes
from vm import ALLOW_MODESET, KERNELS, TEST_ONLY, Kms, Vm, mode_bytes
from waiting import eventually

RGB = ["XRGB8888", "ARGB8888", "XBGR8888", "BGRX8888", "RGB565", "RGB888", "C8"]
YUV = ["NV12", "P010", "YUYV"]
MODIFIERS = [s.X_TILED, s.Y_TILED, s.Y_CCS, s.GEN12_CCS, s.TILED_4, s.DG2_CCS, s.UBWC, s.VIVANTE,
             s.T_TILED, s.AFBC]
# The overlays by zpos. As on Intel's pipes, only the lowest planes list half floats.
OVERLAYS = {1: [*RGB, *YUV, s.HALF_FLOAT], 2: [*RGB, *YUV, s.HALF_FLOAT], 3: RGB + YUV,
            4: RGB + YUV, 5: RGB + YUV, 6: RGB}
MODE_INTERLACED = 0x10


def profile(crtcs):
    def plane(kind, on, zpos, formats, modifiers=MODIFIERS):
        return {"type": kind, "crtcs": on, "zpos": zpos, "formats": formats,
                "modifiers": ["LINEAR", *(f"{code:#018x}" for code in modifiers)],
                "properties": ["alpha"], "max-size": [16384, 16384],
                "rotations": [*(f"rotate-{90 * n}" for n in range(4)), "reflect-x", "reflect-y"]}

    every = list(range(crtcs))
    signals = ["Colorspace", "HDR_OUTPUT_METADATA", "Broadcast RGB", "content type"]
    return {
        "version": 2, "async-flips": True, "crtcs": [{"properties": ["CTM"]}] * crtcs,
        "encoders": [{"type": "TMDS", "crtcs": every}] * 2,
        "connectors": [
            # The console's rows have 1360 bytes, so its pitch has to follow the rules.
            {"type": "HDMI-A", "encoders": [0], "properties": signals,
             "modes": ["4788 340 348 356 380 200 202 204 210 preferred", "640x480 interlace"]},
            {"type": "DP", "encoders": [1], "properties": signals, "connected": False}],
        "planes": [*(plane("primary", [crtc], 0, OVERLAYS[1]) for crtc in every),
                   *(plane("overlay", every, zpos, formats, MODIFIERS * (zpos < 6))
                     for zpos, formats in OVERLAYS.items()),
                   plane("cursor", [0], 7, ["ARGB8888"])]}


def round_up(value, step):
    return -(-value // step) * step


def layout(p):
    """The arguments of kmsshell's "fb" that follow the buffer"""
    width, height = p["fb"] or (p["src_at"][0] + p["src"][0], p["src_at"][1] + p["src"][1])
    (rows, row_bytes), *chroma = plane_shapes(p["format"], width, height)
    pitch = p["pitch"] or round_up(row_bytes, 512 if p["modifier"] else 256)
    words = [fourcc(p["format"]), width, height, pitch, p["offset"]]
    if chroma:
        words += [p["chroma_pitch"] or pitch, p["chroma_offset"] or pitch * round_up(rows, 32)]
    if p["modifier"] in (s.Y_CCS, s.GEN12_CCS):
        words += [128, 0]
    return tuple(words)


class RefusedError(Exception):
    """Its argument is the errno."""


class Board:
    """The master of one card at a time. All cards have the same objects."""

    def __init__(self, vm, kms):
        self.vm, self.kms, self.card = vm, kms, 0
        self.made, self.memory = {}, 0

    def open(self, card):
        self.kms.call("card", f"/dev/dri/card{card}")
        self.card, self.made = card, {}
        self.memory = self.kms.call("buffer", "dumb", 10 << 20)
        self.switch_off()

    def close(self):
        """The kernel's console then has to come back, under the card's rules."""
        self.kms.attempt("card", "/dev/null")
        eventually(lambda: self.layers(0) == 1, f"the console of card {self.card}", 20)

    def layers(self, crtc):
        return len(self.vm.status(f"mgfx{self.card}")["crtcs"][crtc]["layers"])

    def switch_off(self):
        kms = self.kms
        kms.commit({c: {"ACTIVE": 0, "MODE_ID": 0, "CTM": 0} for c in kms.crtcs}
                   | {c: {"CRTC_ID": 0} for c in kms.connectors}
                   | {p: {"CRTC_ID": 0, "FB_ID": 0}
                      for p in kms.primaries + kms.overlays + kms.cursors})

    def blob(self, data):
        if data not in self.made:
            self.made[data] = self.kms.blob(data)
        return self.made[data]

    def framebuffer(self, p):
        key = (p["modifier"], *layout(p))
        if key not in self.made:
            self.kms.call("modifier", p["modifier"])
            fb = self.kms.attempt("fb", self.memory, *layout(p))
            if fb < 0:
                raise RefusedError(-fb)
            self.made[key] = fb
        return self.made[key]

    def plane_id(self, slot, crtc=0):
        if slot == "primary":
            return self.kms.primaries[crtc]
        return self.kms.cursors[0] if slot == "cursor" else self.kms.overlays[slot - 1]

    def plane_values(self, p, crtc):
        size = p["size"] or (p["src"][::-1] if p["rotation"] % 180 else p["src"])
        return {
            "FB_ID": self.framebuffer(p), "CRTC_ID": self.kms.crtcs[crtc], "alpha": p["alpha"],
            "rotation": 1 << p["rotation"] // 90 | ("x" in p["reflect"]) << 4
            | ("y" in p["reflect"]) << 5,
            **{f"SRC_{name}": int(value * 65536)
               for name, value in zip("XYWH", p["src_at"] + p["src"], strict=True)},
            **{f"CRTC_{name}": value for name, value in zip("XYWH", p["at"] + size, strict=True)}}

    def output_values(self, scene):
        kms, mode = self.kms, bytearray(mode_bytes(*scene["mode"], scene["hertz"]))
        mode[28] |= MODE_INTERLACED * scene["interlaced"]
        output = {"Colorspace": 0, "Broadcast RGB": 0, "content type": 0, "nits": 0,
                  **(scene["output"] or {})}
        nits, crtc = output.pop("nits"), kms.crtcs[scene["crtc"]]
        # struct hdr_output_metadata, with the PQ curve and this peak
        output["HDR_OUTPUT_METADATA"] = nits and self.blob(struct.pack("<I2B20xH4x", 0, 2, 0, nits))
        colors = {name: self.blob(bytes(72)) for name in scene["colors"]}
        return {crtc: {"MODE_ID": self.blob(bytes(mode)), "ACTIVE": int(scene["active"]), **colors},
                kms.connectors[scene["connector"]]: {"CRTC_ID": crtc, **output}}

    def values(self, scene):
        planes = [p for p in scene["planes"] if p]
        if not scene["bare"] and all(p["slot"] != "primary" for p in planes):
            planes.append(s.primary())
        values = {}
        for p in planes:
            shown = self.plane_values(p | {"src": p["src"] or scene["mode"]}, scene["crtc"])
            if p["slot"]:
                values[self.plane_id(p["slot"], scene["crtc"])] = shown
        if scene["flip"]:
            return {plane: {"FB_ID": shown["FB_ID"]} for plane, shown in values.items()}
        return values | self.output_values(scene)

    def show(self, scene):
        values = self.values(scene)
        self.kms.call("try", ASYNC if scene["flip"] else ALLOW_MODESET, *self.kms.request(values))
        return values

    def ask(self, values, flags=0):
        """Returns None if it is accepted, and otherwise the errno and the driver's reason."""
        return self.answer(-self.kms.attempt("try", flags, *self.kms.request(values)))

    def answer(self, error):
        if not error:
            return None
        refusals = self.vm.status(f"mgfx{self.card}")["refusals"]
        return error, refusals[-1].split(": ", 1)[-1] if refusals else ""

    def test(self, scene):
        """As ask(), with TEST_ONLY. It leaves the card switched off."""
        shown = {}
        try:
            for earlier in scene["before"]:
                shown |= self.show(earlier)
            if scene["flip"]:
                return self.ask(self.values(scene), TEST_ONLY | ASYNC)
            gone = {plane: {"FB_ID": 0, "CRTC_ID": 0} for plane, values in shown.items()
                    if "FB_ID" in values and values["CRTC_ID"] == self.kms.crtcs[scene["crtc"]]}
            return self.ask(gone | self.values(scene), TEST_ONLY | (0 if shown else ALLOW_MODESET))
        except RefusedError as refusal:
            return self.answer(*refusal.args)
        finally:
            if shown:
                self.switch_off()


@contextlib.contextmanager
def boards(directory, rule_sets, crtcs=3, kernel=KERNELS[0]):
    """A guest in which card N has the Nth set of rules"""
    path = directory / "board.json"
    path.write_text(json.dumps(profile(crtcs)))
    devices = [f"profile={path},rule-set={name},vram-size=16M" for name in rule_sets]
    with Vm(directory, devices, kernel=kernel) as vm:
        yield Board(vm, Kms(vm))

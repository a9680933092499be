# SPDX-License-Identifier: GPL-2.0-only
"""Seeded random commits for a card, as lines for "mgfx-probe --ask".

They share nothing with the probe's own questions but their syntax. Each is drawn afresh: planes
as a compositor would set them, of which each aspect is then made unusual with some probability.
"""

import random
import re

from reference import ALL_FORMATS, fourcc, plane_shapes

OVERLAY, PRIMARY, CURSOR = range(3)
WRITEBACK = 18
NAMES = {fourcc(name): name for name in ALL_FORMATS}
ROTATIONS = ("rotate-90", "rotate-180", "rotate-270")
# The probability that an aspect of a plane is unusual. Each commit has one of these.
ODDNESS = (0.02, 0.06, 0.15)
# All buffers are made of the probe's one dumb buffer, which has 64 MiB.
MOST_BYTES = 40 << 20
PLANE = re.compile(r"plane (?P<index>\d+) (?P<format>\w+) (?P<width>\d+)x(?P<height>\d+)"
                   r"(?P<modifier> modifier \S+)?( pitch (?P<pitch>\d+))?(?P<offset> offset \d+)?"
                   r"( src (?P<src>\S+))?( dst (?P<dst>\S+))?(?P<properties>.*)")


def pairings(plane):
    """The formats and modifiers that the plane lists together"""
    listed = plane["properties"].get("IN_FORMATS", {}).get("data")
    return [(NAMES[code], entry["modifier"])
            for entry in listed or [{"modifier": 0, "formats": plane["formats"]}]
            for code in entry["formats"] if code in NAMES]


def type_of(plane):
    return plane["properties"]["type"]["raw_value"]


class Commits:
    """Call it for the next commit. Of the card it reads what "drm_info -j" has."""

    def __init__(self, card, seed):
        self.card, self.rng, self.oddness = card, random.Random(seed), 0
        masks = {encoder["id"]: encoder["possible_crtcs"] for encoder in card["encoders"]}
        self.routes = [(crtc, index) for crtc in range(len(card["crtcs"]))
                       for index, connector in enumerate(card["connectors"])
                       if connector["modes"] and connector["type"] != WRITEBACK
                       and any(masks[id] >> crtc & 1 for id in connector["encoders"])]
        self.pairings = [pairings(plane) for plane in card["planes"]]

    def odd(self, factor=1):
        return self.rng.random() < factor * self.oddness

    def __call__(self):
        rng = self.rng
        self.oddness = rng.choice(ODDNESS)
        crtc, connector = rng.choice(self.routes)
        modes = self.card["connectors"][connector]["modes"]
        mode = rng.randrange(len(modes)) if rng.random() < 0.5 else 0
        screen = modes[mode]["hdisplay"], modes[mode]["vdisplay"]
        share = rng.choice((0.1, 0.3, 0.3, 0.8))
        parts = [f"crtc {crtc} connector {connector} mode {mode}"]
        for index, plane in enumerate(self.card["planes"]):
            wanted = not self.odd(0.5) if type_of(plane) == PRIMARY else rng.random() < share
            if wanted and plane["possible_crtcs"] >> crtc & 1:
                while not (text := self.plane(index, screen)):
                    pass
                parts.append(text)
        return "; ".join(parts)

    def pairing(self, index):
        rng, listed = self.rng, self.pairings[index]
        if self.odd(1 / 40):
            return rng.choice(("ARGB8888", "RGB565", "NV12")), 0
        if self.odd(5):
            return rng.choice(listed)
        return next((pair for pair in listed if pair in (("XRGB8888", 0), ("ARGB8888", 0))),
                    listed[0])

    def destination(self, kind, screen):
        rng = self.rng
        if self.odd():
            size = [max(1, int(2 ** rng.uniform(0, 12.6))) for _ in screen]
        elif kind == CURSOR:
            size = [rng.choice((32, 64, 64, 64, 128, 256))] * 2
        elif kind == PRIMARY and not self.odd() or rng.random() < 0.15:
            size = list(screen)
        else:
            size = [rng.randrange(32, side, 1 if self.odd(2) else 4) for side in screen]
        at = [rng.randint(0, max(0, side - own)) for side, own in zip(screen, size, strict=True)]
        for axis in (0, 1):
            if self.odd():
                at[axis] = rng.randint(-size[axis] - 20, screen[axis] + 20)
            elif self.odd(0.5):
                before, after = rng.randrange(100), rng.randrange(100)
                at[axis] -= before
                size[axis] += before + after
        return at, size

    def source_size(self, kind, size):
        rng = self.rng
        if not self.odd(1 if kind == CURSOR else 2.5):
            return list(size)
        factors = [2 ** rng.gauss(0, 1.5)] * 2
        if rng.random() < 0.3:
            factors[rng.randrange(2)] = 2 ** rng.gauss(0, 1)
        step = 1 if self.odd(2) else 2
        return [max(1, round(side * factor / step) * step)
                for side, factor in zip(size, factors, strict=True)]

    def properties(self, plane):
        rng, properties, words = self.rng, plane["properties"], []
        offered = [choice["name"] for choice in properties.get("rotation", {}).get("spec", [])]
        if (turns := [name for name in ROTATIONS if name in offered]) and self.odd(1.5):
            words.append(rng.choice(turns))
        words += [name for name in ("reflect-x", "reflect-y") if name in offered and self.odd(0.5)]
        if "alpha" in properties and self.odd(2):
            words.append("translucent")
        if "zpos" in properties and not properties["zpos"]["immutable"] and self.odd():
            limits = properties["zpos"]["spec"]
            words.append(f"zpos {rng.randint(limits['min'], limits['max'])}")
        return words

    def buffer(self, index, size):
        """Returns None for one that is too large."""
        rng = self.rng
        name, modifier = self.pairing(index)
        shapes = plane_shapes(name, *size)
        unit = 1024 if modifier else 256
        if self.odd():
            unit = rng.choice((1, 4, 8, 16, 32, 64, 128, 512))
        pitch = -(-shapes[0][1] // unit) * unit + (unit * rng.randint(1, 8) if self.odd() else 0)
        offset = rng.choice((4, 16, 64, 256, 4096)) * rng.randint(1, 9) if self.odd(0.5) else 0
        if max(size) > 16384 or len(shapes) * pitch * (size[1] + 64) > MOST_BYTES:
            return None
        return (f"{name} {size[0]}x{size[1]}{f' modifier {modifier:#x}' if modifier else ''}"
                f" pitch {pitch}{f' offset {offset}' if offset else ''}")

    def plane(self, index, screen):
        rng, plane = self.rng, self.card["planes"][index]
        at, size = self.destination(type_of(plane), screen)
        source, words = self.source_size(type_of(plane), size), self.properties(plane)
        if {"rotate-90", "rotate-270"} & set(words):
            source.reverse()
        start, whole = [0, 0], list(source)
        for axis in (0, 1):
            if self.odd():
                start[axis] = rng.randrange(200)
                whole[axis] += start[axis] + rng.randrange(200)
            if self.odd(0.2):
                start[axis] += rng.choice((0.25, 0.5, 0.75))
                whole[axis] += 1
            if self.odd(1 / 40):
                start[axis] += whole[axis]
        buffer = self.buffer(index, whole)
        return buffer and " ".join([
            f"plane {index} {buffer} src {start[0]},{start[1]},{source[0]}x{source[1]}",
            f"dst {at[0]},{at[1]},{size[0]}x{size[1]}", *words])


def canonical(question):
    """The same for two spellings of one commit. All modifiers other than LINEAR count as one."""
    head, *parts = question.split("; ")
    planes = set()
    for part in parts:
        p = PLANE.fullmatch(part)
        whole = f"0,0,{p['width']}x{p['height']}"
        pitch = p["pitch"] or plane_shapes(p["format"], int(p["width"]), int(p["height"]))[0][1]
        planes.add((p["index"], p["format"], whole, bool(p["modifier"]), int(pitch), p["offset"],
                    p["src"] or whole, p["dst"] or whole, p["properties"]))
    return head, frozenset(planes)


def random_commits(card, seed, count):
    """They differ from each other, and from the questions that the card's probe has asked."""
    seen = {canonical(line.partition(": ")[2])
            for lines in card["probe"]["answers"].values() for line in lines}
    draw, commits = Commits(card, seed), []
    while len(commits) < count:
        commit = draw()
        if (key := canonical(commit)) not in seen:
            seen.add(key)
            commits.append(commit)
    return commits

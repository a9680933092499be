# SPDX-License-Identifier: GPL-2.0-only
"""Scenes that keep the worker busy, and whose pictures are quick to work out."""

import zlib

import numpy as np

from reference import Image, Layer, Scene, render, to_bgra


def translucent_layers(rng, width, height, count=31):
    """Returns the scene and its picture, of one colour, which a single pixel gives."""
    images = [Image.random(rng, "ARGB8888", 1, 1) for _ in range(count)]
    for image in images:
        image.data = bytes(rng.randrange(9) for _ in image.data)

    def scene(width, height):
        return Scene(width, height, [Layer(i, (0, 0, width, height), rotation=90) for i in images])

    return scene(width, height), np.broadcast_to(render(scene(1, 1)), (height, width, 3))


def crc_of(picture):
    return zlib.crc32(to_bgra(picture))

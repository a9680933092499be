# SPDX-License-Identifier: GPL-2.0-only
"""From KMS properties to the host's screendump, against the reference."""

import zlib

import numpy as np
import pytest

from reference import (
    COMMON,
    ON_PLANES,
    Color,
    Image,
    Layer,
    Scene,
    assert_same,
    fourcc,
    random_lut,
    render,
    to_bgra,
)

GUEST = {
    "devices": ["vram-size=32M", "vram-size=16M"],
    "qemu_args": ["-device", "virtio-gpu-pci"],
}
WIDTH, HEIGHT = 203, 150


@pytest.fixture
def kms(kms):
    kms.light(WIDTH, HEIGHT)
    return kms


def noise(rng, name="XRGB8888", dst=(0, 0, WIDTH, HEIGHT), **properties):
    return Layer(Image.random(rng, name, *dst[2:]), dst, **properties)


def check(kms, layers, color=None, **options):
    scene = Scene(WIDTH, HEIGHT, layers, color or Color())
    buffers = kms.show(scene, **options)
    assert_same(kms.vm.screen(), render(scene))
    return buffers


def test_every_plane_offers_every_format(kms):
    for plane in kms.primaries + kms.overlays + kms.cursors:
        (linear,) = kms.objects[plane]["properties"]["IN_FORMATS"]["data"]
        assert linear["modifier"] == 0
        assert sorted(linear["formats"]) == sorted(map(fourcc, ON_PLANES))
    assert len(kms.overlays) == 8


def test_every_format_on_every_kind_of_plane(kms, rng):
    for name in COMMON:
        palette = [rng.getrandbits(24) for _ in range(256)]
        places = ((-7, -5, 120, 100), (99, 70, 130, 99), (60, -9, 64, 64))
        check(kms, [noise(rng, name, dst, palette=palette) for dst in places],
              planes=[kms.primaries[0], kms.overlays[0], kms.cursors[0]])


def test_every_rotation_and_reflection(kms, rng):
    for rotation in (0, 90, 180, 270):
        check(kms, [noise(rng, dst=(50 * i, 9, 48, 48), rotation=rotation, reflect=reflect)
                    for i, reflect in enumerate(("", "x", "y", "xy"))])


def test_every_encoding_and_range(kms, rng):
    check(kms, [noise(rng, "NV12", (34 * i, 0, 32, 99), encoding=i // 2, full_range=bool(i % 2))
                for i in range(6)])


def test_every_blend_mode_and_filter(kms, rng):
    image = Image.random(rng, "ARGB8888", 16, 16)
    layers = [Layer(image, (33 * i, 0, 37, 150), alpha=200, filter=("bilinear", "nearest")[i % 2],
                    blend=("premultiplied", "coverage", "none")[i // 2]) for i in range(6)]
    check(kms, [noise(rng), *layers])


def test_the_cursor_plane_blends_and_scales_past_its_advertised_size(kms, rng):
    cursor = Layer(Image.random(rng, "ARGB8888", 300, 20), (-9, -9, 400, 300), alpha=99)
    check(kms, [noise(rng), cursor], planes=[kms.primaries[0], kms.cursors[0]])


def test_an_underlay_shows_through_the_primary(kms, rng):
    check(kms, [noise(rng, "NV12", (0, 0, 100, 100)), noise(rng, "ARGB8888")],
          planes=[kms.overlays[3], kms.primaries[0]])


def test_no_plane_at_all_is_black(kms, rng):
    check(kms, [noise(rng)])
    check(kms, [])


@pytest.mark.parametrize("stage", ["degamma", "matrix", "gamma"])
def test_each_colour_stage(kms, rng, stage):
    check(kms, [noise(rng)], Color(**{stage: getattr(Color.random(rng, 1), stage)}))


def test_random_scenes_agree_in_screendump_crc_and_writeback(kms, rng):
    for _ in range(25):
        scene = Scene.random(rng, WIDTH, HEIGHT, most=9)
        planes = rng.sample(kms.primaries + kms.overlays, len(scene.layers))
        kms.show(scene, planes, rng.choice(["dumb", "udmabuf"]))
        expected = render(scene)
        assert_same(kms.vm.screen(), expected)
        assert kms.crc() == zlib.crc32(to_bgra(expected))
        assert kms.write_back(WIDTH, HEIGHT, rng.choice(["dumb", "udmabuf"])) == to_bgra(expected)


@pytest.mark.parametrize("legacy", [False, True])
def test_gamma_lut_is_the_palette_of_c8_and_applied_once(kms, rng, legacy):
    layers = [noise(rng, "C8"), noise(rng, "C8", (9, 9, 30, 30))]
    kms.show(Scene(WIDTH, HEIGHT, layers), [kms.primaries[0], kms.cursors[0]])
    for lut in (np.arange(256)[:, None].repeat(3, 1) * 257, random_lut(rng)):
        for layer in layers:
            layer.palette = list((lut >> 8) @ [1 << 16, 1 << 8, 1])
        if legacy:
            kms.call("gamma", kms.crtcs[0], kms.vm.file(lut.T.astype("<u2").tobytes()))
        else:
            kms.commit({kms.crtcs[0]: {"GAMMA_LUT": kms.lut(lut)}})
        assert_same(kms.vm.screen(), render(Scene(WIDTH, HEIGHT, layers)))


def test_without_any_palette_indices_are_grey(kms, rng):
    layer = noise(rng, "C2")
    kms.show(Scene(WIDTH, HEIGHT, [layer]))
    layer.palette = [0, 0x555555, 0xAAAAAA, 0xFFFFFF]
    assert_same(kms.vm.screen(), render(Scene(WIDTH, HEIGHT, [layer])))


def test_display_lists_on_planes(kms, rng):
    for kind in ("dumb", "udmabuf"):
        shown = Layer.random_list(rng, WIDTH, HEIGHT)
        shown.dst, shown.alpha = (-5, 20, 190, 120), 200
        check(kms, [noise(rng), shown], Color(gamma=random_lut(rng)), kind=kind)


def test_legacy_cursor(kms, rng):
    below = noise(rng)
    check(kms, [below])
    for size, x, y in ((64, -20, 120), (256, 100, -200), (0, 0, 0), (64, 500, 0), (64, 3, 4)):
        image = Image("ARGB8888", size, size, rng.randbytes(4 * size * size), [0], [4 * size])
        buffer = kms.framebuffer(image)[0] if size else 0
        kms.call("cursor", kms.crtcs[0], buffer, size, x, y)
        layers = [below, Layer(image, (x, y, size, size))][:2 if size else 1]
        assert_same(kms.vm.screen(), render(Scene(WIDTH, HEIGHT, layers)))
    kms.call("cursor", kms.crtcs[0], 0, 0, 0, 0)


@pytest.mark.parametrize("source, memory", [
    ("dumb", "vram"), ("full VRAM", "ram"), ("udmabuf", "ram"), ("vgem", "ram"),
    ("virtio_gpu", "ram"), ("mgfx", "ram"),
])
def test_a_write_appears_with_no_further_call(kms, rng, source, memory):
    vm, kind = kms.vm, source
    if source == "full VRAM":
        kind = "dumb"
        for size in (16 << 20, 8 << 20, *[1 << 20] * 8, *[1 << 16] * 32):
            kms.call("buffer", "dumb", size)
    elif source in ("vgem", "virtio_gpu", "mgfx"):
        names = vm.run("modprobe vgem; grep . /sys/kernel/debug/dri/[1-9]/name").splitlines()
        (card,) = (line.split("/")[5] for line in names if f":{source} " in line)
        kind = f"/dev/dri/card{card}"
    layer = noise(rng)
    (buffer,) = check(kms, [layer], kind=kind)
    assert vm.status()["crtcs"][0]["layers"][0]["memory"] == memory
    layer.image.data = rng.randbytes(len(layer.image.data))
    kms.call("load", buffer, vm.file(layer.image.data))
    assert_same(vm.screen(), render(Scene(WIDTH, HEIGHT, [layer])))


def test_a_flip_with_damage_clips(kms, rng):
    layer = noise(rng)
    check(kms, [layer])
    data, pitch = bytearray(layer.image.data), layer.image.pitches[0]
    data[20 * pitch:30 * pitch] = rng.randbytes(10 * pitch)
    layer.image.data = bytes(data)
    expected = render(Scene(WIDTH, HEIGHT, [layer]))
    # What the clips leave out is not redrawn.
    data[-pitch:] = rng.randbytes(pitch)
    layer.image.data = bytes(data)
    clips = kms.blob(np.array([0, 19, WIDTH, 31], "<i4").tobytes())
    _, fb = kms.framebuffer(layer.image)
    kms.vm.screen()
    kms.commit({kms.primaries[0]: {"FB_ID": fb, "FB_DAMAGE_CLIPS": clips}})
    assert_same(kms.vm.screen(), expected)


def test_dpms(kms, rng):
    layer = noise(rng)
    check(kms, [layer])
    for active in (0, 1):
        kms.commit({kms.crtcs[0]: {"ACTIVE": active}})
        assert_same(kms.vm.screen(), render(Scene(WIDTH, HEIGHT, [layer] * active)))

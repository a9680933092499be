# SPDX-License-Identifier: GPL-2.0-only
"""Deep colour through KMS: connector properties, formats, tables and colour pipelines."""

import errno
import struct

import numpy as np
import pytest

import reference
from reference import Color, Image, Layer, Scene, Signal, arrays, assert_same, deep
from vm import KERNELS, TEST_ONLY, Kms, Vm
from waiting import eventually

GUEST = {"devices": ["heads=2,vram-size=32M,lut-size=1024,connector0.hdr=on"]}
WIDTH, HEIGHT = 1024, 16
CLIENT_CAP_COLOR_PIPELINE = 7
# DRM's numbers for the types of colorop
TYPES = {0: "curve", 1: "table", 2: "matrix", 3: "multiplier", 4: "cube"}

pytestmark = pytest.mark.parametrize("booted", KERNELS, indirect=True)


@pytest.fixture
def kms(vm, kms):
    kms.light(WIDTH, HEIGHT)
    return kms


def ramp():
    levels = np.tile(np.arange(1024), (HEIGHT, 1))
    data = (levels << 20 | (1023 - levels) << 10 | levels).astype("<u4").tobytes()
    layer = Layer(Image("XRGB2101010", WIDTH, HEIGHT, data, [0], [4096]), (0, 0, WIDTH, HEIGHT))
    return Scene(WIDTH, HEIGHT, [layer]), np.dstack([levels, 1023 - levels, levels])


def received(kms, head=0):
    return kms.vm.status()["connectors"][head]["signal"]


def metadata(kind=0, eotf=2, red_x=35400):
    return struct.pack("<IBB12H2x", kind, eotf, 0, red_x, 14600, 8500, 39850, 6550, 2300,
                       15635, 16450, 1000, 50, 900, 400)


def assert_shows(kms, scene):
    expected = deep.codes(Signal(10), deep.render(scene))
    assert np.abs(kms.vm.signal() - expected).max() <= 1


def test_all_1024_levels_arrive_if_both_ends_allow_10_bits(kms):
    scene, levels = ramp()
    kms.show(scene)
    assert_same(kms.vm.signal(), levels >> 2)
    for asked, depth in ((10, 10), (16, 10), (6, 6), (9, 9)):
        kms.commit({kms.connectors[0]: {"max bpc": asked}})
        assert received(kms)["depth"] == depth
        assert_same(kms.vm.signal(), levels >> 10 - depth)
    assert kms.crc() == deep.crc(deep.widen(levels >> 1, 9))


def test_an_ordinary_monitor_gets_8_bits(kms):
    kms.light(WIDTH, HEIGHT, 1, [1])
    kms.commit({kms.connectors[1]: {"max bpc": 12}})
    assert received(kms, 1)["depth"] == 8


def test_the_monitor_receives_the_properties_until_they_are_taken_back(kms):
    scene, levels = ramp()
    kms.show(scene)
    plain = received(kms)
    assert plain == {"depth": 8, "colorspace": "Default", "range": "full", "transfer": "SDR",
                     "content-type": "No Data"}
    kms.commit({kms.connectors[0]: {
        "max bpc": 10, "Colorspace": "BT2020_RGB", "Broadcast RGB": "Limited 16:235",
        "content type": "Game", "HDR_OUTPUT_METADATA": kms.blob(metadata())}})
    # A flip that does not name the connector keeps them.
    kms.show(scene)
    assert received(kms) == {
        "depth": 10, "colorspace": "BT2020_RGB", "range": "limited", "transfer": "PQ",
        "content-type": "Game", "metadata": {
            "primaries": [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]],
            "white-point": [0.3127, 0.329], "max-luminance": 1000, "min-luminance": 0.005,
            "max-cll": 900, "max-fall": 400}}
    assert_same(kms.vm.signal(), deep.codes(Signal(10, limited=True), levels / 1023))
    kms.commit({kms.connectors[0]: {"max bpc": 8, "Colorspace": "Default", "content type": 0,
                                    "Broadcast RGB": "Automatic", "HDR_OUTPUT_METADATA": 0}})
    assert received(kms) == plain


def test_malformed_metadata_is_refused_with_its_reason(kms):
    for data, reason in ((metadata()[:26], "26 bytes, not 32"), (metadata(eotf=4), "eotf 4"),
                         (metadata(kind=1), "type 1"), (metadata(red_x=50001), "of 50001")):
        request = kms.request({kms.connectors[0]: {"HDR_OUTPUT_METADATA": kms.blob(data)}})
        assert kms.attempt("commit", TEST_ONLY, *request) == -errno.EINVAL
        assert reason in kms.vm.status()["refusals"][-1]


def test_the_deep_formats_of_default_planes(kms, rng):
    kms.commit({kms.connectors[0]: {"max bpc": 10}})
    for name in set(reference.DEEP) - set(reference.RARE):
        layer = Layer(Image.random(rng, name, 200, 10), (3, 3, 200, 10))
        if name.endswith("F"):
            layer.blend = "none"
        kms.show(scene := Scene(WIDTH, HEIGHT, [layer]))
        assert_shows(kms, scene)


def test_tables_of_the_size_that_the_device_was_given(kms, rng):
    properties = kms.objects[kms.crtcs[0]]["properties"]
    assert [properties[f"{n}_LUT_SIZE"]["value"] for n in ("DEGAMMA", "GAMMA")] == [1024] * 2
    kms.commit({kms.connectors[0]: {"max bpc": 10}})
    scene, _ = ramp()
    scene.color = Color(*(deep.smooth_table(rng, 1024, 65535), [0x8000, 0x4000, 0] * 3,
                          deep.smooth_table(rng, 1024, 65535)))
    kms.show(scene)
    assert_shows(kms, scene)
    short = kms.request({kms.crtcs[0]: {"GAMMA_LUT": kms.lut(reference.random_lut(rng, 1023))}})
    assert kms.attempt("commit", TEST_ONLY, *short) == -errno.EINVAL
    assert "1023 entries, not 1024" in kms.vm.status()["refusals"][-1]
    # The legacy ioctl replaces all three stages.
    legacy = deep.smooth_table(rng, 256, 65535)
    kms.call("gamma", kms.crtcs[0], kms.vm.file(legacy.T.astype("<u2").tobytes()))
    scene.color = Color(gamma=legacy)
    assert_shows(kms, scene)


def pipeline_of(kms, plane, number=1):
    """The id and the kind of each colorop."""
    op, found = kms.call("value", plane, "COLOR_PIPELINE", number), []
    while op:
        found.append((op, TYPES[kms.call("value", op, "TYPE")]))
        op = kms.call("value", op, "NEXT")
    return found


def set_properties(kms, target, **values):
    words = [w for name, value in values.items()
             for w in (target, kms.call("property", target, name), value)]
    return kms.attempt("commit", 0, *words)


def test_the_colour_pipeline(kms, rng):
    scene, _ = ramp()
    kms.commit({kms.connectors[0]: {"max bpc": 10}})
    kms.show(scene)
    plane, layer = kms.primaries[0], scene.layers[0]
    if kms.attempt("cap", CLIENT_CAP_COLOR_PIPELINE, 1):
        assert kms.vm.run("uname -r").startswith("6.")
        return
    ops = pipeline_of(kms, plane)
    assert {kind for _, kind in ops} == set(TYPES.values())
    assert set_properties(kms, plane, COLOR_PIPELINE=ops[0][0]) == 0
    assert_shows(kms, scene)
    # One more operation in each commit, which names nothing but its colorop
    curves = iter(["sRGB EOTF", "Gamma 2.2 Inverse", "BT.2020 Inverse OETF"])
    for op, kind in ops:
        data = {"curve": lambda: next(curves), "multiplier": lambda: 0.75,
                "matrix": lambda: [0.5, -0.125, 0, 0.25, 0, 0.5, 0.25, 0.125, 0.25, 0, 0.5, 0.0625],
                "table": lambda: deep.smooth_table(rng, 4096, 2**32 - 1),
                "cube": lambda: deep.generator(rng).integers(2**32, size=(17, 17, 17, 3))}[kind]()
        if kind == "curve":
            values = {"CURVE_1D_TYPE": arrays.CURVES.index(data)}
        elif kind == "multiplier":
            values = {"MULTIPLIER": arrays.sign_and_magnitude(data)}
        else:
            assert set_properties(kms, op, DATA=kms.blob(bytes(16))) == -errno.EINVAL
            values = {"DATA": kms.blob(arrays.op_bytes(kind, data))}
        assert set_properties(kms, op, BYPASS=0, **values) == 0
        layer.ops = [*layer.ops, (kind, data)]
        assert_shows(kms, scene)
    assert set_properties(kms, ops[1][0], BYPASS=1) == 0
    del layer.ops[1]
    assert_shows(kms, scene)
    assert set_properties(kms, plane, COLOR_PIPELINE=0) == 0
    assert_shows(kms, ramp()[0])
    kms.call("cap", CLIENT_CAP_COLOR_PIPELINE, 0)


def test_a_profile_offers_the_other_formats_and_its_own_pipelines(booted, tmp_path, rng):
    with Vm(tmp_path, ["profile=set-top-box"], kernel=booted.machine.kernel) as vm:
        kms = Kms(vm)
        kms.light(240, 64)
        kms.commit({kms.connectors[0]: {"max bpc": 10}})
        for name in reference.RARE:
            plane = kms.overlays[name in reference.RGB]
            assert reference.fourcc(name) in kms.objects[plane]["formats"]
            layer = Layer(Image.random(rng, name, 204, 50), (3, 3, 204, 50))
            if name.endswith("_BE"):
                buffer = kms.call("buffer", "dumb", 4096)
                assert kms.attempt("fb", buffer, reference.fourcc(name), 8, 8, 32, 0) < 0
                continue
            values = kms.plane_values(layer, kms.framebuffer(layer.image)[1])
            offered = kms.objects[plane]["properties"]
            kms.commit({p: {"FB_ID": 0, "CRTC_ID": 0} for p in kms.overlays}
                       | {plane: {k: v for k, v in values.items() if k in offered}})
            assert_shows(kms, Scene(240, 64, [layer]))
        assert "big-endian" in vm.status()["notes"][0]
        if not kms.attempt("cap", CLIENT_CAP_COLOR_PIPELINE, 1):
            assert [[kind for _, kind in pipeline_of(kms, kms.overlays[0], n)] for n in (1, 2)] == [
                ["curve", "matrix", "curve"], ["cube"]]
            assert kms.attempt("property", kms.overlays[1], "COLOR_PIPELINE") < 0


def test_a_monitor_that_is_swapped_for_an_ordinary_one_gets_8_bits_at_the_next_modeset(kms):
    kms.commit({kms.connectors[0]: {"max bpc": 10}})
    for hdr, depth in ((False, 8), (True, 10)):
        kms.vm.set("connector0.hdr", hdr)
        eventually(lambda depth=depth: f"channel: {depth}" in kms.vm.run(
            "echo detect >/sys/class/drm/card0-Virtual-1/status; "
            "edid-decode /sys/class/drm/card0-Virtual-1/edid || true"), "the new monitor")
        kms.light(WIDTH, HEIGHT, hertz=50 + depth)
        assert received(kms)["depth"] == depth

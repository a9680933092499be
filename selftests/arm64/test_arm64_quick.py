# SPDX-License-Identifier: GPL-2.0-only
"""One boot of the arm64 guest: pictures, flips, a hotplug and sleep."""

import zlib

import pytest

from reference import Image, Layer, Scene, assert_same, render, to_bgra

GUEST = {"arch": "arm64", "devices": ["heads=2,vram-size=32M,xres=640,yres=480"],
         "pcie_slots": True, "trace": True}
WIDTH, HEIGHT = 203, 150


def random_scene(rng):
    return Scene(WIDTH, HEIGHT, [
        Layer(Image.random(rng, "XRGB8888", WIDTH, HEIGHT), (0, 0, WIDTH, HEIGHT)),
        Layer(Image.random(rng, "NV12", 64, 48), (20, 10, 128, 96)),
        Layer(Image.random(rng, "ARGB8888", 50, 50), (170, -9, 50, 50), rotation=90)])


@pytest.fixture
def kms(kms):
    kms.light(WIDTH, HEIGHT)
    return kms


def test_it_is_debian_for_arm64(vm):
    assert vm.run("uname -m; dpkg --print-architecture; dpkg --audit") == "aarch64\narm64\n"


@pytest.mark.parametrize("kind", ["dumb", "udmabuf"])
def test_each_flip_shows_its_picture(kms, rng, kind):
    for _ in range(3):
        scene = random_scene(rng)
        kms.show(scene, kind=kind)
        assert_same(kms.vm.screen(), render(scene))
    assert kms.crc() == zlib.crc32(to_bgra(render(scene)))


def test_a_hotplug_reaches_the_driver(vm):
    monitor = vm.guest.monitors[1]
    monitor.unplug()
    vm.guest.wait_for(lambda: vm.sysfs(monitor.name, "status") == "disconnected")
    monitor.resize(1024, 600)
    monitor.plug()
    vm.guest.wait_for(lambda: vm.sysfs(monitor.name, "status") == "connected")
    assert vm.drm_info()["connectors"][1]["modes"][0]["hdisplay"] == 1024


def test_the_picture_and_the_shares_outlast_s2idle(kms, rng):
    vm, scene = kms.vm, random_scene(rng)
    kms.show(scene)
    with vm.guest.asleep():
        assert all(crtc.mode == "off" for crtc in vm.guest.card.status.crtcs)
    assert vm.run("cat /sys/power/suspend_stats/success") == "1\n"
    assert_same(vm.screen(), render(scene))
    assert vm.run(f"cat {vm.file(b'awake')}") == "awake"

# SPDX-License-Identifier: GPL-2.0-only
"""wsdisplay, the 8-bit console, the libraries and their demos, as the host sees them."""

import contextlib
import math

import numpy as np
import pytest

from reference import assert_same, split_rgb
from reference.display_list import DisplayList
from vm import PROGRAMS

# Not a multiple of the driver's pitch alignment
WIDTH, HEIGHT = 1000, 600
GUEST = {"devices": [f"xres={WIDTH},yres={HEIGHT}"]}


def wave(step, period, amplitude):
    value = amplitude * np.sin(2 * math.pi * np.asarray(step) / period)
    return np.trunc(value + np.copysign(0.5, value)).astype(int)


def blend(first, second, step, steps):
    return (split_rgb(first) * (steps - step) + split_rgb(second) * step) // steps


def color_loop(stops, shift):
    return np.roll([blend(stops[i // 64], stops[(i // 64 + 1) % 4], i % 64, 64)
                    for i in range(256)], -shift, 0)


@contextlib.contextmanager
def playing(vm, name, frame):
    with vm.background(f"mgfx-demo-{name} {frame}"):
        vm.await_output("playing")
        yield


@pytest.fixture
def bare(vm):
    """The guest without the driver."""
    vm.run("rmmod mgfx")
    yield vm
    vm.run("modprobe -r mgfx; modprobe mgfx")


def ripples(frame):
    y, x = np.ogrid[:HEIGHT, :WIDTH]
    a = np.sqrt(16 * ((x - WIDTH // 3) ** 2 + (y - HEIGHT // 2) ** 2)).astype(int)
    b = np.sqrt(16 * ((x - 3 * WIDTH // 4) ** 2 + (y - HEIGHT // 3) ** 2)).astype(int)
    indices = (a // 5 + wave(b % 256, 256, 28)) % 256
    return indices, color_loop([0x03045E, 0x00B4D8, 0xF1FAEE, 0x7209B7], -frame)


@pytest.mark.broad
def test_wsdisplay_demo_and_control(vm):
    indices, colors = ripples(0)
    with playing(vm, "wsdisplay", 0):
        screen = vm.screen().copy()
        # The arrow's black tip is at the centre, and its inside is white.
        assert screen[300, 500].tolist() == [0] * 3 and screen[325, 508].tolist() == [255] * 3
        screen[300:364, 500:564] = colors[indices][300:364, 500:564]
        assert_same(screen, colors[indices])

        values = ["cmap.77=123456", "cursor.pos=20,10", "cursor.hot=3,1", "cursor.cmap.0=ff0000",
                  "cursor.cmap.1=00ff00", "cursor.shape=9,2,0f000080,7f808080"]
        vm.run(f"wsdisplayctl {' '.join(values)}")
        names = " ".join(value.partition("=")[0] for value in values)
        assert vm.run(f"wsdisplayctl {names} mode").split() == [*values, "mode=mapped"]
        colors[77] = (0x12, 0x34, 0x56)
        expected = colors[indices]
        expected[9, 18:26] = expected[10, 17] = (255, 0, 0)
        expected[9, 21:25] = expected[10, 25] = (0, 255, 0)
        vm.await_screen(expected)

        for _ in range(2):
            vm.run("chvt 2")
            vm.check_console(WIDTH, HEIGHT, tty=2)
            vm.run("chvt 1")
            vm.await_screen(expected)
        for setting, picture in (("video=off", 0 * expected), ("video=on", expected),
                                 ("cursor=off", colors[indices])):
            vm.run(f"wsdisplayctl {setting}")
            vm.await_screen(picture)
        vm.run("wsdisplayctl mode=emul")
        vm.check_console(WIDTH, HEIGHT)


def test_the_console_returns_when_a_program_is_killed(vm):
    with playing(vm, "wsdisplay", 5):
        vm.run("wsdisplayctl video=off")
    vm.check_console(WIDTH, HEIGHT)
    assert vm.run("wsdisplayctl mode video cursor").split() == [
        "mode=emul", "video=on", "cursor=off"]
    vm.run("chvt 2; chvt 1; wsdisplayctl video=off")
    vm.await_screen(np.zeros((HEIGHT, WIDTH, 3)))
    vm.run("wsdisplayctl video=on")
    vm.check_console(WIDTH, HEIGHT)


@pytest.mark.parametrize("argument, status", [
    ("cmap.256=000000", 1), ("cursor.cmap.2", 1), ("cursor.hot=999,0", 1), ("cmap.1=red", 2),
    ("width=3", 2), ("cursor.shape=8,1,ff", 2), ("volume", 2), ("-f /dev/null", 1),
])
def test_wsdisplayctl_errors(vm, argument, status):
    result, text = vm.attempt(f"wsdisplayctl {argument}")
    assert (result, text.count("\n")) == (status, 1)


def ramp(width, height):
    index = np.add.outer(np.arange(height), np.arange(width)) % 256
    return np.dstack([index, 255 - index, np.full_like(index, 7)])


def test_fb0_at_8_bits(bare):
    bare.run("modprobe mgfx fbdev_bpp=8")
    bare.check_console(WIDTH, HEIGHT)
    bare.run(f"{PROGRAMS}/ramp fbdev")
    bare.await_screen(ramp(WIDTH, HEIGHT))


def test_the_linear_engine_from_linux(bare):
    bare.run(f"{PROGRAMS}/ramp linear")
    assert_same(bare.screen(), ramp(320, 200))


def test_the_library_leaves_a_card_to_its_driver(vm):
    assert "rmmod" in vm.attempt("mgfx-demo-windows")[1]


def test_windows_demo(bare):
    frame = 40
    with playing(bare, "windows", frame):
        screen = bare.screen()
    assert (screen[:, 0] == [blend(0x0B132B, 0x3A506B, y, 600) for y in range(600)]).all()
    # The second window, as far as no other covers it
    left, top = 500 + wave(frame, 580, 40), 90 + wave(frame, 470, 30)
    width = 220 + wave(frame, 360, 44)
    y, x = np.ogrid[:width * 3 // 4, 40:width]
    rings = (7 * np.hypot(x * 160 // width - 80, y * 120 // (width * 3 // 4) - 60)).astype(int)
    colors = color_loop([0x001219, 0x0A9396, 0xE9F8F5, 0x005F73], 2 * frame)
    assert_same(screen[top + y, left + x], colors[rings % 256])


def test_scroller_demo(bare):
    with playing(bare, "scroller", 100):
        (card,) = (d for d in bare.qmp.call("query-pci")[0]["devices"] if d["qdev_id"] == "mgfx0")
        regs, vram = (bar["address"] for bar in card["regions"][:2])

        def read(address, size):
            path = bare.file()
            bare.qmp.call("pmemsave", val=address, size=size, filename=str(path))
            return path.read_bytes()

        window = read(vram, 1 << 20)
        registers, palette = ([int.from_bytes(read(regs + 4 * i, 4), "little") for i in words]
                              for words in (range(36, 48), range(256, 512)))
        land, water = (DisplayList(8, [registers[0], n << 2, *registers[2:]], palette)
                       .picture(window) for n in (0, 1))
        for _ in range(200):
            assert_same(bare.screen(), np.concatenate([land[:280], water[280:]]))
    assert (land[279:281] != water[279:281]).any(-1).mean() > 0.9
    assert tuple(land[0, 0]) == (0x22, 0x22, 0x77) and (land == (0xFF, 0x33, 0x33)).all(-1).any()


@pytest.mark.parametrize("sleeps", [False, True])
def test_the_line_interrupt_from_linux(bare, sleeps):
    if sleeps:
        bare.run("modprobe uio_pci_generic; "
                 "echo 1af4 10f7 >/sys/bus/pci/drivers/uio_pci_generic/new_id")
    lines = [int(line) for line in bare.run(f"{PROGRAMS}/ramp interrupts").split()]
    # A guest that is held up sees a later line, or one of the next frame.
    assert len(lines) == 40 and 100 <= sorted(lines)[20] < 300
    if sleeps:
        assert int(bare.run("cat /sys/class/uio/uio0/event; rmmod uio_pci_generic")) >= 20

# SPDX-License-Identifier: GPL-2.0-only
"""make run: Weston or a demo, in a window or over VNC, or else screenshots."""

import argparse
import functools
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable

from .. import Error, Guest, Picture
from ..machine.options import Machine
from ..machine.paths import TOP
from ..start import start
from .foreground import EXIT_LAUNCHER, run_in_foreground

# Software OpenGL takes many seconds a frame without KVM.
WESTON = "weston --renderer=pixman --idle-time=0 --log=/tmp/weston.log"
DESKTOP = (
    f"{WESTON} --socket=wayland-1 & weston=$!; export WAYLAND_DISPLAY=wayland-1; "
    "until [ -S $XDG_RUNTIME_DIR/wayland-1 ]; do kill -0 $weston || exit; sleep 0.1; done; "
    "weston-terminal --shell=/usr/local/bin/mgfx-welcome & "
)
# The first two program the card themselves.
DEMOS = {
    "windows": "rmmod mgfx && mgfx-demo-windows",
    "scroller": "rmmod mgfx && mgfx-demo-scroller",
    "wsdisplay": "mgfx-demo-wsdisplay",
}


def shoot_modetest(vm: Guest) -> Picture:
    (info,) = json.loads(vm.run(["drm_info", "-j", "/dev/dri/card0"], check=True).stdout).values()
    crtc, connector = info["crtcs"][0]["id"], info["connectors"][0]
    width, height = connector["modes"][0]["hdisplay"], connector["modes"][0]["vdisplay"]
    overlays = [p["id"] for p in info["planes"] if p["properties"]["type"]["value"] == 0]
    size = f"{width // 8 * 2}x{height // 8 * 2}"
    layers = [
        f"{size}+{width // 16}+{height // 10}*1.5@NV12",
        f"{size}+{width // 3}+{height // 3}*1.5@AR24",
        f"{size}+{width * 2 // 3}+{height // 8}@RG16",
    ]
    planes = [f"-P {plane}@{crtc}:{layer}" for plane, layer in zip(overlays, layers, strict=False)]
    with vm.spawn(f"exec modetest -M mgfx -s {connector['id']}@{crtc}:#0 {' '.join(planes)} -C"):
        vm.wait_for(lambda: len(vm.monitors[0].planes) == len(planes) + 2, what="modetest's planes")
        return vm.monitors[0].screenshot()


def shoot_when_still(vm: Guest, seconds: float) -> Picture:
    def still_picture() -> Picture | None:
        before = vm.monitors[0].screenshot()
        time.sleep(seconds)
        return before if vm.monitors[0].screenshot() == before else None

    return vm.wait_for(still_picture, what="the picture to settle")


def shoot_weston(vm: Guest) -> Picture:
    vm.spawn(f"{DESKTOP} wait")
    vm.run("until [ -e /tmp/welcomed ]; do sleep 0.1; done")
    return shoot_when_still(vm, 2)


def shoot_demo(vm: Guest, demo: str) -> Picture:
    said = vm.spawn(f"{DEMOS[demo]} 0", merge_stderr=True).read_line()
    if said != "playing\n":
        raise Error(said.strip())
    return shoot_when_still(vm, 0.1)


def take_screenshots(machine: Machine, demo: str | None) -> int:
    shots: dict[str, Callable[[Guest], Picture]] = {"modetest": shoot_modetest,
                                                    "weston": shoot_weston}
    if demo:
        shots = {demo: functools.partial(shoot_demo, demo=demo)}
    directory = TOP / "build/screenshots"
    directory.mkdir(exist_ok=True)
    print("  BOOT    no desktop here, so taking screenshots; VNC=0 gives a live screen", flush=True)
    try:
        with start(machine) as vm:
            for name, shoot in shots.items():
                shoot(vm).save(directory / f"{name}.png")
                print(directory / f"{name}.png", flush=True)
    except (Error, OSError, subprocess.CalledProcessError) as error:
        print(f"mgfx: {error}", file=sys.stderr)
        return EXIT_LAUNCHER
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="make run", description=__doc__)
    parser.add_argument("--device", default="")
    parser.add_argument("--kernel", default="stable")
    parser.add_argument("--vnc", type=int)
    parser.add_argument("--demo", choices=DEMOS)
    args = parser.parse_args()

    desktop = f"({DESKTOP} wait $weston) &>/tmp/desktop.log || {{ tail /tmp/*.log >&2; exit 1; }}"
    command = DEMOS[args.demo] if args.demo else desktop
    machine = Machine(devices=[args.device], kernel=args.kernel, vnc=args.vnc, guest_control=True)
    if args.vnc is not None:
        print(f"  BOOT    VNC is on 127.0.0.1:{5900 + args.vnc}; Ctrl-C stops", flush=True)
    elif os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        print("  BOOT    close the window or press Ctrl-C to stop", flush=True)
        machine.window = True
    else:
        return take_screenshots(machine, args.demo)
    return run_in_foreground(machine, ["bash", "-c", command])


if __name__ == "__main__":
    sys.exit(main())

# SPDX-License-Identifier: GPL-2.0-only
"""make run: Weston or a demo, in a window or over VNC, or else screenshots."""

import argparse
import os
import sys
import time
from pathlib import Path

from .cli import EXIT_LAUNCHER, run
from .machine import TOP, LaunchError, Machine
from .qmp import QmpError
from .shell import Shell, eventually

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


def shoot_modetest(guest: Shell, path: Path) -> None:
    info = guest.drm_info()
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
    # modetest runs until its input ends.
    guest.run(f"sleep infinity | modetest -M mgfx -s {connector['id']}@{crtc}:#0 "
              f"{' '.join(planes)} -C >/tmp/modetest.log 2>&1 &")
    eventually(lambda: len(guest.status()["crtcs"][0]["layers"]) == len(planes) + 2,
               "modetest's planes")
    guest.screenshot(path)
    guest.run("pkill -x modetest; while pgrep -x modetest; do sleep 0.1; done")


def shoot_when_still(guest: Shell, path: Path, seconds: float) -> None:
    def is_still() -> bool:
        guest.screenshot(path)
        before = path.read_bytes()
        time.sleep(seconds)
        guest.screenshot(path)
        return path.read_bytes() == before

    eventually(is_still, "the picture to settle")


def shoot_weston(guest: Shell, path: Path) -> None:
    guest.run(f"({DESKTOP} wait) >/dev/null 2>&1 &")
    eventually(lambda: guest.attempt("test -e /tmp/welcomed")[0] == 0, "Weston's terminal")
    shoot_when_still(guest, path, 2)


def shoot_demo(guest: Shell, path: Path) -> None:
    guest.run(f"({DEMOS[path.stem]} 0) >/tmp/demo.log 2>&1 &")
    said = eventually(lambda: guest.attempt("cat /tmp/demo.log 2>/dev/null")[1], "the demo")
    if said != "playing\n":
        raise LaunchError(said.strip())
    shoot_when_still(guest, path, 0.1)


def take_screenshots(machine: Machine, demo: str | None) -> int:
    shots = {demo: shoot_demo} if demo else {"modetest": shoot_modetest, "weston": shoot_weston}
    directory = TOP / "build/screenshots"
    directory.mkdir(exist_ok=True)
    print("  BOOT    no desktop here, so taking screenshots; VNC=0 gives a live screen", flush=True)
    try:
        with Shell(machine) as guest:
            for name, shoot in shots.items():
                shoot(guest, directory / f"{name}.png")
                print(directory / f"{name}.png", flush=True)
    except (LaunchError, QmpError, OSError) as error:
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
    machine = Machine(["bash", "-c", command], devices=[args.device],
                      kernel=args.kernel, vnc=args.vnc, guest_control=True)
    if args.vnc is not None:
        print(f"  BOOT    VNC is on 127.0.0.1:{5900 + args.vnc}; Ctrl-C stops", flush=True)
    elif os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        print("  BOOT    close the window or press Ctrl-C to stop", flush=True)
        machine.window = True
    else:
        return take_screenshots(machine, args.demo)
    return run(machine, None)


if __name__ == "__main__":
    sys.exit(main())

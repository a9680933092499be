# SPDX-License-Identifier: GPL-2.0-only
"""Measures how alike a driver and the copy from its probe's file answer random commits."""

import argparse
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from random_commits import random_commits

import mgfx
from mgfx.card import pci_addresses
from mgfx.machine.options import escape
from mgfx.machine.paths import MGFXCTL, PROFILES, TOP

PROBE = TOP / "build/bin/mgfx-probe"
BOARD = Path(__file__).with_name("board.json")
# QEMU's device for each driver of someone else's. vkms has none.
PEERS = {"vkms": "", "virtio-gpu": "virtio-gpu-pci", "bochs": "bochs-display",
         "cirrus": "cirrus-vga"}
SETS = sorted(path.stem for path in (PROFILES / "rules").glob("*.json"))
# The least share of the acceptances, and of the refusals, that the copy has to repeat
PEERS_GOAL, SETS_GOAL = 0.99, 0.95
CARDS_IN_A_GUEST = 6
# An emulated guest on a busy host must not cut the questions short.
PATIENCE = 900


@dataclass
class Subject:
    """A driver, or a set of rules, and its files"""

    name: str
    folder: Path

    def file(self, kind):
        return self.folder / f"{self.name}.{kind}"

    @property
    def card(self):
        return next(iter(json.loads(self.file("probe.json").read_text()).values()))


def node_under(guest, device):
    names = guest.list_directory(f"{device}/drm")
    return "/dev/dri/" + next(name for name in names if name.startswith("card"))


def node_of(guest, qemu_id):
    buses = guest.connection.qemu.qmp.call("query-pci")
    address = dict(pair for bus in buses for pair in pci_addresses(bus["devices"]))[qemu_id]
    return node_under(guest, f"/sys/bus/pci/devices/{address}")


def run_probe(guest, *arguments):
    result = guest.run([PROBE, *arguments], timeout=2 * PATIENCE)
    if result.returncode:
        sys.exit(result.stderr)


def boot(args, devices, qemu_arg=(), share=()):
    return mgfx.boot(device=[f"vram-size=128M,{options}" for options in devices], trace=False,
                     share=[PROBE.parent, args.folder, *share], qemu_arg=qemu_arg, cpus=1,
                     pcie_slots=False, timeout=2 * PATIENCE,
                     # It would take the Cirrus card from DRM's driver.
                     append="module_blacklist=cirrusfb")


def record(args, guest, subject, node):
    """Probes the original, and then puts the random commits to it."""
    run_probe(guest, "-s", str(PATIENCE), "-o", subject.file("probe.json"), node)
    commits = random_commits(subject.card, f"{args.seed} {subject.name}", args.commits)
    subject.file("commits").write_text("".join(f"{line}\n" for line in commits))
    run_probe(guest, "--ask", subject.file("commits"), "-o", subject.file("original"), node)


def load_vkms(guest, module):
    guest.run(f"modinfo -F depends {module} | tr , ' ' | xargs -r modprobe -a", check=True)
    guest.run(["insmod", module, "enable_cursor=1", "enable_overlay=1", "enable_writeback=1"],
              check=True)
    return node_under(guest, "/sys/devices/platform/vkms")


def record_peers(args, subjects):
    module = TOP / "build/vkms-stable/vkms.ko"
    with_vkms = any(subject.name == "vkms" for subject in subjects)
    if with_vkms:
        subprocess.run([TOP / "tools/build/vkms", "stable"], stdout=sys.stderr, check=True)
    devices = [word for subject in subjects if PEERS[subject.name]
               for word in ("-device", f"{PEERS[subject.name]},id={subject.name}")]
    with boot(args, [], devices, [module.parent] * with_vkms) as guest:
        guest.run(["modprobe", "cirrus"], check=True)
        for subject in subjects:
            record(args, guest, subject, node_of(guest, subject.name) if PEERS[subject.name]
                   else load_vkms(guest, module))


def record_sets(args, subjects):
    """The driver is called mgfx here, so nothing tells the import which set it has before it."""
    with boot(args, [f"profile={escape(args.board)},rule-set={s.name}" for s in subjects]) as guest:
        for subject, card in zip(subjects, guest.cards, strict=True):
            record(args, guest, subject, node_of(guest, card.id))


def import_probe(subject):
    with subject.file("profile.json").open("w") as out, subject.file("log").open("w") as log:
        subprocess.run([MGFXCTL, "profile", subject.file("probe.json")], stdout=out, stderr=log,
                       check=True)
    assert "rule-set" not in json.loads(subject.file("profile.json").read_text())


def ask_copies(args, subjects):
    for subject in subjects:
        import_probe(subject)
    with boot(args, [f"profile={escape(s.file('profile.json'))}" for s in subjects]) as guest:
        for subject, card in zip(subjects, guest.cards, strict=True):
            run_probe(guest, "--ask", subject.file("commits"), "-o", subject.file("copy"),
                      node_of(guest, card.id))


def compare(subject):
    """Prints a row, and returns whether it meets the goal. A refusal must have the same errno."""
    original, copy = (subject.file(kind).read_text().splitlines() for kind in ("original", "copy"))
    pairs = list(zip(original, copy, strict=True))
    subject.file("differences").write_text("".join(
        f"{ours.partition(':')[0]}, not {theirs}\n" for theirs, ours in pairs if theirs != ours))
    row, met = f"{subject.name:<16}", True
    for accepted in (True, False):
        alike = [theirs == ours for theirs, ours in pairs if theirs.startswith("ok:") == accepted]
        share = sum(alike) / len(alike) if alike else 0
        row += f"{sum(alike):>7} of {len(alike):>5} {share:7.2%}"
        met &= share >= (PEERS_GOAL if subject.name in PEERS else SETS_GOAL)
    rules = json.loads(subject.file("profile.json").read_text()).get("rules", [])
    print(f"{row}{len(rules):>7}{'' if met else '  below the goal'}", flush=True)
    return met


def batches(subjects):
    return [subjects[at:at + CARDS_IN_A_GUEST] for at in range(0, len(subjects), CARDS_IN_A_GUEST)]


def parse_arguments(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"{', '.join(PEERS)} or a set of rules; by default all")
    parser.add_argument("--commits", type=int, default=10000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=lambda text: Path(text).resolve(),
                        default=TOP / "build/probe/measured", help="where all answers are kept")
    parser.add_argument("--board", type=lambda text: Path(text).resolve(), default=BOARD,
                        help="the profile or dump of the hardware that the sets are put on")
    parser.add_argument("--recorded", action="store_true",
                        help="takes the originals' files from an earlier run")
    args = parser.parse_args(arguments)
    if unknown := set(args.names) - {*PEERS, *SETS}:
        parser.error(f"no driver or set of rules is called {', '.join(sorted(unknown))}")
    return args


def main(arguments=None):
    args = parse_arguments(arguments)
    args.folder.mkdir(parents=True, exist_ok=True)
    subjects = [Subject(name, args.folder) for name in args.names or [*PEERS, *SETS]]
    if not args.recorded:
        if peers := [subject for subject in subjects if subject.name in PEERS]:
            record_peers(args, peers)
        for batch in batches([subject for subject in subjects if subject.name not in PEERS]):
            record_sets(args, batch)
    print(f"{'':<16}{'same acceptances':>24}{'same refusals':>24}{'rules':>7}")
    met = []
    for batch in batches(subjects):
        ask_copies(args, batch)
        met += [compare(subject) for subject in batch]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

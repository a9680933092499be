# SPDX-License-Identifier: GPL-2.0-only
"""The settings of one launch, which tools/guest/init and session read from the initramfs."""

import os
import shlex
import shutil
import string
from pathlib import Path

from . import cpio
from .environment import account
from .images import Images
from .options import Machine


def settings(machine: Machine, images: Images) -> dict[str, object]:
    user = account(machine)
    return {
        **{name: f"vd{letter}" for name, letter in zip(images.disks, string.ascii_lowercase,
                                                       strict=False)},
        "shares": shlex.join(map(str, machine.all_shares)),
        "uid": user.uid, "gid": user.gid, "user": user.name, "home": user.home,
        "session": machine.session,
        "network": "yes" if machine.network else "",
        "cores": "yes" if machine.cores else "",
    }


def write_initramfs(machine: Machine, images: Images, path: Path) -> None:
    text = "".join(f"{name}={shlex.quote(str(value))}\n"
                   for name, value in settings(machine, images).items())
    with path.open("wb") as output:
        for part in images.archives:
            with part.open("rb") as source:
                shutil.copyfileobj(source, output)
        output.write(cpio.archive({"runtime/launch": os.fsencode(text)}))

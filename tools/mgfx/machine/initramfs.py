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


def root_settings(machine: Machine) -> dict[str, object]:
    root = machine.root_image
    if not root:
        return {}
    # By the variable "container", systemd would take the guest for one.
    variables = [f"{name}={value}" for name, value in root.environment.items()
                 if name != "container"]
    return {"root_type": root.file_system, "root_partition": root.partition or "",
            "root_mounts": shlex.join(str(word) for mount in root.mounts for word in mount),
            "init_environment": shlex.join(variables)}


def settings(machine: Machine, images: Images) -> dict[str, object]:
    user = account(machine)
    return {
        **{name: f"vd{letter}" for name, letter in zip(images.disks, string.ascii_lowercase,
                                                       strict=False)},
        **root_settings(machine),
        "users_root": "yes" if machine.root else "",
        "shares": shlex.join(map(str, machine.all_shares)),
        "uid": user.uid, "gid": user.gid, "user": user.name, "home": user.home,
        "session": machine.session,
        "unit": machine.unit or "",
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

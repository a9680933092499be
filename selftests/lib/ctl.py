# SPDX-License-Identifier: GPL-2.0-only
import json
import subprocess

from mgfx.machine.paths import TOP

MGFXCTL = TOP / "build/bin/mgfxctl"
SHIPPED = sorted(path.stem for path in (TOP / "profiles").glob("*.json"))


def ctl(dev, *args, status=0, **options):
    result = subprocess.run([MGFXCTL, "--qmp", dev.socket, *args],
                            capture_output=True, text=True, timeout=60, **options)
    assert result.returncode == status, result.stderr
    if status:
        assert result.stderr.startswith("mgfxctl: ") and result.stderr.count("\n") == 1
    return result.stdout + result.stderr


def import_dump(dump, *args):
    """Returns the profile, or None if the dump is refused; and the messages."""
    result = subprocess.run([MGFXCTL, "profile", "-", *args], capture_output=True, timeout=20,
                            input=dump if isinstance(dump, bytes) else dump.encode())
    assert result.returncode == (0 if result.stdout else 1), result.stderr
    return json.loads(result.stdout or "null"), result.stderr.decode("ascii")

# SPDX-License-Identifier: GPL-2.0-only
"""Words for libFuzzer to insert: the string literals of the code that reads a target's input."""

import re

from mgfx.machine.paths import TOP

SOURCES = {
    "profile": ("qemu-device/profile/*.c", "qemu-device/schema/*.c"),
    "rules": ("qemu-device/schema/conditions.c", "qemu-device/schema/schema.c"),
    "dump": ("tools/mgfxctl/dump/*.c", "tools/mgfxctl/import/*.c", "qemu-device/common/paste-*.c",
             "qemu-device/schema/*.c"),
    "probe": ("tools/probe/question.c", "qemu-device/common/names.c"),
    "trace": ("tools/mgfxctl/trace*.c",),
    "snapshot": ("qemu-device/migration*.c",),
}


def dictionary(target: str) -> str:
    """Literals with a format or an escape are messages, which no input has."""
    words = {word for pattern in SOURCES.get(target, ()) for path in TOP.glob(pattern)
             for word in re.findall(r'"((?:[^"\\\n]|\\.)*)"', path.read_text())}
    return "".join(f'"{word}"\n' for word in sorted(words)
                   if re.fullmatch(r"[^%\\]{2,32}", word, re.ASCII) and word.isascii())

# SPDX-License-Identifier: GPL-2.0-only
"""What happens to a dump on its way into a bug report."""

import re
import textwrap


def terminal(text, width, finish=lambda line: line):
    return "\n".join(finish(line[at:at + width]) for line in text.expandtabs().splitlines()
                     for at in range(0, len(line) or 1, width))


def word_wrap(text, width):
    return "\n".join(
        part for line in text.splitlines()
        for part in textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)
        or [""])


def prefixed(text, prefix):
    return "".join(prefix(i) + line for i, line in enumerate(text.splitlines(keepends=True)))


def timestamp(i):
    return f"2024-05-01T12:{i // 60 % 60:02}:{i % 60:02}.{i * 7919 % 1000}Z "


PASTES = {
    "clean": lambda t: t,
    "prose": lambda t: f'It hangs {{"always"}}.\nPlanes:\n$ dump\n{t}\n$ \n3 things: a, b\nThanks',
    "another tree": lambda t: f"{t}\n$ tree\n├── a\n│   └── b\n└── c\n",
    "long line": lambda t: f"{t}\n1 {'word ' * 30}\n",
    "fence": lambda t: f"<details>\n\n```text\n{t}\n```\n</details>\n",
    "quoted": lambda t: re.sub(r"(?m)^", "> ", t),
    "windows": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda t: t.encode("utf-16-be"),
    "spaces": lambda t: t.expandtabs().replace("\n", "  \n"),
    "html": lambda t: re.sub(r"[ \t]+", "\u00a0", t),
    "colour": lambda t: t.replace("\n", "\x1b[0m\n\x1b[1;32m"),
    **{f"terminal {w}": lambda t, w=w: terminal(t, w) for w in (60, 80, 117)},
    "terminal, trimmed": lambda t: terminal(t, 80, str.rstrip),
    "mail": lambda t: prefixed(word_wrap(t, 72), lambda i: "> > "),
    "narrow mail": lambda t: word_wrap(t, 60),
    "ci log": lambda t: prefixed(t, timestamp),
    "journal": lambda t: prefixed(t, lambda i: f"[{i / 7:9.4f}] sh[{i % 3 + 99}]: "),
    "numbered": lambda t: prefixed(t, lambda i: f"{i + 1:6}\t"),
    "diff": lambda t: prefixed(t, lambda i: "+"),
    "log in a terminal": lambda t: terminal(prefixed(t.expandtabs(), timestamp), 100),
    **{code: lambda t, code=code: f"注\n{t}".encode(code, "replace")
       for code in ("gbk", "shift_jis", "euc_kr", "euc_jp", "big5", "cp437")},
}

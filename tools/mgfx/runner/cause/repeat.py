# SPDX-License-Identifier: GPL-2.0-only
"""The part of the environment that a "repeat:" line needs.

With --root, the program gets all of the caller's. A report is often public, so it has only the
variables that the program can be reading, and none that may hold a secret.
"""

import functools
import os
import re
import shlex
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...machine.environment import HOST_ONLY, SYSTEM_PATH

# mgfx itself reads these, whatever the root.
OWN = re.compile(r"MGFX_\w+|DEBUGINFOD_URLS")
# Those of the loader, the sanitizers and the graphics stack, whose names are often put together
KNOWN = re.compile(r"(LD|MALLOC|GLIBC|[A-Z]+SAN|GCOV|LLVM|MESA|LIBGL|GALLIUM|LP|EGL|GBM|VK|__EGL|"
                   r"WLR|WESTON|KWIN|MUTTER|AQ|SMITHAY|XKB|XCURSOR|LIBINPUT|QT|GST|SDL|RUST)_\w+")
# Any shell has them, and many libraries name them.
ORDINARY = re.compile(r"HOME|HOSTNAME|LANG(UAGE)?|LC_\w+|LOGNAME|LS_COLORS|(OLD)?PWD|PATH|SHELL|"
                      r"SHLVL|(COLOR)?TERM\w*|TMPDIR|USER|XDG_RUNTIME_DIR|COLUMNS|LINES|CI")
SECRET_NAME = re.compile(r"TOKEN|SECRET|PASS(WORD|WD|PHRASE)?(_|$)|KEY(_|S?$)|AUTH|CREDENTIAL|"
                         r"COOKIE|PRIVATE|PROXY|JWT|CERT", re.IGNORECASE)
URL_WITH_PASSWORD = re.compile(r"://[^/\s]*@")
NAME = re.compile(rb"[A-Z][A-Z0-9_]{2,}")
# Only Mesa and LLVM are larger, and KNOWN has theirs.
MAX_SEARCHED = 32 << 20
STANDARD_PATH = f"{SYSTEM_PATH}:/usr/local/sbin:/sbin:/bin"


@functools.lru_cache(512)
def names_in(path: Path, candidates: frozenset[str]) -> frozenset[str]:
    try:
        if path.is_file() and path.stat().st_size <= MAX_SEARCHED:
            return candidates & {name.decode() for name in set(NAME.findall(path.read_bytes()))}
    except (OSError, ValueError):
        pass
    return frozenset()


def needed_variables(environment: Mapping[str, str], has_root: bool, words: list[str],
                     files: Iterable[str]) -> dict[str, str]:
    """Args:
        words: the command of the program under test.
        files: its programs, libraries and scripts on the host.
    """
    safe = {name: value for name, value in environment.items()
            if not SECRET_NAME.search(name) and not URL_WITH_PASSWORD.search(value)}
    names = {name for name in safe if OWN.fullmatch(name)}
    if has_root:
        passed = {name for name in safe if not name.startswith(HOST_ONLY)}
        names |= {name for name in passed if KNOWN.fullmatch(name)}
        others = frozenset(name for name in passed - names if not ORDINARY.fullmatch(name))
        names |= others & set(re.findall(r"\w+", " ".join(words)))
        found = {word: shutil.which(word, path=environment.get("PATH", "")) for word in words}
        for file in {*files, *words, *filter(None, found.values())} if others else ():
            names |= names_in(Path(file), others)
        if any(path and "/" not in word and os.path.dirname(path) not in STANDARD_PATH.split(":")
               for word, path in found.items()):
            names.add("PATH")
    return {name: safe[name] for name in sorted(names & safe.keys())}


def with_environment(repeat: str, variables: Mapping[str, str]) -> str:
    words = [f"{name}={shlex.quote(value)}" for name, value in variables.items()]
    return " ".join(["env", *words, repeat]) if words else repeat

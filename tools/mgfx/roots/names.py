# SPDX-License-Identifier: GPL-2.0-only
"""Gets a container image by its name, through podman or skopeo."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .root import RootError

NAME = re.compile(r"[A-Za-z0-9][\w.-]*(:[0-9]+)?(/[a-z0-9][\w.-]*)*(:\w[\w.-]*)?(@\w+:[0-9a-f]+)?",
                  re.ASCII)
# skopeo's prefixes for the places where an image can be
TRANSPORT = re.compile(r"docker://|(containers-storage|dir|docker-archive|docker-daemon|oci|"
                       r"oci-archive):")
FILE_NAME = re.compile(r"[^:]*\.(tar|t[gbx]z|tbz2|tzst|gz|bz2|xz|zstd?|lz4|lzo|lz|lzma|ext[234]|"
                       r"img|raw|wic|squashfs|erofs)")
GO_NAMES = {"i386": "386", "armhf": "arm"}


@dataclass
class NamedImage:
    # Changes whenever the name is given to another image
    version: str
    # Writes the image as an OCI directory.
    export: Callable[[Path], None]


def is_name(word: str) -> bool:
    """For a word that is not the path of anything"""
    return bool(TRANSPORT.match(word) or (NAME.fullmatch(word) and not FILE_NAME.fullmatch(word)))


def _may_pull(name: str) -> bool:
    """A mistyped path must not be sent to a registry, so a name needs a tag or a host."""
    first, slash, _ = name.partition("/")
    if slash and (first == "localhost" or os.path.lexists(first)):
        return False
    return ":" in name or bool(slash and "." in first)


def _run(*command: str) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                            errors="replace")
    if result.returncode:
        reason = result.stderr.strip().rpartition("\n")[2] or f"status {result.returncode}"
        raise RootError(f"{command[0]} has failed: {reason}")
    return result.stdout.strip()


def _not_stored(tool: str, error: RootError) -> RootError:
    return RootError(f"it is neither a file, a directory nor an image that {tool} has. Only a "
                     f"name with a tag or a registry is pulled. ({error})")


def _with_podman(name: str, architecture: str, say: Callable[[str], None]) -> NamedImage:
    try:
        image = _run("podman", "image", "inspect", "--format", "{{.Id}}", name)
    except RootError as error:
        if not _may_pull(name):
            raise _not_stored("podman", error) from None
        say(f"pulling {name} with podman")
        options = ["--arch", architecture] if architecture else []
        image = _run("podman", "pull", "--quiet", *options, name).rpartition("\n")[2]

    def export(directory: Path) -> None:
        _run("podman", "save", "--quiet", "--format", "oci-dir", "--output", str(directory), image)

    return NamedImage(image, export)


def _with_skopeo(name: str, architecture: str) -> NamedImage:
    source = name if TRANSPORT.match(name) else f"containers-storage:{name}"
    try:
        manifest = _run("skopeo", "inspect", "--raw", source)
    except RootError as error:
        if source == name:
            raise
        if not _may_pull(name):
            raise _not_stored("skopeo", error) from None
        source = f"docker://{name}"
        manifest = _run("skopeo", "inspect", "--raw", source)
    options = ["--override-arch", architecture] if architecture else []

    def export(directory: Path) -> None:
        _run("skopeo", *options, "copy", "--quiet", "--remove-signatures",
             "--dest-oci-accept-uncompressed-layers", source, f"oci:{directory}:root")

    return NamedImage(manifest, export)


def find_image(name: str, wanted: str, say: Callable[[str], None]) -> NamedImage:
    architecture = GO_NAMES.get(wanted, wanted)
    has_podman, has_skopeo = shutil.which("podman"), shutil.which("skopeo")
    if has_skopeo and (TRANSPORT.match(name) or not has_podman):
        return _with_skopeo(name, architecture)
    if has_podman:
        return _with_podman(name, architecture, say)
    raise RootError("there is no such file or directory. For an image's name, install podman or "
                    "skopeo, or give the archive from 'docker save'")

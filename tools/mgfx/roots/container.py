# SPDX-License-Identifier: GPL-2.0-only
"""Finds the layers and the settings of an OCI image, or of one from "docker save"."""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from typing import Any, TypeVar

from .files import File, find_regular, read_file
from .root import RootError, quoted

T = TypeVar("T")
MAX_JSON = 4 << 20
MAX_LAYERS = 256
MAX_MANIFESTS = 256
DIGEST = re.compile(r"(sha256|sha512):([0-9a-f]{64,128})")
# Where Go's name for an architecture is not Debian's
DEBIAN_NAMES = {"386": "i386", "arm": "armhf", "ppc64le": "ppc64el"}
# The 32-bit architecture whose programs each guest runs too
COMPANIONS = {"amd64": "i386", "arm64": "armhf"}


@dataclass
class Layer:
    # Within the archive
    path: str
    # Of the layer once it is decompressed
    digest: str


@dataclass
class ContainerImage:
    architecture: str
    layers: list[Layer]
    environment: dict[str, str]
    working_directory: str


def _checked(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind):
        raise RootError(f"it is damaged: the image's {what} is missing or malformed")
    return value


def _field(parent: object, name: str, kind: type[T], is_optional: bool = False) -> T:
    value = _checked(parent, dict, f"object with {name}").get(name)
    return kind() if is_optional and value is None else _checked(value, kind, name)


def _text(value: object, what: str) -> str:
    """One that can be passed to a program"""
    text = _checked(value, str, what)
    if re.search("[\0\ud800-\udfff]", text):
        raise RootError(f"it is damaged: the image's {what} has characters that are not allowed")
    return text


def _load(top: File, path: str) -> Any:
    """A file that is named after a digest has to have that digest."""
    if not find_regular(top, path):
        raise RootError(f"it is damaged: it lacks {quoted(path)}")
    data = read_file(top, path, MAX_JSON + 1)
    if len(data) > MAX_JSON:
        raise RootError(f"{quoted(path)} is larger than the limit of {MAX_JSON >> 20}M")
    named = re.fullmatch(r"(?:blobs/sha256/)?([0-9a-f]{64})(?:\.json)?", path)
    if named and hashlib.sha256(data).hexdigest() != named[1]:
        raise RootError(f"it is damaged: {quoted(path)} does not match its digest")
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        raise RootError(f"it is damaged: {quoted(path)} is not JSON") from None


def _blob(descriptor: object) -> str:
    found = DIGEST.fullmatch(_field(descriptor, "digest", str))
    if not found:
        raise RootError("it is damaged: a digest is malformed")
    return f"blobs/{found[1]}/{found[2]}"


def _image(config: object, paths: list[str]) -> ContainerImage:
    digests = _field(_field(config, "rootfs", dict), "diff_ids", list, is_optional=True)
    if len(digests) != len(paths):
        raise RootError("it is damaged: its manifest and its configuration list different layers")
    if len(paths) > MAX_LAYERS:
        raise RootError(f"it has more than the limit of {MAX_LAYERS} layers")
    settings = _field(config, "config", dict, is_optional=True)
    variables = (_text(entry, "Env").partition("=")
                 for entry in _field(settings, "Env", list, is_optional=True))
    directory = _text(_field(settings, "WorkingDir", str, is_optional=True), "WorkingDir")
    architecture = re.sub(r"\W", "", _field(config, "architecture", str, is_optional=True))[:20]
    return ContainerImage(
        DEBIAN_NAMES.get(architecture, architecture),
        [Layer(path, _checked(digest, str, "diff_ids"))
         for path, digest in zip(paths, digests, strict=True)],
        {name: value for name, equals, value in variables if name and equals},
        directory and os.path.normpath(f"/{directory.lstrip('/')}"))


def _docker_images(top: File) -> list[ContainerImage]:
    entries = _checked(_load(top, "manifest.json"), list, "manifest.json")
    return [_image(_load(top, _field(entry, "Config", str)),
                   [_checked(path, str, "Layers")
                    for path in _field(entry, "Layers", list, is_optional=True)])
            for entry in entries[:MAX_MANIFESTS]]


def _oci_images(top: File) -> list[ContainerImage]:
    images, paths = [], ["index.json"]
    for path in paths:
        document = _load(top, path)
        for descriptor in _field(document, "manifests", list, is_optional=True):
            # An index may list platforms that were not saved.
            is_absent = (_field(descriptor, "platform", dict, is_optional=True)
                         and not find_regular(top, _blob(descriptor)))
            if not is_absent and _blob(descriptor) not in paths:
                paths.append(_blob(descriptor))
            if len(paths) > MAX_MANIFESTS:
                raise RootError(f"it has more than the limit of {MAX_MANIFESTS} manifests")
        if "config" in document:
            config = _load(top, _blob(document["config"]))
            # Signatures and attestations look like images, but are for no system.
            if _field(config, "os", str, is_optional=True) == "linux":
                images.append(_image(config, [
                    _blob(layer) for layer in _field(document, "layers", list, is_optional=True)]))
    return images


def _is_oci(top: File) -> bool:
    return bool(find_regular(top, "oci-layout"))


def is_container_image(top: File) -> bool:
    """A root may have a manifest.json of its own, but no image has /etc, /bin or /usr."""
    if any(top.child(name) for name in (b"etc", b"bin", b"usr")):
        return False
    return _is_oci(top) or bool(
        read_file(top, "manifest.json", MAX_JSON).lstrip().startswith(b"[")
        or find_regular(top, "repositories"))


def find_images(top: File) -> dict[str, ContainerImage]:
    """Returns the image for each architecture."""
    images: dict[str, ContainerImage] = {}
    for image in _oci_images(top) if _is_oci(top) else _docker_images(top):
        # Several variants of 32-bit ARM are usual, and the oldest comes first.
        if images.setdefault(image.architecture, image) != image and image.architecture != "armhf":
            raise RootError("it holds several images; save only the one that is to be the root")
    if not images:
        raise RootError("it holds no image for Linux")
    return images


def choose_platform(platforms: list[str], wanted: str) -> str:
    """Prefers the wanted architecture, and then any for which there is a guest."""
    order = (wanted, COMPANIONS.get(wanted), *COMPANIONS, *COMPANIONS.values())
    return next((name for name in order if name and name in platforms), platforms[0])

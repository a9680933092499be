# SPDX-License-Identifier: GPL-2.0-only
"""Makes a disk image that the guest can mount, from a file that it cannot."""

import contextlib
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from . import container, disks
from .erofs import ImageWriter
from .files import F, HostFile, find_regular
from .limits import Budget
from .programs import architecture_of, system_architecture
from .root import Root, RootError, quoted
from .streams import Extent, copy_sparsely, open_stream
from .tar import TarReader, is_tar
from .tree import Node

# Other formats that are likely to be tried, with what to do about each
ADVICE = {
    b"QFI\xfb": "it is a qcow2 image; make a raw one with: qemu-img convert -O raw",
    b"\x3a\xff\x26\xed": "it is an Android sparse image; make a raw one with simg2img",
    b"UBI#": "it is an image for raw flash; use the build's tar or ext4 output",
    b"07070": "it is a cpio archive; use the build's tar or ext4 output",
    b"PK\3\4": "it is a zip archive; unpack the image that is in it",
}


def _from_layers(store: F, extent_of: Callable[[F], Extent], path: Path, wanted: str) -> Root:
    images = container.find_images(store)
    image = images[container.choose_platform(list(images), wanted)]
    with path.open("w+b") as file:
        writer, budget = ImageWriter(file), Budget()
        reader = TarReader(writer, budget)
        for number, layer in enumerate(image.layers, 1):
            blob = find_regular(store, layer.path)
            if not blob:
                raise RootError(f"it is damaged: it lacks the layer {quoted(layer.path)}")
            try:
                with open_stream(extent_of(blob), budget, is_hashed=True) as stream:
                    reader.read(stream, is_layer=True)
                if stream.digest != layer.digest:
                    raise RootError("it is damaged: it does not match its digest")
            except RootError as error:
                raise RootError(f"layer {number}: {error}") from None
        top = reader.tree.top
        if image.working_directory:
            reader.tree.make_directory(image.working_directory.encode())
        writer.finish(top)
        # A cross-build may well have left the builder's architecture in the configuration.
        return Root(path, architecture_of(top) or image.architecture, "erofs",
                    environment=image.environment, working_directory=image.working_directory,
                    platforms=list(images))


def convert_layout(directory: Path, path: Path, wanted: str) -> Root:
    """For a container image that is a directory"""
    with contextlib.ExitStack() as files:
        root = _from_layers(HostFile(directory), lambda blob: Extent.whole(
            files.enter_context(blob.path.open("rb"))), path, wanted)
    return root


def _without_wrapper(top: Node) -> Node:
    """An archive of a folder, and not of its contents, has the whole system in that folder."""
    if len(top.children) == 1 and b"usr" not in top.children:
        (only,) = top.children.values()
        if stat.S_ISDIR(only.mode) and system_architecture(only):
            return only
    return top


def _convert_into(source: Extent, file: BinaryIO, path: Path, wanted: str) -> Root:
    budget = Budget()
    with open_stream(source, budget) as stream:
        head = stream.peek(disks.HEAD)
        if not is_tar(head):
            if not disks.is_disk(head):
                raise RootError(next(
                    (advice for magic, advice in ADVICE.items() if head.startswith(magic)),
                    "it is neither a tar archive nor a disk image, or its start is damaged"))
            copy_sparsely(stream, file)
            file.truncate()
            file.flush()
            return disks.open_disk(path, Extent.whole(file))
        writer = ImageWriter(file)
        reader = TarReader(writer, budget)
        reader.read(stream)

    top = reader.tree.top
    # An image's manifest may be the last entry, so its layers have had to be kept until now.
    if container.is_container_image(top):
        path.unlink()
        return _from_layers(top, lambda blob: blob.data or Extent(file, 0, 0), path, wanted)
    top = _without_wrapper(top)
    writer.finish(top)
    return Root(path, architecture_of(top), "erofs")


def convert_file(source: Path, path: Path, wanted: str) -> Root:
    """For an archive, or a disk image that is compressed"""
    with source.open("rb") as archive, path.open("w+b") as file:
        return _convert_into(Extent.whole(archive), file, path, wanted)


def convert_export(export: Callable[[Path], None], path: Path, wanted: str) -> Root:
    """For a function that writes a container image as a directory"""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        export(Path(scratch, "image"))
        return convert_layout(Path(scratch, "image"), path, wanted)

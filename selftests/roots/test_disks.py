# SPDX-License-Identifier: GPL-2.0-only
"""Directories and disk images as --root, without a guest. mke2fs and sfdisk make the images."""

import contextlib
import gzip
import os

import pytest
from archives import disk, elf, ext4, tool, write_files

from mgfx.roots import Mount, RootError

# The shell is behind a relative link, an absolute one and one too long for its inode.
SYSTEM = {"bin": "usr/bin", "usr/bin/sh": f"/{'./' * 40}opt/../usr/bin/zz", "opt/file": b"",
          "usr/bin/zz": elf("arm64"), **{f"usr/bin/{'n' * 40}{i}": b"" for i in range(400)}}
DATA_UUID = "0a0b0c0d-1111-2222-3333-444455556666"


def test_a_directory_tells_its_architecture(opened, tmp_path):
    assert opened(write_files(tmp_path / "a", SYSTEM)).architecture == "arm64"
    # The link must not be followed to the host's own shell.
    assert opened(write_files(tmp_path / "b", {"bin": "/usr/bin"})).architecture == ""
    root = opened(write_files(tmp_path / "c", {"a": b"#!/bin/sh", "opt/ui/main": elf("armhf")}))
    assert (root.architecture, root.is_image) == ("armhf", False)
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("options", [
    "-b 4096", "-b 1024 -O ^64bit", "-t ext2 -b 1024", "-O inline_data", "-I 128 -t ext3",
    "-b 1024 -g 256 -N 512 -O meta_bg,^resize_inode,^flex_bg,^has_journal"])
def test_an_ext_file_is_used_in_place(opened, tmp_path, options):
    image = ext4(tmp_path / "root.ext4", SYSTEM, *options.split())
    # This gives large directories an index. Its status says that it has changed something.
    with contextlib.suppress(Exception):
        tool("e2fsck", "-fyD", image)
    root = opened(image)
    assert (root.path, root.architecture, root.file_system, root.partition) == (
        image, "arm64", "ext4", 0)
    assert not (tmp_path / "cache").exists()


@pytest.fixture
def parts(tmp_path):
    fstab = f"""/dev/root / auto defaults 1 1
        #/dev/sda2 /comment ext4 defaults
        /dev/mmcblk0p1 /boot vfat defaults 0 0
        /dev/mmcblk0p9 /absent ext4 defaults
        LABEL=spare /spare ext4 noauto
        UUID={DATA_UUID.upper()} /data ext4
        PARTLABEL=logs /var/log ext4
        PARTUUID=0badcafe-07 /var/log ext4"""
    tool("mkfs.vfat", "-C", tmp_path / "boot", "1024")
    return [tmp_path / "boot", ext4(tmp_path / "spare", {}, "-L", "spare", size="1M"),
            ext4(tmp_path / "root", SYSTEM | {"etc/fstab": fstab.encode()}, size="4M"),
            ext4(tmp_path / "data", {}, "-U", DATA_UUID, size="1M"),
            ext4(tmp_path / "logs", {}, size="1M")]


def gpt_disk(path, parts):
    return disk(path, "label: gpt", list(zip(["type=L"] * 4 + ["name=logs"], parts, strict=True)))


def mbr_disk(path, parts):
    return disk(path, "label: dos\nlabel-id: 0x0badcafe", [
        ("type=c", parts[0]), ("type=83", parts[1]), ("type=5", None),
        *(("type=83", part) for part in parts[2:])])


@pytest.mark.parametrize("make, number", [(gpt_disk, 3), (mbr_disk, 5)])
def test_the_root_partition_and_those_of_its_fstab(opened, tmp_path, parts, make, number):
    image = make(tmp_path / "image.wic", parts)
    packed = tmp_path / "image.wic.gz"
    packed.write_bytes(gzip.compress(image.read_bytes(), 1))
    for root in (opened(image), opened(packed), opened(packed)):
        assert (root.architecture, root.partition) == ("arm64", number)
        assert root.mounts == [Mount(1, "vfat", "/boot"), Mount(number + 1, "ext4", "/data"),
                               Mount(number + 2, "ext4", "/var/log")]
        assert root.path.read_bytes() == image.read_bytes()

    os.truncate(image, 5 << 20)
    with pytest.raises(RootError, match="cut short"):
        opened(image)


def test_bad_disks_are_refused(opened, tmp_path, parts):
    whole = gpt_disk(tmp_path / "gpt", parts).read_bytes()
    for source, reason in (
            (parts[2].read_bytes()[:1 << 20], "cut short"), (parts[0], "no ext2, ext3, ext4"),
            (whole[:1100] + b"!" + whole[1101:], "GPT is damaged"),
            (disk(tmp_path / "two", "label: dos", [("type=83", parts[3])] * 2), "init or a shell"),
            (tmp_path / "absent", "no such file"), ("/dev/null", "nor a regular file")):
        with pytest.raises(RootError, match=reason):
            opened(source)


def test_random_damage_to_a_disk_gives_a_root_or_a_refusal(opened, tmp_path, parts, rng):
    image = mbr_disk(tmp_path / "image", parts)
    data, outcomes = image.read_bytes(), set()
    start = data.index(parts[2].read_bytes()[:2048])
    used = [at for at in range(start, start + (200 << 10)) if data[at]]
    with image.open("r+b", buffering=0) as file:
        for _ in range(400):
            places = [rng.randrange(446, 512), start + rng.randrange(1024, 1400),
                      *rng.sample(used, 50)][rng.randrange(3):]
            for at in places:
                os.pwrite(file.fileno(), rng.randbytes(1), at)
            try:
                outcomes.add(opened(image).architecture)
            except RootError:
                outcomes.add("refused")
            for at in places:
                os.pwrite(file.fileno(), data[at:at + 1], at)
    assert {"arm64", "refused"} <= outcomes

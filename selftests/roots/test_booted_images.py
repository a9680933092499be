# SPDX-License-Identifier: GPL-2.0-only
"""Archives and disk images as the guest's kernel sees them. Busybox is their only program."""

import gzip
import hashlib
import os
import struct
import tarfile

import pytest
from archives import (
    directory,
    disk,
    entry,
    ext4,
    hard_link,
    oci_files,
    symlink,
    tar,
    tar_of,
    tool,
    write_files,
)

import mgfx
from launcher import launch, output_of
from mgfx.machine.paths import GUESTS

NET_RAW = struct.pack("<5I", 0x02000001, 1 << 13, 0, 0, 0)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MGFX_CACHE", str(tmp_path / "cache"))


@pytest.fixture(scope="module")
def busybox():
    return ((GUESTS / "root.img").resolve().with_suffix("") / "usr/bin/busybox").read_bytes()


def test_a_container_image_keeps_its_owners_modes_devices_and_settings(tmp_path, busybox):
    many = [f"{character}{number}" for character in "+.Az" for number in range(300)]
    layers = [
        tar(entry("opt/bin/sh", busybox), entry("gone"), symlink("run", "/var/run"),
            symlink("tmp", "var/volatile/tmp"), *(entry(f"many/{name}") for name in many)),
        tar(entry(".wh.gone"), directory("app", uid=70000, gid=5, mode=0o2750),
            entry("app/su", b"su", uid=12, gid=34, mode=0o4711, mtime=1234567, pax_headers={
                "SCHILY.xattr.user.note": "kept", "SCHILY.xattr.security.capability":
                NET_RAW.decode()}), hard_link("app/su2", "app/su"),
            entry("app/zero", type=tarfile.CHRTYPE, devmajor=1, devminor=5),
            entry("app/disk", type=tarfile.BLKTYPE, devmajor=259, devminor=0x12345),
            entry("app/fifo", type=tarfile.FIFOTYPE))]
    work = write_files(tmp_path / "work", {"image.tar": tar_of(oci_files(
        layers, Env=["PATH=/opt/bin", "ODD=it's $x"], WorkingDir="/app"))})
    script = f"""set -e; pwd; echo "$ODD $MINE $HOME $PATH"; test ! -e /gone; test -c /dev/dri/card0
        stat -c '%n %A %u:%g %t,%T' . zero disk fifo; stat -c '%A %u:%g %h %Y' su2
        head -c 2 zero | xxd -p; getfattr -d su | grep -c -e capability -e note=.kept
        stat -c %s {" ".join(f"/many/{name}" for name in many)} | wc -l; ls -A /many | wc -l
        echo new >su; echo done >{work}/result"""
    output = output_of("--root", "image.tar", "--", "sh", "-c", script, cwd=work,
                       env=os.environ | {"ODD": "the host's", "MINE": "mine"})
    assert output.splitlines() == [
        "/app", "it's $x mine /root /opt/bin:/run/mgfx/tools", ". drwxr-s--- 70000:5 0,0",
        "zero crwxr-xr-x 0:0 1,5", "disk brwxr-xr-x 0:0 103,12345", "fifo prwxr-xr-x 0:0 0,0",
        "-rws--x--x 12:34 2 1234567", "0000", "2", "1200", "1200"]
    assert (work / "result").read_text() == "done\n"


@pytest.mark.long
def test_a_disk_image_with_a_journal_to_replay_is_never_written(tmp_path, busybox):
    fstab = b"/dev/mmcblk0p1 /boot vfat defaults\nLABEL=data /data ext4 defaults\n"
    root = ext4(tmp_path / "root", {"bin/sh": busybox, "etc/fstab": fstab}, size="16M")
    tool("debugfs", "-w", "-f", "-", root,
         input=b"sif bin/sh uid 77\njo\njw -b 9000 /dev/zero\njc\n")
    assert b"needs_recovery" in tool("dumpe2fs", "-h", root)
    tool("mkfs.vfat", "-C", tmp_path / "boot", "1024")
    image = disk(tmp_path / "image.wic", "label: dos", [
        ("type=c", tmp_path / "boot"), ("type=83", root),
        ("type=83", ext4(tmp_path / "data", {"file": b"data\n"}, "-L", "data"))])
    before = hashlib.sha256(image.read_bytes()).digest()
    with mgfx.boot(root=image) as vm:
        result = vm.run("set -e; stat -c %u /bin/sh; cat /data/file; touch /new /boot/new; "
                        "rm /data/file; grep -c ' /boot vfat' /proc/mounts; sync", check=True)
        assert result.stdout.split() == ["77", "data", "1"]
        vm.suspend()
        vm.run("echo 3 >/proc/sys/vm/drop_caches; test -e /boot/new && cat /etc/fstab", check=True)
        assert not vm.kernel_trouble
    assert hashlib.sha256(image.read_bytes()).digest() == before


@pytest.mark.long
def test_a_compressed_squashfs_is_a_root(tmp_path, busybox):
    tool("mksquashfs", write_files(tmp_path / "tree", {"bin/sh": busybox}), tmp_path / "image")
    (tmp_path / "image.gz").write_bytes(gzip.compress((tmp_path / "image").read_bytes(), 1))
    assert output_of("--root", tmp_path / "image.gz", "--user",
                     "--", "sh", "-c", "ls /bin") == "sh\n"


@pytest.mark.long
def test_errors_of_the_guest_say_what_is_wrong(tmp_path, busybox):
    image = ext4(tmp_path / "root.ext4", {"bin/sh": busybox})
    result = launch("--root", image, "--session", "systemd", "--", "sh", text=True)
    assert result.returncode == 125 and "the root has no systemd" in result.stderr
    tool("debugfs", "-w", "-R", "feature FEATURE_I31", image)
    result = launch("--root", image, "--", "sh", text=True)
    assert result.returncode == 125 and "cannot be mounted" in result.stderr
    assert "unsupported optional features" in result.stderr

# SPDX-License-Identifier: GPL-2.0-only
"""Archives and container images as --root, without a guest. fsck.erofs reads the results."""

import bz2
import contextlib
import gzip
import json
import lzma
import os
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from archives import (
    OciLayout,
    configuration,
    directory,
    docker_files,
    elf,
    entry,
    hard_link,
    oci_files,
    sha256,
    symlink,
    tar,
    tar_of,
    tool,
    write_files,
)

from mgfx.roots import RootError, limits, open_root

SMALL = tar(entry("bin/sh", elf("arm64")), entry("etc/text", b"text" * 999))
SMALL_FILES = {"bin/sh": elf("arm64"), "etc/text": b"text" * 999}
COMPRESSORS = {
    "none": bytes, "gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress,
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE, preset=1),
    "zstd": lambda data: tool("zstd", input=data), "pzstd": lambda data: tool("pzstd", input=data),
    "lz4": lambda data: tool("lz4", input=data),
}


def extracted(root):
    target = root.path.parents[3] / f"extracted-{root.version}"
    tool("fsck.erofs", f"--extract={target}", "--no-preserve-owner", "--preserve-perms", root.path)
    return target


def files_of(root):
    """As write_files() takes them"""
    top = extracted(root)
    return {str(path.relative_to(top)):
            os.readlink(path) if path.is_symlink() else path.read_bytes()
            for path in top.rglob("*") if path.is_symlink() or path.is_file()}


@pytest.mark.parametrize("name", COMPRESSORS)
def test_each_compression_is_read_and_its_loss_of_an_end_noticed(opened, name):
    data = COMPRESSORS[name](SMALL)
    root = opened(data)
    assert (root.architecture, files_of(root)) == ("arm64", SMALL_FILES)
    with pytest.raises(RootError, match="cut short"):
        opened(data[:3000] if name == "none" else data[:-5])


@pytest.mark.parametrize("format", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_random_trees_arrive_whole(opened, rng, format):
    def name():
        return "".join(rng.choices("+-.0Aaz~ é", k=rng.choice([3, 9, 120]))) + "x"

    folders = [name() for _ in range(3)]
    files = {f"{rng.choice(folders)}/{name()}": rng.choice([
        f"{name()}/{name()}", rng.randbytes(rng.choice([0, 1, 4095, 4096, 4097, 20000]))])
        for _ in range(900)}
    files["holes"] = bytes(1 << 20) + b"middle" + bytes(2 << 20)
    assert files_of(opened(tar(*(
        symlink(path, data) if isinstance(data, str) else entry(path, data)
        for path, data in files.items()), format=format))) == files


def test_modes_times_and_hard_links(opened):
    root = opened(tar(entry("./su", b"s", mode=0o4711, mtime=1234567), hard_link("/again", "./su"),
                      entry("tmp/file"), directory("tmp", mode=0o1777)))
    top = extracted(root)
    assert [(top / name).stat().st_mode & 0o7777 for name in ("again", "tmp")] == [0o4711, 0o1777]
    assert (top / "again").stat().st_mtime == 1234567 and (top / "tmp/file").exists()
    assert b"Links: 2" in tool("dump.erofs", "--path=/su", root.path)


@pytest.mark.parametrize("format", ["gnu", "posix"])
def test_gnu_tars_sparse_files_within_a_folder(opened, tmp_path, format):
    top = write_files(tmp_path / "rootfs", SMALL_FILES)
    with (top / "lastlog").open("wb") as file:
        file.seek(3 << 20)
        file.write(b"end")
    data = tool("tar", "-c", "--sparse", f"--format={format}", "-C", tmp_path, "rootfs")
    assert len(data) < 1 << 20
    assert files_of(opened(data)) == SMALL_FILES | {"lastlog": bytes(3 << 20) + b"end"}


def test_links_cannot_lead_out_of_the_root(opened, tmp_path):
    outside = write_files(tmp_path / "outside", {"kept": b"kept"})
    root = opened(tar(symlink("a", outside), entry("a/kept", b"1"),
                      symlink("b", "../" * 9 + "up"), entry("b/new", b"2"),
                      symlink("c", outside / "kept"), entry("c", b"3"),
                      entry(f"{outside}/absolute", b"4")))
    assert [(path.name, path.read_bytes()) for path in outside.iterdir()] == [("kept", b"kept")]
    assert sorted(os.listdir(tmp_path)) == ["cache", "outside", "source0"]
    inside = str(outside)[1:]
    assert files_of(root) == {"a": str(outside), f"{inside}/kept": b"1", "b": "../" * 9 + "up",
                              "up/new": b"2", "c": b"3", f"{inside}/absolute": b"4"}


def header_only(name, **fields):
    return entry(name, **fields)[0].tobuf(tarfile.GNU_FORMAT)


def changed(data, at, new):
    return data[:at] + new + data[at + len(new):]


REFUSED = {
    "dots": (tar(entry("a/../../b")), "lead out of the root"),
    "hard link to the host": (tar(hard_link("a", "/etc/passwd")), "no file of the archive"),
    "hard link upwards": (tar(hard_link("a", "../b")), "lead out of the root"),
    "hard link to a folder": (tar(directory("a"), hard_link("a/b", "a")), "no file of the"),
    "loop": (tar(symlink("a", "a"), entry("a/b")), "loop of links"),
    "depth": (tar(entry("a/" * 3000 + "b")), "too deep"),
    "file as folder": (tar(entry("a"), entry("a/b")), "not a directory"),
    "top as link": (tar(symlink(".", "/")), "top is not a directory"),
    "long name": (tar(entry("n" * 256)), "longer than 255"),
    "zero byte": (tar(entry("é\0b")), "zero byte"),
    "escape codes": (tar(entry("../\x1b[2J")), r"\\x1b"),
    "empty link": (tar(symlink("a", "")), "link's target"),
    "owner": (tar(entry("a", uid=1 << 32)), "an owner"),
    "time": (tar(entry("a", pax_headers={"mtime": "nan"})), "damaged"),
    "device": (tar(entry("a", type=tarfile.CHRTYPE, devmajor=4096)), "device number"),
    "type": (tar(entry("a", type=b"M")), "unknown type"),
    "attribute": (tar(entry("a", pax_headers={"SCHILY.xattr.user.a": "v" * 70000})), "too large"),
    "digits": (tar(entry("a", pax_headers={"comment": "1" * 900000})), "500 digits"),
    "huge file": (header_only("a", size=1 << 50), "limit of 16G"),
    "huge hole": (tar(entry("a", b"1\n0\n0\n".ljust(512, b"\0"), pax_headers={
        "GNU.sparse.major": "1", "GNU.sparse.minor": "0", "GNU.sparse.realsize": str(1 << 50)})),
        "limit of 16G"),
    "negative size": (header_only("a", size=-512) + bytes(1024), "damaged"),
    "huge header": (header_only("a", type=tarfile.XHDTYPE, size=1 << 32), "headers exceed"),
    "endless headers": (header_only("a", type=tarfile.GNUTYPE_LONGNAME) * 3000, "damaged"),
    "no end": (SMALL[:1024], "cut short"),
    "bad header": (changed(SMALL, 1030, b"!"), "damaged"),
    "zeroed header": (changed(SMALL, 1024, bytes(512)), "no valid header at byte 1024"),
    "checksum": (changed(gzip.compress(SMALL), len(gzip.compress(SMALL)) - 8, b"crc!"), "CRC"),
    "empty": (b"", "neither a tar archive nor a disk image"),
    "text": (gzip.compress(b"text"), "neither a tar archive nor a disk image"),
    "qcow2": (b"QFI\xfb" + bytes(999), "qemu-img convert"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_archive_is_refused_and_leaves_nothing(opened, tmp_path, name):
    data, reason = REFUSED[name]
    with pytest.raises(RootError, match=reason):
        opened(data)
    assert not any((tmp_path / "cache/roots").iterdir())


def test_the_limits_count_what_is_unpacked(opened, monkeypatch):
    layers = [tar(entry(name, bytes(600 << 10))) for name in "ab"]
    monkeypatch.setenv("MGFX_ROOT_LIMIT", "1M")
    assert opened(gzip.compress(layers[0])).is_image
    for data in (gzip.compress(SMALL + bytes(1 << 20)), tar_of(oci_files(layers))):
        with pytest.raises(RootError, match="limit of 1M; MGFX_ROOT_LIMIT"):
            opened(data)
    monkeypatch.setattr(limits, "MAX_ENTRIES", 5)
    with pytest.raises(RootError, match="5 entries"):
        opened(tar(entry("a/b/c/d/e/f")))
    monkeypatch.setenv("MGFX_ROOT_LIMIT", "lots")
    with pytest.raises(RootError, match="not a size"):
        opened(SMALL)


LAYERS = [
    tar(entry("usr/lib/old", b"1"), symlink("lib", "usr/lib"), symlink("lib64", "usr/lib"),
        entry("gone/deep/file"), entry("opaque/old"), entry("opaque/inner/old"),
        entry("to-file/old"), entry("to-folder"), entry("again", b"1"), entry("kept", b"1"),
        hard_link("kept-too", "kept")),
    b"",
    tar(entry("lib/new", b"2"), directory("lib64"), entry("lib64/.wh..wh..opq"), entry(".wh.gone"),
        entry("opaque/inner/new"), entry("opaque/.wh..wh..opq"), entry("opaque/new"),
        entry("to-file", b"2"), directory("to-folder"), entry("to-folder/new"),
        entry("again", b"2"), entry(".wh.again"), entry("kept", b"2"), entry(".wh.never"),
        entry(".wh..."), hard_link("old-too", "lib/old")),
    # Without the end marker
    tar(entry("last", b"3"))[:1024],
]
MERGED = {"usr/lib/old": b"1", "usr/lib/new": b"2", "lib": "usr/lib", "opaque/inner/new": b"",
          "opaque/new": b"", "to-file": b"2", "to-folder/new": b"", "again": b"2", "kept": b"2",
          "kept-too": b"1", "old-too": b"1", "last": b"3"}


@pytest.mark.parametrize("form", ["tar", "gzip", "directory"])
@pytest.mark.parametrize("make", [docker_files, oci_files])
def test_layers_whiteouts_and_settings(opened, tmp_path, make, form):
    files = make(LAYERS, architecture="arm", Env=["A=b=c", "EMPTY="], WorkingDir="/srv/app/")
    root = opened(write_files(tmp_path / "image", files) if form == "directory" else
                  COMPRESSORS.get(form, bytes)(tar_of(files)))
    assert files_of(root) == MERGED
    assert (root.architecture, root.environment, root.working_directory) == (
        "armhf", {"A": "b=c", "EMPTY": ""}, "/srv/app")
    assert (tmp_path / f"extracted-{root.version}/srv/app").is_dir()


def test_the_platform_is_chosen_from_a_nested_index(opened, tmp_path):
    layout, manifests = OciLayout(), []
    for name in ("riscv64", "arm64", "amd64"):
        layers = [tar(entry("bin/sh", elf(name)))]
        manifests.append(layout.manifest(layers, configuration(layers, name)))
    manifests.append(layout.manifest([b"{}"], b'{"architecture": "unknown", "os": "unknown"}'))
    manifests.append({"digest": f"sha256:{sha256(b'absent')}", "platform": {"os": "linux"}})
    inner = layout.blob("index.v1+json", json.dumps({"manifests": manifests}).encode())
    (tmp_path / "image").write_bytes(tar_of(layout.with_index(inner)))
    assert [opened(tmp_path / "image", wanted).architecture for wanted in ("", "arm64", "amd64")
            ] == ["amd64", "arm64", "amd64"]


def test_bad_container_images_are_refused(opened, tmp_path):
    def refused(files, reason):
        with pytest.raises(RootError, match=reason):
            opened(tar_of(files))

    good, layer = docker_files([SMALL], Env=["A=1"]), f"{sha256(SMALL)}/layer.tar"
    refused(good | {layer: SMALL.replace(b"texttext", b"TEXTtext")}, "layer 1: .* its digest")
    refused({name: data.replace(b"A=1", b"A=2") for name, data in good.items()}, "its digest")
    refused({name: good[name] for name in good if name != layer}, "lacks the layer")
    refused(good | {"manifest.json": b"[" * 100000}, "not JSON")
    refused(good | {"manifest.json": b"[7]"}, "malformed")
    refused(docker_files([SMALL], Env=["A=\0"]), "not allowed")
    refused(docker_files([tar(entry("../a"))]), "layer 1: .* out of the root")
    layout = OciLayout()
    refused(layout.with_index({"digest": "sha256:../../etc/passwd"}), "digest is malformed")
    refused(layout.with_index(*(layout.manifest([data], configuration([data]))
                                for data in (SMALL, tar()))), "several images")

    (tmp_path / "secret").write_bytes(SMALL)
    with pytest.raises(RootError, match="lacks the layer"):
        opened(write_files(tmp_path / "image", good | {layer: str(tmp_path / "secret")}))


def test_a_root_may_have_a_manifest_of_its_own(opened):
    files = SMALL_FILES | {"manifest.json": b"[]"}
    assert files_of(opened(tar_of(files))) == files


def test_random_damage_gives_a_root_or_a_refusal(opened, rng, monkeypatch):
    """The headers get valid checksums, so that the damage reaches what is behind them."""
    monkeypatch.setenv("MGFX_ROOT_LIMIT", "8M")
    monkeypatch.setattr(os, "fsync", bool)
    samples = [tar_of(docker_files(LAYERS)), LAYERS[0], tar(entry("é" * 99, uid=1 << 30))]
    accepted = 0
    for _ in range(200):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randrange(1, 4)):
            block = 512 * rng.randrange(min(len(data.rstrip(b"\0")) // 512, 12))
            data[block + rng.choice([0, 1, 100, 108, 124, 133, 136, 156, 157, 329])] = rng.choice(
                b"\0\x80\xff./01234567gxKLS")
            if data[block + 257:block + 262] == b"ustar":
                data[block + 148:block + 156] = b" " * 8
                data[block + 148:block + 155] = b"%06o\0" % sum(data[block:block + 512])
        with contextlib.suppress(RootError):
            tool("fsck.erofs", opened(bytes(data)).path)
            accepted += 1
    assert 20 < accepted < 180


def test_an_archive_is_converted_once_until_it_changes(tmp_path):
    source, said = tmp_path / "root.tar", []

    def open_it(_=None):
        return open_root(str(source), tmp_path / "cache", say=said.append)

    source.write_bytes(SMALL)
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(open_it, range(4))
    assert others == [first] * 3 and len(said) == 1 and source.read_bytes() == SMALL

    os.truncate(first.path, 100)
    assert files_of(open_it()) == SMALL_FILES and len(said) == 2

    status = source.stat()
    source.write_bytes(SMALL.replace(elf("arm64"), elf("amd64")))
    os.utime(source, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert open_it().architecture == "amd64"
    assert len(list((tmp_path / "cache").rglob("*.img"))) == 1

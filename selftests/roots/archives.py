# SPDX-License-Identifier: GPL-2.0-only
"""Makes archives, container images and disk images for the tests of --root."""

import gzip
import hashlib
import io
import json
import os
import struct
import subprocess
import tarfile

SYSTEM_PATH = {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}
ELF_MACHINES = {"amd64": 62, "arm64": 183, "armhf": 40, "riscv64": 243}


def tool(*command, **options):
    return subprocess.run(command, check=True, env=os.environ | SYSTEM_PATH, capture_output=True,
                          **options).stdout


def elf(architecture):
    return b"\x7fELF\2\1\1" + bytes(9) + struct.pack("<HH", 2, ELF_MACHINES[architecture])


def entry(name, data=b"", **fields):
    """The fields are those of TarInfo."""
    info = tarfile.TarInfo(name)
    info.size, info.mode = len(data), 0o755
    for field, value in fields.items():
        setattr(info, field, value)
    return info, data


def directory(name, **fields):
    return entry(name, type=tarfile.DIRTYPE, **fields)


def symlink(name, target):
    return entry(name, type=tarfile.SYMTYPE, linkname=str(target))


def hard_link(name, target):
    return entry(name, type=tarfile.LNKTYPE, linkname=str(target))


def tar(*entries, format=tarfile.PAX_FORMAT):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w", format=format) as archive:
        for info, data in entries:
            archive.addfile(info, io.BytesIO(data))
    return output.getvalue()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def configuration(layers, architecture="amd64", **settings):
    return json.dumps({
        "architecture": architecture, "os": "linux", "config": settings,
        "rootfs": {"type": "layers", "diff_ids": [f"sha256:{sha256(data)}" for data in layers]},
    }).encode()


def docker_files(layers, **settings):
    """By path, what "docker save" wrote before version 25"""
    config = configuration(layers, **settings)
    files = {f"{sha256(data)}/layer.tar": data for data in layers}
    manifest = [{"Config": f"{sha256(config)}.json", "RepoTags": ["ui:1"],
                 "Layers": [f"{sha256(data)}/layer.tar" for data in layers]}]
    return files | {f"{sha256(config)}.json": config,
                    "manifest.json": json.dumps(manifest).encode()}


class OciLayout:
    def __init__(self):
        self.files = {"oci-layout": b'{"imageLayoutVersion": "1.0.0"}'}

    def blob(self, kind, data):
        self.files[f"blobs/sha256/{sha256(data)}"] = data
        return {"mediaType": f"application/vnd.oci.image.{kind}", "size": len(data),
                "digest": f"sha256:{sha256(data)}"}

    def manifest(self, layers, config):
        return self.blob("manifest.v1+json", json.dumps({
            "schemaVersion": 2, "config": self.blob("config.v1+json", config),
            "layers": [self.blob("layer.v1.tar+gzip", gzip.compress(data, 1, mtime=0))
                       for data in layers]}).encode())

    def with_index(self, *manifests):
        index = json.dumps({"schemaVersion": 2, "manifests": manifests}).encode()
        return self.files | {"index.json": index}


def oci_files(layers, **settings):
    layout = OciLayout()
    return layout.with_index(layout.manifest(layers, configuration(layers, **settings)))


def tar_of(files):
    return tar(*(entry(name, data) for name, data in files.items()))


def write_files(top, files):
    """A value that is a string makes a symbolic link."""
    top.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(data, str):
            (top / name).symlink_to(data)
        else:
            (top / name).write_bytes(data)
            (top / name).chmod(0o755)
    return top


def ext4(path, files, *options, size="8M"):
    tree = write_files(path.with_name(f"{path.name}.d"), files)
    kind = [] if "-t" in options else ["-t", "ext4"]
    tool("mke2fs", "-q", *kind, *options, "-d", tree, path, size)
    return path


def disk(path, label, partitions):
    """Each partition is sfdisk's fields, and the path of its contents or None for an extended one.

    An extended partition takes the rest of the disk, and the later ones are in it.
    """
    images = [image for _, image in partitions if image]
    with path.open("wb") as file:
        file.truncate(sum(image.stat().st_size + (2 << 20) for image in images) + (4 << 20))
    lines = [", ".join([*([f"size={image.stat().st_size // 512}"] if image else []), fields])
             for fields, image in partitions]
    tool("sfdisk", "-q", path, input="\n".join([label, *lines, ""]).encode())
    table = json.loads(tool("sfdisk", "--json", path))["partitiontable"]["partitions"]
    with path.open("r+b") as file:
        for (_, image), placed in zip(partitions, table, strict=True):
            if image:
                file.seek(placed["start"] * 512)
                file.write(image.read_bytes())
    return path

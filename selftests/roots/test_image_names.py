# SPDX-License-Identifier: GPL-2.0-only
"""An image's name as --root. Scripts stand in for podman and skopeo, so nothing is ever pulled."""

import shutil

import pytest
from archives import elf, entry, oci_files, tar, write_files

from mgfx.roots import RootError

# Each knows the image "stored", and can get "remote:1". The file "id" has the image's version.
MOCKS = {
    "podman": """case "$*" in
        "image inspect "*" stored" | "pull "*" remote:1") cat id ;;
        save*) cp -r image "$6" ;;
        *) echo "Error: image not known" >&2; exit 125 ;;
        esac""",
    "skopeo": """case "$*" in
        inspect*" containers-storage:stored" | inspect*" docker://remote:1") cat id ;;
        *copy*) for last; do :; done; last=${last#oci:}; cp -r image "${last%:root}" ;;
        *) echo "image not known" >&2; exit 1 ;;
        esac""",
}


@pytest.fixture(params=MOCKS)
def calls(request, tmp_path, monkeypatch):
    """Puts one mock alone on the PATH, and gives the calls since it was last asked."""
    script = f'#!/bin/sh\necho "$*" >>calls\n{MOCKS[request.param]}\n'
    write_files(tmp_path / "bin", {request.param: script.encode(),
                                   **{name: shutil.which(name) for name in ("cat", "cp")}})
    write_files(tmp_path / "image", oci_files([tar(entry("bin/sh", elf("arm64")))], Env=["A=1"]))
    (tmp_path / "id").write_text("1")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.chdir(tmp_path)

    def take():
        (tmp_path / "calls").touch()
        lines = (tmp_path / "calls").read_text().splitlines()
        (tmp_path / "calls").unlink()
        return lines

    return take


def test_a_stored_image_is_exported_once_for_each_version(opened, calls, tmp_path):
    first = opened("stored")
    assert (first.architecture, first.environment, len(calls())) == ("arm64", {"A": "1"}, 2)
    assert opened("stored") == first and len(calls()) == 1
    (tmp_path / "id").write_text("2")
    assert opened("stored").version != first.version and len(calls()) == 2


def test_a_tagged_name_is_pulled_for_the_wanted_architecture(opened, calls):
    assert opened("remote:1", "arm64").architecture == "arm64"
    assert any("arch arm64" in line for line in calls())
    with pytest.raises(RootError, match="has failed: .*image not known"):
        opened("remote:2")


@pytest.mark.parametrize("word", ["rootfs", "build/rootfs", "localhost/ui:1", "image/x:1",
                                  "out.d/root.tar.gz", "./ui:1", "/ui:1", "--help"])
def test_a_mistyped_path_is_never_pulled(opened, calls, word):
    with pytest.raises(RootError, match="neither a file, a directory nor an image|no such file"):
        opened(word)
    assert not [line for line in calls() if line.startswith("pull") or "docker://" in line]


def test_without_either_program_the_error_names_them(opened, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RootError, match="install podman or skopeo"):
        opened("remote:1")

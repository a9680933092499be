# SPDX-License-Identifier: GPL-2.0-only
"""--kernel DIR: builds mgfx.ko for a user's kernel, and packs the modules that a boot needs.

Nothing is written to the user's tree.
"""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

from . import cpio
from .architecture import Architecture
from .errors import LaunchError
from .host import STDERR
from .options import Machine
from .paths import INSTALLED, TOP, cache_directory

SOURCE = TOP / "driver" if INSTALLED else TOP
# These and what they depend on go into the guest, if the tree has them.
MODULES = ("mgfx", "virtio_pci", "virtio_blk", "virtio_console", "virtio_input", "virtio_net",
           "erofs", "overlay", "9p", "9pnet_virtio", "evdev", "uinput", "atkbd", "i8042",
           "udmabuf", "vgem", "vkms", "bochs", "virtio_gpu", "ext4", "crc32c_generic", "squashfs",
           "vfat", "nls_ascii", "nls_cp437", "nls_utf8", "autofs4")
FILE_SYSTEMS = {"erofs": "EROFS_FS", "ext4": "EXT4_FS", "squashfs": "SQUASHFS"}
BUILT_IN = ("MODULES", "BLK_DEV_INITRD", "BINFMT_SCRIPT", "DEVTMPFS", "TMPFS", "UNIX", "VT")
ALWAYS = ("DRM_KMS_HELPER", "DRM_GEM_SHMEM_HELPER", "DRM_TTM_HELPER", "VIRTIO_PCI",
          "VIRTIO_CONSOLE", "OVERLAY_FS")
ADVICE = "DRM_QXL with DRM_VIRTIO_GPU selects the DRM helpers"


def check_config(tree: Path, machine: Machine) -> None:
    config = dict(re.findall(r"^CONFIG_(\w+)=(.*)", (tree / ".config").read_text(), re.MULTILINE))
    wanted = [*ALWAYS]
    wanted += ["NET_9P_VIRTIO", "9P_FS"] if machine.root or machine.shares else []
    if not machine.root_directory:
        root = machine.root_image
        wanted += ["VIRTIO_BLK", FILE_SYSTEMS[root.file_system if root else "erofs"]]
    wanted += ["VIRTIO_NET"] if machine.network else []
    wanted += ["CGROUPS"] if machine.session in ("logind", "systemd") else []
    missing = [name for name in BUILT_IN if config.get(name) != "y"]
    missing += [name for name in wanted if name not in config]
    if missing:
        names = ", ".join(f"CONFIG_{name}" for name in missing)
        advice = f" ({ADVICE})" if "DRM_" in names else ""
        raise LaunchError(f"the kernel in {tree} lacks {names}{advice}; enable and build again")


def build_module(tree: Path, work: Path, architecture: Architecture) -> Path:
    if not shutil.which("make"):
        raise LaunchError("--kernel DIR needs make, and the compiler that built that kernel")
    for name in ("Kbuild", "drivers", "include"):
        for source in [SOURCE / name, *(SOURCE / name).rglob("*")]:
            copy = work / source.relative_to(SOURCE)
            is_source = source.suffix in (".c", ".h") or source.name in ("Kbuild", "Makefile")
            if is_source and not (copy.exists() and copy.read_bytes() == source.read_bytes()):
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(source.read_bytes())
    make = ["make", "-s", f"-j{len(os.sched_getaffinity(0))}", "-C", str(tree), f"M={work}"]
    if "CONFIG_CC_IS_CLANG=y" in (tree / ".config").read_text():
        make.append("LLVM=1")
    elif not architecture.is_native and "CROSS_COMPILE" not in os.environ:
        make.append(f"CROSS_COMPILE={architecture.triplet}-")
    make.append(f"ARCH={architecture.kernel_arch}")
    environment = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"}
    if subprocess.call([*make, "modules"], stdin=subprocess.DEVNULL, stdout=STDERR,
                       env=environment):
        raise LaunchError(f"mgfx.ko does not build for the kernel in {tree}")
    return work / "drivers/gpu/drm/mgfx/mgfx.ko"


def without_debugging(module: Path, work: Path) -> bytes:
    """A module that has been signed in the tree stays whole."""
    data, copy = module.read_bytes(), work / "stripped"
    if data.endswith(b"~Module signature appended~\n") or not shutil.which("strip"):
        return data
    # The host's strip may not know the module's architecture.
    failed = subprocess.call(["strip", "--strip-debug", "-o", copy, module],
                             stderr=subprocess.DEVNULL)
    return data if failed else copy.read_bytes()


def collect_modules(tree: Path, driver: Path, work: Path) -> dict[str, bytes]:
    paths = [(tree / line).with_suffix(".ko")
             for line in (tree / "modules.order").read_text().split()]
    known = {path.stem.replace("-", "_"): path for path in [*paths, driver]}
    found: dict[str, bytes] = {}
    pending = list(MODULES)
    while pending:
        name = pending.pop().replace("-", "_")
        if name in known and name not in found:
            found[name] = without_debugging(known[name], work)
            for needs in re.findall(rb"\0(?:depends|softdep)=([^\0]*)", found[name]):
                pending += re.split("[, ]", needs.decode())
    return found


def prepare(tree: Path, machine: Machine) -> tuple[Path, Path]:
    """Returns the kernel, and its part of the initramfs."""
    kernel = tree / machine.architecture.kernel_image
    release = tree / "include/config/kernel.release"
    for path in (tree / ".config", release, kernel, tree / "Module.symvers",
                 tree / "modules.order"):
        if not path.exists():
            raise LaunchError(f"{tree} is not a built kernel tree: {path.relative_to(tree)} is "
                              f"missing. Run 'make {kernel.name} modules' there")
    check_config(tree, machine)
    work = cache_directory() / f"module-{hashlib.sha256(os.fsencode(tree)).hexdigest()[:12]}"
    work.mkdir(parents=True, exist_ok=True)
    with (work / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        modules = collect_modules(tree, build_module(tree, work, machine.architecture), work)
        place = f"runtime/usr/lib/modules/{release.read_text().strip()}"
        files = {f"{place}/kernel/{name}.ko": data for name, data in modules.items()}
        files |= {f"{place}/{path.name}": path.read_bytes()
                  for path in tree.glob("modules.builtin*")}
        (work / "modules.part").write_bytes(cpio.archive(files))
        return kernel, (work / "modules.part").replace(work / "modules.cpio")

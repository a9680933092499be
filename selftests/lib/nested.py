# SPDX-License-Identifier: GPL-2.0-only
"""KVM on any host: our QEMU runs inside an emulated guest, whose CPU has AMD's SVM.

The inner QEMU's sockets become serial ports of the outer guest, and its files are
shared at the same paths. So a test drives the inner guest like any other Vm.
"""

import itertools
import re
import shlex
import shutil
import subprocess
import tempfile

from mgfx_vm.machine import GUESTS, QEMU, TOP, Machine
from mgfx_vm.shell import Shell
from vm import KERNELS, Vm

SVM_CPU = "qemu64,+svm,+npt,+sse4.2,+sse4.1,+ssse3,+popcnt,+cx16,vendor=AuthenticAMD"


class KvmHost(Shell):
    """The outer guest. Everything that the inner ones use must lie in its directory."""

    def __init__(self, directory):
        self.libraries = directory / "libraries"
        self.libraries.mkdir()
        for path in re.findall(r"(/\S+) \(0x", subprocess.check_output(["ldd", QEMU], text=True)):
            shutil.copy(path, self.libraries)
        images = {(GUESTS / name).resolve().parent
                  for name in ("root.img", f"{KERNELS[0]}/vmlinuz")}
        super().__init__(Machine(
            [], devices=[], shares=sorted({directory, TOP / "build", *images}), accel="tcg",
            memory="4G", qemu_args=["-cpu", SVM_CPU]))
        self.directory = directory
        self._numbers = itertools.count()

    def await_boot(self):
        super().await_boot()
        self.run("modprobe kvm_amd")

    def add_port(self, descriptor):
        """Returns the path at which the guest finds the other end of a socket."""
        name = f"inner{next(self._numbers)}"
        self.qmp.pass_descriptor(name, descriptor)
        self.qmp.call("chardev-add", id=name, backend={"type": "socket", "data": {
            "addr": {"type": "fd", "data": {"str": name}}, "server": False}})
        self.qmp.call("device_add", driver="virtserialport", chardev=name, name=name)
        self.run(f"until [ -e /dev/virtio-ports/{name} ]; do sleep 0.1; done")
        return f"/dev/virtio-ports/{name}"


class InnerProcess:
    """What a Guest needs of subprocess.Popen"""

    def __init__(self, host, command):
        self._host = host
        log = host.directory / "qemu.log"
        self.pid = int(host.run(f"{shlex.join(command)} >>{log} 2>&1 & echo $!"))

    def poll(self):
        return self.wait() if self._host.attempt(f"kill -0 {self.pid}")[0] else None

    def wait(self, timeout=None):
        return self._host.attempt(f"wait {self.pid}")[0]


class KvmGuest(Vm):
    def __init__(self, host, directory, *args, **options):
        self.host = host
        super().__init__(directory, *args, accel="kvm", cpus=2, **options)

    def scratch_directory(self):
        return tempfile.TemporaryDirectory(dir=self.directory)

    def spawn(self, command, sockets):
        for name, descriptor in sockets.items():
            at = command.index(f"socket,id={name},fd={descriptor}")
            command[at] = f"pipe,id={name},path={self.host.add_port(descriptor)}"
        libraries = str(self.host.libraries)
        return InnerProcess(self.host, [
            f"{libraries}/ld-linux-x86-64.so.2", "--library-path", libraries, *command,
            "-L", str(QEMU.parents[1] / "share/mgfx")])
